#pragma once

#include <algorithm>
#include <cmath>

#include "support/limits.hpp"

namespace exprb {

// Far below any error that a step is asked for, and far above the rounding of its length.
constexpr double kNegligiblePartOfStep = 1e-9;

// Times near t that differ by no more than this count as equal. It is ARKODE's hundred roundings
// while that is negligible beside the step, and two when t is so far from 0 that it is not.
inline double timeRounding(double t, double step) {
  const double generous = 100 * kEpsilon * (std::abs(t) + std::abs(step));
  return std::min(generous,
                  std::max(2 * kEpsilon * std::abs(t), kNegligiblePartOfStep * std::abs(step)));
}

// The shortest step from t whose interior points are still distinct, and not subnormal.
inline double shortestStep(double t) {
  constexpr double kRoundingsInStep = 16;
  constexpr double kWellAboveSubnormal = 1e-290;
  return std::max(kRoundingsInStep * kEpsilon * std::abs(t), kWellAboveSubnormal);
}

// Such a step may be taken in parts. A part shorter than this would not add to their sum.
inline double shortestPart(double t) { return kEpsilon * shortestStep(t); }

}  // namespace exprb
