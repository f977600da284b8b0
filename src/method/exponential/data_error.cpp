#include "method/exponential/data_error.hpp"

#include <algorithm>
#include <cmath>

#include "method/exponential/residual_response.hpp"
#include "problem/sampling.hpp"

namespace exprb {
namespace {

// For smooth data the response is that to the residual's peak, and so is generous.
constexpr double kWeightOfSmoothData = 0.4;
// At a kink it can be 17 times too small, and a long table meets the worst position.
constexpr double kWeightOfRoughData = 16;
// One kink makes more likely, and this many attempts lead past it and up to the next.
constexpr int kAttemptsAfterKink = 30;
// A smaller estimate may be the rounding of the data, which looks rough too.
constexpr double kLeastSignOfKink = 0.3;

}  // namespace

ErrorEstimate DataError::estimate(double other_error, Vector& as_vector) {
  // A bound serves if it would not hold back the next step.
  constexpr double kLetsStepDouble = 3e-3;
  constexpr double kPartOfOtherError = 0.3;
  const double harmless = std::max(kLetsStepDouble, kPartOfOtherError * other_error);
  const double error =
      data_.residual.size() > 0
          ? respondToResidual(problem_, data_.residual, weight(), harmless, as_vector) / weight()
          : 0;
  rough_attempts_left_ = std::max(rough_attempts_left_ - 1, 0);
  const double if_rough = rough_attempts_left_ > 0 ? kWeightOfRoughData * error : error;
  if (if_rough > kLeastSignOfKink && looksRough()) rough_attempts_left_ = kAttemptsAfterKink;
  return {weight() * error, data_.residual_order};
}

double DataError::weight() const {
  return rough_attempts_left_ > 0 ? kWeightOfRoughData : kWeightOfSmoothData;
}

// Chebyshev coefficients of smooth data fall fast, and those of a kink hardly at all. The
// difference of the two checks is about the coefficient two places after the polynomial's last.
bool DataError::looksRough() const {
  constexpr double kSlowestSmoothFall = 0.2;
  const auto degree = static_cast<std::size_t>(data_.residual_order);
  if (degree >= data_.stages.size() || data_.stages[degree] == nullptr) return false;
  const double last =
      std::ldexp(problem_.forcingNorm(data_.stages[degree]), 1 - 2 * static_cast<int>(degree));
  const double later = problem_.forcingNorm(data_.residual[1]) / (4 * kWeightOfDifference);
  return later > kSlowestSmoothFall * last;
}

}  // namespace exprb
