#pragma once

#include <exprb/exprb_types.h>

#include "driver/constraints.hpp"
#include "driver/control/schedule.hpp"
#include "driver/control/step_controller.hpp"
#include "driver/relaxation.hpp"
#include "driver/root_finder.hpp"
#include "driver/trace.hpp"
#include "driver/trajectory.hpp"

namespace exprb {

struct StepSettings {
  double first_step = 0;  // Signed; 0: the method's suggestion.
  // Limits for the attempts at one step. They are ARKODE's, but for the first: a long exponential
  // step that meets a jump takes more than 7 cuts to find it.
  int max_error_test_failures = 20;
  int max_recoverable_failures = 10;
  int max_constraint_failures = 10;
  ARKExpStabFn stability = nullptr;
  void* stability_data = nullptr;
  double stability_fraction = 0.5;
  ExpRBPreStepFn before_attempt = nullptr;
  // These see a step that has passed all tests, in this order. Only the first may change it.
  StateHook postprocess;
  StateHook before_accepting;  // ARKODE's post-step function.
  StateHook after_accepting;
  ExpRBMonitorFn monitor = nullptr;
  void* monitor_data = nullptr;
};

struct StepCounters {
  long steps = 0;
  long explicit_steps = 0;
  long attempts = 0;
  long error_test_failures = 0;
  long recoverable_failures = 0;
  long constraint_failures = 0;
  long stability_limited = 0;  // This and the next add up to the adaptive attempts.
  long accuracy_limited = 0;
  long jacobians = 0;  // Up to the last step, and the steps before the last of them.
  long steps_before_jacobian = 0;
  double first_step = 0;
  double last_step = 0;
  double tolerance_scale = 1;  // By how much the tolerances must be raised to be attainable.
};

// The error estimates of the accepted steps since some time.
struct AccumulatedError {
  double since = 0;
  double largest = 0;
  double sum = 0;
  double integral = 0;
};

// The loop that attempts a step until it is accepted. advance() has every reason for a rejection,
// in order. The Schedule says where a step may end, the StepController how long it should be, and
// the Trajectory has its method take it.
class StepLoop {
 public:
  // The run is known to go as far as horizon. After a Failure the Trajectory has not moved, unless
  // that came from a hook which sees accepted steps.
  // Computes the weights of the state and solves any algebraic equations, as each step does first.
  void prepareState(Trajectory& trajectory, double horizon, bool is_requested);

  void advance(Trajectory& trajectory, double horizon, void* user_data);

  // The step being attempted, or else the next, with its sign; 0 if it is not known yet.
  double currentStep() const;

  StepSettings settings;
  Tolerances tolerances;
  Schedule schedule;
  StepController controller;
  Constraints constraints;
  Relaxation relaxation;
  RootFinder roots;
  StepCounters counters;
  AccumulatedError accumulated;
  Trace trace;

 private:
  // The rejections of a step, by their cause.
  struct Rejections {
    int recoverable = 0;
    int error_test = 0;
    int relaxation = 0;
    int constraints = 0;
  };

  // The step that advance() is working on.
  struct Step {
    Trajectory& trajectory;
    double horizon;
    void* user_data;
    int attempts = 0;
    Rejections rejections = {};
    std::optional<double> root = {};  // Where the next attempt is to end, for a root's sake.
    double rest = 1;                  // The part that is left of a step taken in parts.

    // Of the last attempt.
    double end = 0;
    double part = 1;
    bool is_aimed_at_root = false;
    const char* bound = "";                 // What has set its length.
    std::optional<StepReport> report = {};  // Empty unless the method has finished it.
    StepOutcome outcome = {};
    bool is_modified = false;  // After the method has computed it.
  };

  void begin(Step& step);
  void checkToleranceIsAttainable(Trajectory& trajectory);
  void chooseFirstStep(Step& step);
  double stableLength(Trajectory& trajectory) const;
  void chooseEnd(Step& step);
  void choosePart(Step& step);
  bool attempt(Step& step);
  bool passesErrorTest(Step& step);
  bool endsAtFirstRoot(Step& step);
  bool relaxes(Step& step);
  bool keepsConstraints(Step& step);
  const char* whyNoRetry(const Step& step, int code, int& count, int limit);
  void chooseNextLength(const Step& step);
  void limitStepAtRest(const Step& step);
  bool isLastPart(Step& step);
  void showCandidate(Step& step) const;
  void accept(Step& step);
  void record(const Step& step, const char* outcome, const char* reason = "");

  double step_in_progress_ = 0;
  int stalled_steps_ = 0;
  int last_rejection_ = ARK_ERR_FAILURE;  // The code for its cause.
  double first_time_ = 0;                 // Of the run,
  double first_span_ = 0;                 // and how far it was known to go from there.
};

}  // namespace exprb
