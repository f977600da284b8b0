#include "benchmark/report/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

constexpr double kLeft = 68;
constexpr double kRight = 400;
constexpr double kTop = 36;
constexpr double kBottom = 276;
constexpr double kHeight = 326;
constexpr double kLegendLeft = kRight + 14;
constexpr double kLetterWidth = 7;

struct Style {
  const char* colour;
  const char* marker;  // A path around the origin.
};

// Okabe and Ito's colours, which stay distinct to colour-blind readers.
constexpr std::array<Style, 6> kStyles = {{{"#0072b2", "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"},
                                           {"#d55e00", "M-3.5-3.5h7v7h-7z"},
                                           {"#009e73", "M0-5l4.5 8h-9z"},
                                           {"#cc79a7", "M0-5l5 5l-5 5l-5-5z"},
                                           {"#e69f00", "M0 5l4.5-8h-9z"},
                                           {"#555555", "M5 0l-8 4.5v-9z"}}};

const Style& styleOf(const Curve& curve) {
  return kStyles[static_cast<std::size_t>(curve.colour) % kStyles.size()];
}

bool drawable(PlotPoint point) {
  return point.x > 0 && point.y > 0 && std::isfinite(point.x) && std::isfinite(point.y);
}

// Maps the decimal exponents [low, high] to the pixels [from, to].
struct Axis {
  double low;
  double high;
  double from;
  double to;

  double pixel(double value) const {
    return from + (to - from) * (std::log10(value) - low) / (high - low);
  }
};

Axis fitAxis(const Plot& plot, double PlotPoint::*coordinate, double from, double to) {
  std::vector<double> exponents;
  for (const Curve& curve : plot.curves) {
    for (const PlotPoint& point : curve.points) {
      if (drawable(point)) exponents.push_back(std::log10(point.*coordinate));
    }
  }
  if (exponents.empty()) throw std::invalid_argument("nothing to plot in " + plot.title);
  const auto [low, high] = std::minmax_element(exponents.begin(), exponents.end());
  const double span = *high - *low;
  const double margin = std::max(0.05 * span, (1.1 - span) / 2);  // At least a decade.
  return {*low - margin, *high + margin, from, to};
}

struct Tick {
  double pixel;
  std::string label;
};

// Decades, every other one labelled on a long axis; on a short one also their multiples 2 and 5.
std::vector<Tick> ticksOf(const Axis& axis) {
  const double span = axis.high - axis.low;
  std::vector<Tick> ticks;
  for (int decade = static_cast<int>(std::floor(axis.low)); decade <= axis.high; ++decade) {
    for (const int digit : {1, 2, 5}) {
      const double exponent = decade + std::log10(digit);
      if (exponent < axis.low || exponent > axis.high || (digit > 1 && span > 2.5)) continue;
      const double value = std::pow(10.0, exponent);
      const bool plain = axis.low > -4 && axis.high < 5;
      std::string label = plain ? format("%g", value) : format("%de%d", digit, decade);
      if (span > 8 && decade % 2 != 0) label.clear();
      ticks.push_back({axis.pixel(value), label});
    }
  }
  return ticks;
}

std::string escaped(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    result += letter == '&' || letter == '<' ? format("&#%d;", letter) : std::string(1, letter);
  }
  return result;
}

std::string label(double x, double y, const std::string& text, const char* anchor,
                  const char* attributes = "") {
  return format("<text x='%.1f' y='%.1f' text-anchor='%s'%s>%s</text>\n", x, y, anchor, attributes,
                escaped(text).c_str());
}

std::string frame(const Plot& plot, const Axis& x, const Axis& y) {
  std::string svg;
  for (const Tick& tick : ticksOf(x)) {
    svg += format("<path d='M%.1f %gV%g' stroke='#e2e2e2'/>\n", tick.pixel, kTop, kBottom);
    svg += label(tick.pixel, kBottom + 17, tick.label, "middle");
  }
  for (const Tick& tick : ticksOf(y)) {
    svg += format("<path d='M%g %.1fH%g' stroke='#e2e2e2'/>\n", kLeft, tick.pixel, kRight);
    svg += label(kLeft - 6, tick.pixel + 4, tick.label, "end");
  }
  svg += format("<path d='M%g %gH%gV%gH%gz' fill='none' stroke='#777'/>\n", kLeft, kTop, kRight,
                kBottom, kLeft);
  svg += label(kLeft, kTop - 13, plot.title, "start", " font-size='14' font-weight='bold'");
  svg += label((kLeft + kRight) / 2, kBottom + 38, plot.x_label, "middle");
  return svg + label(-(kTop + kBottom) / 2, 16, plot.y_label, "middle", " transform='rotate(-90)'");
}

std::string line(const Curve& curve, const std::vector<PlotPoint>& pixels) {
  if (curve.stroke == Stroke::kDotsOnly) return "";
  std::string points;
  for (const PlotPoint& pixel : pixels) points += format("%.1f,%.1f ", pixel.x, pixel.y);
  return format("<polyline points='%s' fill='none' stroke='%s' stroke-width='1.8'%s/>\n",
                points.c_str(), styleOf(curve).colour,
                curve.stroke == Stroke::kDashed ? " stroke-dasharray='5 4'" : "");
}

std::string marker(const Curve& curve, PlotPoint pixel) {
  const Style& style = styleOf(curve);
  return format("<path d='%s' transform='translate(%.1f %.1f) scale(%g)' stroke='%s' fill='%s'/>\n",
                style.marker, pixel.x, pixel.y, curve.stroke == Stroke::kDotsOnly ? 0.55 : 0.9,
                style.colour, curve.stroke == Stroke::kSolid ? style.colour : "white");
}

std::string drawCurve(const Curve& curve, const Axis& x, const Axis& y) {
  std::vector<PlotPoint> pixels;
  for (const PlotPoint& point : curve.points) {
    if (drawable(point)) pixels.push_back({x.pixel(point.x), y.pixel(point.y)});
  }
  std::string svg = line(curve, pixels);
  for (const PlotPoint& pixel : pixels) svg += marker(curve, pixel);
  return svg;
}

std::string legendEntry(const Curve& curve, double y) {
  return line(curve, {{kLegendLeft, y}, {kLegendLeft + 28, y}}) +
         marker(curve, {kLegendLeft + 14, y}) +
         label(kLegendLeft + 34, y + 4, curve.label, "start");
}

}  // namespace

std::string logLogSvg(const Plot& plot) {
  const Axis x = fitAxis(plot, &PlotPoint::x, kLeft, kRight);
  const Axis y = fitAxis(plot, &PlotPoint::y, kBottom, kTop);
  std::string body = frame(plot, x, y);
  double legend_y = kTop + 8;
  std::size_t longest_label = 0;
  for (const Curve& curve : plot.curves) {
    body += drawCurve(curve, x, y);
    if (curve.label.empty()) continue;
    body += legendEntry(curve, legend_y);
    legend_y += 20;
    longest_label = std::max(longest_label, curve.label.size());
  }
  const double width = kLegendLeft + 48 + kLetterWidth * static_cast<double>(longest_label);
  return format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='%g' height='%g' viewBox='0 0 %g %g' "
      "font-family='sans-serif' font-size='12' fill='#222'>\n<title>%s</title>\n"
      "<rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n",
      width, kHeight, width, kHeight, escaped(plot.title).c_str(), body.c_str());
}

}  // namespace exprb::bench
