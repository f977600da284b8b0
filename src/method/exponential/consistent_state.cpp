#include "method/exponential/consistent_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/solver/probe_vector.hpp"

namespace exprb {
namespace {

// I - B leaves about gamma |L| / |M| of a differential mode. A smaller gamma than this needs would
// drown gamma L in the rounding of an M without zero rows.
constexpr double kPartLeft = 1e-5;
// So this many passes leave only rounding.
constexpr int kPasses = 3;
// In tolerances, and as a part of y where that is more.
constexpr double kConverged = 0.01;
constexpr double kRoundingOfState = 1e3 * kEpsilon;
// Far up an exponential, each iteration gains only one unit of its argument.
constexpr int kMostIterations = 200;
constexpr double kShortestDampedStep = 1e-12;

}  // namespace

double ConsistentState::solve(double t_far, double harmless) {
  const StepInterval interval(problem_.startTime(), t_far);
  // The slope of boundary data comes from an interval that is short enough to be smooth.
  constexpr double kPartForSlope = 1e-4;
  problem_.beginAttempt({interval.start(), interval.timeAt(kPartForSlope)});
  problem_.problem().beginStep(problem_.interval());
  if (gamma_ == 0) gamma_ = kPartLeft * std::abs(interval.length());

  const Vector x = space_.borrow();
  const Vector f = space_.borrow();
  const Vector change = space_.borrow();
  space_.fill(0, x);
  double size = problem_.stateNorm();
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    problem_.lineariseAt(0, x, f);
    is_set_up_ = false;
    chooseGamma();
    is_accurate_ = true;
    size = correction(f, iteration == 0 ? 0 : size, change);
    if (iteration == 0 && is_accurate_ && size <= harmless) return 0;
    const double rounding = kRoundingOfState * (problem_.stateNorm() + problem_.norm(x));
    const bool has_converged = is_accurate_ && size <= kConverged + rounding;
    if (has_converged) {
      space_.add(1, change, x);
    } else if (takeDampedStep(change, size, x)) {
      continue;
    } else if (!(is_accurate_ && size <= 1)) {
      break;  // Otherwise it is the noise of f that no step reduces.
    }
    space_.add(1, x, problem_.state());
    return problem_.norm(x);
  }
  fail(ARK_CONV_FAILURE,
       "the algebraic equations have no solution near this state%s: Newton's method ends %.3g "
       "tolerances from one",
       is_accurate_ ? "" : ", or the linear solver is too weak for them", size);
}

// With an index above 1, I - B keeps a part of M y however small gamma is.
void ConsistentState::chooseGamma() {
  constexpr int kMostTrials = 12;
  constexpr double kLargestFactor = 1e4;
  constexpr double kSlack = 30;
  const Vector image = space_.borrow();
  for (int trial = 0; trial < kMostTrials; ++trial) {
    const Vector probe = probeVector(space_, problem_.weights());
    removeDifferentialPart(probe);
    problem_.problem().mass()->apply(probe, image);
    const double left = problem_.forcingNorm(image);
    // Without any coupling to the differential modes, no gamma is too large.
    const bool may_grow = trial < 2 && left < kPartLeft / kSlack;
    if (left <= kSlack * kPartLeft && !may_grow) return;
    gamma_ *= left > kPartLeft * kLargestFactor || !(left >= 0)
                  ? 1 / kLargestFactor
                  : std::min(kPartLeft / left, kLargestFactor);
    is_set_up_ = false;
  }
  gamma_ = 0;
  fail(ARK_CONV_FAILURE,
       "the algebraic equations do not determine the algebraic unknowns: their index is above 1");
}

// For an answer of about this size.
void ConsistentState::solveShifted(N_Vector b, double size, N_Vector x) {
  const double tolerance = 0.1 * std::max(kConverged * std::min(size, 1.0), kPartLeft * size);
  const bool is_solved =
      problem_.solver().solveAccurately(gamma_, std::exchange(is_set_up_, true), b, tolerance, x);
  is_accurate_ = is_accurate_ && is_solved;
}

// x = (I - B) x.
void ConsistentState::removeDifferentialPart(N_Vector x) {
  const Vector image = space_.borrow();
  const Vector part = space_.borrow();
  problem_.problem().mass()->apply(x, image);
  solveShifted(image, std::max(problem_.norm(x), kConverged) * kConverged, part);
  space_.add(-1, part, x);
}

// Returns its norm. f is overwritten.
double ConsistentState::correction(N_Vector f, double expected, N_Vector out) {
  space_.scale(gamma_, f, f);
  solveShifted(f, std::max(expected, 1.0), out);
  for (int pass = 0; pass < kPasses; ++pass) removeDifferentialPart(out);
  return problem_.norm(out);
}

// Halves the step until the next correction, with the same L, is smaller.
bool ConsistentState::takeDampedStep(N_Vector change, double size, N_Vector x) {
  const Vector trial = space_.borrow();
  const Vector f = space_.borrow();
  const Vector next = space_.borrow();
  for (double part = 1; part >= kShortestDampedStep && std::isfinite(size); part /= 2) {
    space_.linearSum(1, x, part, change, trial);
    double next_size = kInfinity;
    const bool was_accurate = is_accurate_;
    succeeds([&] {
      problem_.rhs(0, trial, f);
      next_size = correction(f, size, next);
    });
    is_accurate_ = was_accurate;
    if (next_size <= (1 - part / 4) * size) {
      space_.copy(trial, x);
      return true;
    }
  }
  return false;
}

}  // namespace exprb
