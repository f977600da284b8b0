#include "method/exponential/kink_weight.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// An estimate is a sign of a kink if it is this many times the expected one,
constexpr double kSurprise = 10;
// and not so small that it could be rounding.
constexpr double kLeastEstimate = 0.3;
// Two signs give the weight that the worst position of a kink needs.
constexpr double kRise = 4;
// That weight lasts for the attempts that lead past the kink and up to the next.
constexpr double kFall = 0.85;

}  // namespace

double KinkWeight::reweigh(const ErrorEstimate& estimate, double spacing) {
  const double error = estimate.error / weight_;
  bool is_kink = last_[0].spacing > 0 && estimate.error > kLeastEstimate;
  for (const Sample& last : last_) {
    if (!is_kink || last.spacing == 0) break;
    is_kink = error > kSurprise * last.error * std::pow(spacing / last.spacing, estimate.order + 1);
  }
  last_ = {{{spacing, error}, last_[0]}};
  weight_ = is_kink ? std::min(kRise * weight_, kRise * kRise) : std::max(kFall * weight_, 1.0);
  return std::max(estimate.error, weight_ * error);
}

}  // namespace exprb
