// Prints src/phi/contour/rule/contour_arcs.inc: for each region the arcs of poles whose rule has
// the least measured error. It searches one pack after the other, by Nelder and Mead's simplex
// method. The minima are flat, so another compiler can find other numbers that are as good.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <functional>

#include "method/exponential/stage_solver.hpp"
#include "phi/contour/rule/contour_poles.hpp"

namespace exprb {
namespace {

constexpr std::size_t kParameters = 5;
using Point = std::array<double, kParameters>;
using Objective = std::function<double(const Point&)>;

struct Vertex {
  bool operator<(const Vertex& other) const { return value < other.value; }
  Point point;
  double value;
};

Point along(const Point& from, const Point& to, double fraction) {
  Point point{};
  for (std::size_t i = 0; i < kParameters; ++i) point[i] = from[i] + fraction * (to[i] - from[i]);
  return point;
}

Vertex simplexSearch(const Objective& objective, const Point& start, double size) {
  constexpr int kIterations = 150;
  const auto at = [&](const Point& point) { return Vertex{point, objective(point)}; };
  std::array<Vertex, kParameters + 1> simplex{};
  for (std::size_t i = 0; i <= kParameters; ++i) {
    Point point = start;
    if (i < kParameters) point[i] += size;
    simplex[i] = at(point);
  }
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    std::sort(simplex.begin(), simplex.end());
    Point centre{};
    for (std::size_t i = 0; i < kParameters; ++i) {
      centre = along(centre, simplex[i].point, 1 / static_cast<double>(i + 1));
    }
    Vertex& worst = simplex.back();
    const Vertex reflected = at(along(centre, worst.point, -1));
    if (reflected < simplex[0]) {
      worst = std::min(reflected, at(along(centre, worst.point, -2)));
    } else if (reflected < simplex[kParameters - 1]) {
      worst = reflected;
    } else if (const Vertex inner = at(along(centre, worst.point, 0.5)); inner < worst) {
      worst = inner;
    } else {
      for (Vertex& vertex : simplex) vertex = at(along(simplex[0].point, vertex.point, 0.5));
    }
  }
  return *std::min_element(simplex.begin(), simplex.end());
}

// Waves that the rule does not resolve must not grow from step to step. They are sampled up to 140
// times the region's height, most densely near the region.
double growthOfFastWaves(const ContourRule& rule) {
  const ContourRule::Weights weights = rule.weightsAt(1);
  double growth = 0;
  for (int i = 0; i < 100; ++i) {
    const double height = rule.region().height * std::exp(0.0005 * i * i);
    growth = std::max(growth, std::abs(1.0 + rule.sumAt(weights.values, {0, height})) - 1);
  }
  return growth;
}

// In decimal digits. The terms of a forcing fall by about 3 with each power, and the method asks
// less of the stages than of the end of a step.
double logError(const ContourRule& rule) {
  constexpr double kPenaltyForGrowth = 1e-4;
  double error = rule.forWaves() ? kPenaltyForGrowth * growthOfFastWaves(rule) : 0;
  for (const double theta : {0.25, 0.5, 0.75, 1.0}) {
    const ContourRule::Weights weights = rule.weightsAt(theta);
    for (std::size_t m = 0; m < kMaxForcingTerms; ++m) {
      if (std::isnan(weights.error[m])) return kInfinity;
      const double allowance = std::pow(3.0, m) * (theta < 1 ? kLooserForStages : 1);
      error = std::max(error, weights.error[m] / allowance);
    }
  }
  return std::log10(error);
}

// Returns the error of the arc as it is printed.
double searchArc(ContourShape shape, std::size_t pack, Arcs& arcs) {
  const auto objective = [&](Point p) {
    for (double& parameter : p) parameter = std::round(100 * parameter) / 100;
    arcs[pack] = {p[0], p[1], p[2], p[3], p[4]};
    const ContourRule rule = makeRule(shape, arcs, pack + 1);
    // The error is measured on the region's edge, which bounds it only if no pole lies inside.
    const auto near = [&](ContourRule::Complex pole) {
      return pole.real() < rule.region().right + 1 && pole.imag() < rule.region().height + 1;
    };
    return std::any_of(rule.poles().begin(), rule.poles().end(), near) ? kInfinity : logError(rule);
  };
  // There are many local minima, so the search has several starts, and restarts from the best.
  Vertex best{{}, kInfinity};
  for (const double vertex : {6.0, 10.0}) {
    for (const double bend : {4.0, 20.0}) {
      for (const double rise : {16.0, 30.0}) {
        const double more = static_cast<double>(pack) * bend;
        best = std::min(best,
                        simplexSearch(objective, {vertex, bend, more, rise, bend / 2 + more}, 3));
      }
    }
  }
  for (const double size : {4.0, -2.0, 1.0, -0.5}) {
    best = std::min(best, simplexSearch(objective, best.point, size));
  }
  return objective(best.point);
}

void printArcs(ContourShape shape) {
  Arcs arcs{};
  const double first = searchArc(shape, 0, arcs);
  const double second = searchArc(shape, 1, arcs);
  std::fprintf(stderr, "region %2zu: %.2f and %.2f digits; in use: %.2f and %.2f\n", shape, -first,
               -second, -logError(ruleFor(shape, 1)), -logError(ruleFor(shape, 2)));
  std::printf("// Errors %.0e and %.0e.\n{{", std::pow(10.0, first), std::pow(10.0, second));
  for (const Arc& arc : arcs) {
    std::printf("{%g, %g, %g, %g, %g}%s", arc.vertex, arc.bend, arc.more_bend, arc.rise,
                arc.more_rise, &arc == &arcs.back() ? "}},\n" : ", ");
  }
}

}  // namespace
}  // namespace exprb

int main() {
  using exprb::kRightEnds;
  std::printf("// The output of tools/search_poles.cpp.\n");
  // The arcs of a height serve all right ends, and are sought for the one of the same rank.
  for (std::size_t i = 0; i < exprb::kHeights.size(); ++i)
    exprb::printArcs(i * kRightEnds.size() + i);
  exprb::printArcs(exprb::kShapeForWaves);
}
