#include "method/exponential/iteration_error.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// A smaller error lets the next step grow by half at least, and needs no closer look.
constexpr double kLeastThatLimitsStep = 0.05;

// The rate at which L damps a direction of this norm, if it is still the Jacobian at a stage along
// that direction, and otherwise 0.
double confirmedRate(LinearisedProblem& problem, const LastCorrection& at, N_Vector direction,
                     double size) {
  constexpr double kProbe = 10;        // In tolerances, and so far above the noise of f.
  constexpr double kAgreement = 0.02;  // Strict, so that diffusion cannot cover for a switch.
  VectorSpace& space = problem.space();
  const Vector probe = space.borrow();
  const Vector change = space.borrow();
  const Vector other = space.borrow();
  space.linearSum(1, at.x, kProbe / size, direction, probe);
  if (!succeeds([&] { problem.rhs(at.theta, probe, change); })) return 0;
  problem.rhs(at.theta, at.x, other);
  space.add(-1, other, change);
  problem.problem().jacobian().apply(direction, other);
  space.add(-kProbe / size, other, change);
  const double rate = problem.forcingNorm(other) / size;
  return problem.forcingNorm(change) < kAgreement * kProbe * rate ? rate : 0;
}

}  // namespace

// Without damping the two sizes agree within a factor of 2. Half a tolerance is no error.
bool mayHideError(double undamped, double change) { return undamped > 2 * change + 0.5; }

IterationError iterationError(LinearisedProblem& problem, const LastCorrection& last) {
  const double engine_tolerance = problem.engineTolerance();
  // A change below this part of the engine's tolerance may be the engine's own error.
  constexpr double kUncertainChange = 0.1;
  constexpr double kTiny = 1e-150;  // Keeps a quotient finite.
  const double duration = kStageDuration * std::abs(problem.interval().length());
  const double undamped = duration * requireFiniteRhs(problem.forcingNorm(last.defect));
  if (undamped <= engine_tolerance) return {undamped, undamped};

  // errorWeights(a, b, x) is 1 / (a |x| + b).
  VectorSpace& space = problem.space();
  const Vector rate = space.borrow();
  const Vector factor = space.borrow();
  space.linearSum(1, last.added, -1, last.defect, rate);
  // 1 - rho = 1 / (1 + |defect| / |added - defect|).
  space.errorWeights(1, kTiny, rate, factor);
  space.multiply(factor, last.defect, factor);
  space.errorWeights(1, 1, factor, factor);
  for (int power = 0; power < 3; ++power) space.multiply(rate, factor, rate);
  space.multiply(rate, problem.forcingWeights(), rate);
  space.multiply(last.change, problem.weights(), factor);
  space.errorWeights(1, kUncertainChange * engine_tolerance, factor, factor);
  space.multiply(rate, factor, rate);
  N_Vector error = rate;
  space.errorWeights(1, 1 / duration, rate, error);
  space.multiply(error, last.defect, error);
  const double size = problem.forcingNorm(error);

  // Noise in f does not contract either, but L damps it.
  if (size < kLeastThatLimitsStep) return {size, undamped};
  const double change = problem.norm(last.change);
  if (size < 2 * change) return {size, undamped};
  space.invert(problem.weights(), factor);
  space.multiply(factor, problem.forcingWeights(), factor);
  space.multiply(error, factor, error);
  space.scale(std::copysign(1.0, problem.interval().length()), error, error);
  const double rate_of_noise = confirmedRate(problem, last, error, size);
  return {std::max(change, size / (1 + duration * rate_of_noise)), undamped};
}

void requireConvergence(double iteration_error, double increment) {
  // Any step that resolves the solution errs by less than this part of its increment.
  constexpr double kSizeablePart = 0.1;
  if (iteration_error <= std::max(1.0, kSizeablePart * increment)) return;
  failRecoverably(ARK_CONV_FAILURE,
                  "the stages do not converge, because the Jacobian is rough or changes too much "
                  "inside the step: they are off by %.3g times the tolerance",
                  iteration_error);
}

}  // namespace exprb
