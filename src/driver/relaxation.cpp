#include "driver/relaxation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "driver/later_codes.hpp"

namespace exprb {

double Relaxation::entropy(N_Vector y) {
  ++counters.entropy_evals;
  double value = 0;
  checkStatus(settings.entropy(y, &value, user_data_), "the relaxation function", kEntropyFailure,
              kRelaxationFailure);
  return value;
}

// e'(y) times the direction.
double Relaxation::entropySlope(VectorSpace& space, N_Vector y, N_Vector direction) {
  ++counters.gradient_evals;
  const Vector gradient = space.borrow();
  checkStatus(settings.gradient(y, gradient, user_data_), "the relaxation function's Jacobian",
              kEntropyGradientFailure, kRelaxationFailure);
  double slope = space.localDot(gradient, direction);
  space.allReduce({&slope, 1});
  return slope;
}

// Leaves y' at the last node in slope.
double Relaxation::expectedChange(Trajectory& trajectory, double t_end, N_Vector slope) {
  const double offset = std::sqrt(0.15);
  const std::array nodes = {0.5 - offset, 0.5, 0.5 + offset};
  constexpr std::array kGaussWeights = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  VectorSpace& space = trajectory.space();
  const double step = t_end - trajectory.time();
  const Vector storage = space.borrow();
  N_Vector y = storage;
  double sum = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double t = trajectory.time() + nodes[i] * step;
    trajectory.candidateStatesAt({&t, 1}, {&y, 1});
    trajectory.derivative(t, y, slope);
    sum += kGaussWeights[i] * entropySlope(space, y, slope);
  }
  return step * sum;
}

std::optional<double> Relaxation::findFactor(Trajectory& trajectory, N_Vector increment,
                                             double change) {
  VectorSpace& space = trajectory.space();
  const Vector y = space.borrow();
  const double start = entropy(trajectory.state());
  // No residual can be resolved below the rounding of the entropy itself.
  const double tolerance = std::max(settings.residual_tolerance, 2 * kEpsilon * std::abs(start));
  double factor = 1;
  for (int iteration = 0; iteration < settings.max_iterations; ++iteration) {
    space.linearSum(1, trajectory.state(), factor, increment, y);
    const double residual = entropy(y) - start - factor * change;
    if (std::abs(residual) < tolerance) return factor;
    const double correction = residual / (entropySlope(space, y, increment) - change);
    if (!std::isfinite(correction)) break;
    factor -= correction;
    ++counters.iterations;
    const double negligible =
        settings.relative_tolerance * std::abs(factor) + settings.absolute_tolerance;
    if (std::abs(correction) < negligible) return factor;
  }
  ++counters.solver_failures;
  return std::nullopt;
}

std::optional<Relaxation::Solution> Relaxation::solve(Trajectory& trajectory, double t_end,
                                                      void* user_data) {
  user_data_ = user_data;
  VectorSpace& space = trajectory.space();
  const Vector increment = space.borrow();
  space.linearSum(1, trajectory.candidate(), -1, trajectory.state(), increment);
  const Vector slope = space.borrow();
  std::optional<double> factor;
  try {
    factor = findFactor(trajectory, increment, expectedChange(trajectory, t_end, slope));
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
  }
  if (!factor) return std::nullopt;
  if (*factor < settings.lower_bound || *factor > settings.upper_bound) {
    ++counters.bound_failures;
    return std::nullopt;
  }
  space.linearSum(1, increment, trajectory.time() - t_end, slope, slope);
  return Solution{*factor, space.norm(increment, trajectory.weights()),
                  std::abs(*factor - 1) * space.norm(slope, trajectory.weights())};
}

}  // namespace exprb
