#pragma once

#include <string>
#include <vector>

namespace exprb::bench {

struct PlotPoint {
  double x;
  double y;
};

enum class Stroke { kSolid, kDashed, kDotsOnly };

struct Curve {
  std::string label;  // Empty: not in the legend.
  std::vector<PlotPoint> points;
  int colour = 0;  // Index into a palette of six; it also selects the marker's shape.
  Stroke stroke = Stroke::kSolid;
};

struct Plot {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves;
};

// The plot on logarithmic axes, as an SVG document. Points that are not positive and finite are
// left out; throws std::invalid_argument if none remains.
std::string logLogSvg(const Plot& plot);

}  // namespace exprb::bench
