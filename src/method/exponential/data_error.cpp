#include "method/exponential/data_error.hpp"

#include <algorithm>
#include <cmath>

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
  const StepForcing& data = problem_.data();
  const double error = data.residual.size() > 0 ? response(other_error, as_vector) : 0;
  rough_attempts_left_ = std::max(rough_attempts_left_ - 1, 0);
  const double if_rough = rough_attempts_left_ > 0 ? kWeightOfRoughData * error : error;
  if (if_rough > kLeastSignOfKink && looksRough()) rough_attempts_left_ = kAttemptsAfterKink;
  if (as_vector != nullptr) problem_.space().scale(std::min(weight(), 1.0), as_vector, as_vector);
  return {weight() * error, data.residual_order};
}

double DataError::weight() const {
  return rough_attempts_left_ > 0 ? kWeightOfRoughData : kWeightOfSmoothData;
}

// Chebyshev coefficients of smooth data fall fast, and those of a kink hardly at all. The
// difference of the two checks is about the coefficient two places after the polynomial's last.
bool DataError::looksRough() const {
  constexpr double kSlowestSmoothFall = 0.2;
  const StepForcing& data = problem_.data();
  const auto degree = static_cast<std::size_t>(data.residual_order);
  if (degree >= data.stages.size() || data.stages[degree] == nullptr) return false;
  const double last =
      std::ldexp(problem_.forcingNorm(data.stages[degree]), 1 - 2 * static_cast<int>(degree));
  const double later = problem_.forcingNorm(data.residual[1]) / (4 * kWeightOfDifference);
  return later > kSlowestSmoothFall * last;
}

double DataError::response(double other_error, Vector& as_vector) {
  constexpr double kDuration = 0.25;
  constexpr double kTolerance = 0.04;  // An estimate needs one digit.
  // A bound serves, and spares the call, if it would not hold back the next step.
  constexpr double kLetsStepDouble = 3e-3;
  constexpr double kPartOfOtherError = 0.3;
  const double tolerance = kTolerance / weight();
  VectorSpace& space = problem_.space();
  const Polynomial& residual = problem_.data().residual;
  as_vector = space.borrow();
  const double bound = kDuration * problem_.undampedResponse(residual);
  if (weight() * bound < std::max(kLetsStepDouble, kPartOfOtherError * other_error)) {
    space.scale(kDuration * problem_.interval().length(), residual[0], as_vector);
    return bound;
  }
  const Vector later = space.borrow();
  const std::array<PhiOutput, 2> outputs = {
      {{kDuration, tolerance, as_vector}, {2 * kDuration, 2 * tolerance, later}}};
  problem_.respondToAllTerms(residual, outputs);
  return std::max(problem_.norm(as_vector), problem_.norm(later) / 2);
}

}  // namespace exprb
