#pragma once

// Where the poles of the rules lie.

#include <array>
#include <cstddef>
#include <vector>

#include "phi/contour/rule/contour_rule.hpp"

namespace exprb {

// The rules for diffusion serve the half strips Re z <= right, |Im z| <= height.
constexpr std::array<double, 5> kRightEnds = {0.25, 1, 2, 4, 8};
constexpr std::array<double, 5> kHeights = {0.5, 2, 4, 8, 16};
constexpr double kFarthestRight = kRightEnds.back();

// Those for waves serve |Re z| <= kWidthForWaves, up to a height for each number of packs.
constexpr double kWidthForWaves = 1;
constexpr std::array<double, kMostPacks> kHeightsForWaves = {5, 12};

// A pack's poles lie at equal steps of u in (0, 1) on the curve
// vertex - u^2 (bend + u^2 more_bend) + i u (rise + u^2 more_rise), from the region's right end.
struct Arc {
  double vertex;
  double bend;
  double more_bend;
  double rise;
  double more_rise;
};
using Arcs = std::array<Arc, kMostPacks>;

// One of those regions, by a number that counts the right ends first and has the waves last.
using ContourShape = std::size_t;
constexpr ContourShape kShapeForWaves = kRightEnds.size() * kHeights.size();

bool isForWaves(const Rectangle& spectrum);
// The smallest, or the largest if none covers the spectrum.
ContourShape shapeCovering(const Rectangle& spectrum);

// A rule begins with the poles of the one with fewer packs.
ContourRule makeRule(ContourShape shape, const Arcs& arcs, std::size_t packs);
// On the library's own arcs. Made on first use, in 50 to 200 microseconds, for all threads.
const ContourRule& ruleFor(ContourShape shape, std::size_t packs);

}  // namespace exprb
