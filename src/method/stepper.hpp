#pragma once

#include <memory>
#include <optional>

#include "linalg/vector/vector_space.hpp"
#include "method/table.hpp"
#include "phi/engine_settings.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

struct MethodSettings {
  Table table = tableOfOrder(6);
  std::optional<int> correction_order;  // Empty: whatever gives the table its full order.
  EngineSettings engine;
  // Called on each stage value before the right-hand side sees it.
  std::function<void(double t, N_Vector stage)> postprocess_stage;
};

struct StepReport {
  double error = 0;  // In the weighted norm; the step is good if this is at most 1.
  int order = 0;     // error shrinks like k^(order + 1).
  // The next step should be at most this many times as long. An exponential step can be exact
  // while it strides over the solution's features, and so over sources and roots.
  double max_growth = 0;
};

// Takes single steps of one method on one problem. It knows nothing of step control.
// The arguments must outlive it. After a change to the definition (other than its user data and
// outer forcing) or to the settings, make a new one. Every member may throw Failure, and start()
// makes it usable again.
class Stepper {
 public:
  // Refuses (ARK_ILL_INPUT) a problem and a method that do not fit together.
  Stepper(VectorSpace& space, const ProblemDefinition& definition, const MethodSettings& settings,
          WorkCounters& counters);
  ~Stepper();
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;

  // Names the point that the next attempts start from. y and weights are not copied, and must
  // keep their contents for as long as attempt() or statesAt() is used.
  void start(double t, N_Vector y, N_Vector weights);

  // The length to try first, for a run towards t_far.
  double suggestFirstStep(double t_far);

  // One step to t_end, in either direction. Callbacks only see times between the two ends.
  // Without estimate the report is empty. Unless it must complete, a step that is sure to fail the
  // error test ends early.
  StepReport attempt(double t_end, bool estimate, N_Vector y_end, bool must_complete = false);

  // The solution at increasing distances from the start of the last completed attempt, at the
  // cost of one engine call. Times may overshoot that step by rounding.
  void statesAt(Span<const double> times, Span<const N_Vector> states);

  // The last attempt's error estimate, or null if it made none.
  N_Vector localError() const;

  // y' at any point. The last attempt stays valid.
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out);

  const SolvePoint& solvePoint() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace exprb
