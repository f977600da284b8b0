#include "method/exponential/residual_response.hpp"

#include <algorithm>
#include <array>

namespace exprb {

double respondToResidual(LinearisedProblem& problem, const Polynomial& line, double weight,
                         double harmless, Vector& as_vector) {
  constexpr double kDuration = 0.25;
  constexpr double kTolerance = 0.08;          // An estimate needs one digit.
  constexpr double kLeastPartOfBound = 1e-12;  // The rounding of the residual itself.
  VectorSpace& space = problem.space();
  as_vector = space.borrow();
  const double scale = std::min(weight, 1.0);
  const double bound = weight * kDuration * problem.undampedResponse(line);
  if (bound <= harmless && !problem.isAlgebraic()) {
    space.scale(scale * kDuration * problem.interval().length(), line[0], as_vector);
    return bound;
  }
  const Vector later = space.borrow();
  const double tolerance = std::max(kTolerance, kLeastPartOfBound * bound) / weight;
  const std::array<PhiOutput, 2> outputs = {
      {{kDuration, tolerance, as_vector}, {2 * kDuration, 2 * tolerance, later}}};
  problem.respondToAllTerms(line, outputs);
  const double error = weight * std::max(problem.norm(as_vector), problem.norm(later) / 2);
  space.scale(scale, as_vector, as_vector);
  return error;
}

}  // namespace exprb
