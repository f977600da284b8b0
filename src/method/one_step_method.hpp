#pragma once

#include <optional>

#include "linalg/solver/solver_definition.hpp"
#include "support/engine_kind.hpp"
#include "support/limits.hpp"
#include "support/span.hpp"

namespace exprb {

// How an exponential step was computed. Only the trace reads it.
struct StepDetails {
  std::optional<EngineKind> engine;
  int new_nodes = 0;  // Of the step itself, at which the right-hand side is fitted.
  int old_nodes = 0;  // Of earlier steps.
  int sweeps = 0;
  // The parts of StepReport::error.
  double fit_error = 0;
  double iteration_error = 0;
  double data_error = 0;
  double sampling_error = 0;  // Found between the nodes.
};

struct StepReport {
  double error = 0;  // In the weighted norm; the step is good if this is at most 1.
  int order = 0;     // error shrinks like k^(order + 1).
  // The next step should be at most this many times as long. An exponential step can be exact and
  // yet too long to see the solution's features, such as sources and roots.
  double max_growth = kInfinity;
  bool is_explicit = false;       // Whether a Runge-Kutta method took the step.
  const char* growth_limit = "";  // One word for what has set max_growth.
  StepDetails details = {};
};

// What the driver knows about an attempt.
struct StepContext {
  double horizon = 0;  // The first output time. Later ones must not change the run.
  // The data may jump at that end of the step, so f must be sampled just inside.
  bool avoids_start = false;
  bool avoids_end = false;
  bool is_at_breakpoint = false;  // The start is one, so the data are not smooth there.
  // A bound, a stop time or a breakpoint keeps the step well below what accuracy would allow.
  bool is_held_back = false;
  // The start is the end of the last attempt, and f is still the same there.
  bool continues = false;
  // The step's length is this part of t_end - t. It is below 1 only where y changes faster than t
  // can be resolved. Callbacks and output still see the times from t to t_end.
  double part = 1;
  bool takes_all_stages = false;  // Also those that only an error estimate needs.
  // Set if an accepted step is taken again for output, to its StepReport::is_explicit.
  std::optional<bool> repeats_explicit = std::nullopt;
};

struct StageIndex {
  int stage = 0;
  int stages = 0;
};

// Takes single steps on one problem, and knows nothing of step control. Every member may throw
// Failure, after which start() makes the method usable again.
class OneStepMethod {
 public:
  virtual ~OneStepMethod() = default;

  // Names the point that the next attempts start from. y and weights are not copied, and must
  // keep their contents for as long as attempt() or statesAt() is used.
  virtual void start(double t, N_Vector y, N_Vector weights) = 0;

  // Whether M is singular. It needs a start().
  virtual bool hasAlgebraicEquations() const { return false; }
  // Solves them for the y of start(), with M y kept, unless y is within `harmless` tolerances of
  // that. Returns the norm of the change; after one, start() must be called again.
  virtual double makeConsistent(double /*t_far*/, double /*harmless*/) { return 0; }

  // The length to try first, for a run towards t_far.
  virtual double suggestFirstStep(double t_far) = 0;

  // Comes before each attempt.
  virtual void prepare(const StepContext& /*context*/) {}

  // One step to t_end, in either direction. Without estimate the report is empty. Unless it must
  // complete, a step that is sure to fail the error test ends early. So y_end, localError() and
  // statesAt() mean nothing after a report whose error exceeds 1.
  virtual StepReport attempt(double t_end, bool estimate, N_Vector y_end, bool must_complete) = 0;

  // The solution at increasing distances from the start of the last completed attempt. Times may
  // overshoot that step by rounding.
  virtual void statesAt(Span<const double> times, Span<const N_Vector> states) = 0;

  // The error estimate of the last attempt, if that made one.
  virtual N_Vector localError() const = 0;

  // y' at any point. The last attempt stays valid.
  virtual void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) = 0;

  virtual const SolvePoint& solvePoint() const = 0;
  // Empty unless f or a hook is being called for a stage of a Runge-Kutta method.
  virtual std::optional<StageIndex> stageIndex() const { return std::nullopt; }
  // The Jacobian at solvePoint(), in the format of the attached matrix; null if there is none.
  virtual SUNMatrix jacobianMatrix() { return nullptr; }
};

}  // namespace exprb
