#pragma once

#include <algorithm>

#include "method/one_step_method.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// A stage reaches the result only through its remainder, which damps the engine's error in it.
constexpr double kLooserForStages = 3;

struct StepGoal {
  bool estimate = false;       // Of the local error.
  bool can_cut = false;        // Otherwise an iteration that does not converge is a failure.
  bool must_complete = false;  // Even if it is sure to fail the error test.
  bool is_held_back = false;   // By something other than accuracy.
  bool continues = false;      // From the end of the last attempt, with the same f.
  bool is_at_breakpoint = false;
};

struct ErrorEstimate {
  double error = 0;  // In the weighted norm.
  int order = 0;     // It shrinks like k^(order + 1).
};

inline ErrorEstimate larger(const ErrorEstimate& a, const ErrorEstimate& b) {
  return a.error >= b.error ? a : b;
}

// Solves the nonlinear equation of a step, by replacing all that is not L x with a polynomial in
// time.
class StageSolver {
 public:
  virtual ~StageSolver() = default;

  // For the present attempt of the LinearisedProblem.
  virtual ErrorEstimate solve(const StepGoal& goal, StepDetails& details) = 0;
  // Whether it samples the data between the stages itself, as StepInterval::evenSamples() asks.
  virtual bool samplesData() const = 0;

  // The rest describes the last solution.

  // x(1). Null if the attempt was given up, with an error above 1.
  virtual N_Vector increment() const = 0;
  // Null without an estimate.
  virtual N_Vector localError() const = 0;
  // Of the next step, whatever the error allows.
  virtual double maxGrowth() const { return kInfinity; }
  // x inside the step, by a call of the engine.
  virtual void incrementsAt(Span<const PhiOutput> outputs) = 0;

  // The rest needs an estimate too.

  // The polynomial through x at the stages. It costs no call of the engine, but strays from x where
  // that is far from a polynomial.
  virtual void interpolate(double theta, N_Vector x) const = 0;
  // How far f at an increment x is from what the step has taken it to be. Null for x stands for the
  // polynomial above.
  virtual void defectAt(double theta, N_Vector x, N_Vector out) = 0;
  // About the largest forcingNorm() of that defect, if f is smooth.
  virtual double usualDefect() const = 0;
  // Whether f has shown a switch before, and is linear in y at all stages of this step.
  virtual bool isBetweenSwitches() const { return false; }
};

}  // namespace exprb
