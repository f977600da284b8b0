#pragma once

#include <algorithm>

#include "problem/polynomial.hpp"

namespace exprb {

// A stage reaches the result only through its remainder, which damps the engine's error in it.
constexpr double kLooserForStages = 3;

struct StepGoal {
  bool estimate = false;      // Of the local error.
  bool can_cut = false;       // Otherwise an iteration that does not converge is a failure.
  bool is_held_back = false;  // By something other than accuracy.
  double engine_tolerance = 0;
};

struct ErrorEstimate {
  double error = 0;               // In the weighted norm.
  int order = 0;                  // It shrinks like k^(order + 1).
  double max_growth = kInfinity;  // Of the next step, whatever the error allows.
};

// With the stricter of the two limits on growth.
inline ErrorEstimate larger(const ErrorEstimate& a, const ErrorEstimate& b) {
  const ErrorEstimate& worse = a.error >= b.error ? a : b;
  return {worse.error, worse.order, std::min(a.max_growth, b.max_growth)};
}

// Solves the nonlinear equation of a LinearisedProblem, by replacing its remainder with a
// polynomial through the values at a few stages.
class StageSolver {
 public:
  virtual ~StageSolver() = default;

  // How many calls of the engine a step is expected to make.
  virtual double engineCalls(const StepGoal& goal) const = 0;
  virtual ErrorEstimate solve(const StepGoal& goal) = 0;

  // The rest describes the last solution.

  // x at equal distances, up to theta = 1. With an estimate their number is even.
  virtual Span<const Vector> increments() const = 0;
  static constexpr std::size_t kMostIncrements = 4;
  // Null without an estimate. The caller may add to it.
  virtual N_Vector localError() const = 0;
  // About the largest forcingNorm() of the remainder at a stage.
  virtual double largestRemainder() const = 0;
  // Sets an empty polynomial to q + P, whose response is the solution throughout the step.
  virtual void forcingOfSolution(Polynomial& forcing) = 0;
};

}  // namespace exprb
