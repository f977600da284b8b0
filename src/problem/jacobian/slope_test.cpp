#include "problem/jacobian/slope_test.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// A relative gap that rounding can explain.
constexpr double kAgreement = 1e-8;
// The error of a quotient is only estimated, so a gap must exceed it by this factor.
constexpr double kSafetyOfSlope = 10;
// At order 2 each change is a quarter of the last. Noise does not keep that up for so many levels.
constexpr double kLeastContraction = 3;
constexpr int kLevelsOfConvergence = 5;

}  // namespace

bool SlopeTest::add(const Quotient& quotient) {
  if (!std::isfinite(quotient.size)) return false;
  if (first_size_ == 0) first_size_ = quotient.size;
  if (quotient.gap <= kAgreement * quotient.size) confirmed_ = true;

  // Changes that do not contract are noise, unless convergence sets in later: then they came from
  // a feature of g that h did not yet resolve.
  converging_ = quotient.change < last_change_ / kLeastContraction ? converging_ + 1 : 0;
  last_change_ = quotient.change;
  if (converging_ >= kLevelsOfConvergence) noise_ = 0;
  if (converging_ == 0 && quotient.change < kInfinity) {
    noise_ = std::max(noise_, quotient.change * quotient.h);
  }

  if (!(errorOf(quotient) < errorOf(best_))) return false;
  best_ = quotient;
  return true;
}

bool SlopeTest::refuted() const {
  return !confirmed_ && !(best_.gap <= kSafetyOfSlope * errorOf(best_) + kAgreement * first_size_);
}

}  // namespace exprb
