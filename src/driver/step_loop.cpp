#include "driver/step_loop.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "driver/control/time_rounding.hpp"
#include "driver/later_codes.hpp"

namespace exprb {
namespace {

// A run gets this many steps at the rounding of t or below to get through a fast transient.
constexpr int kMaxStalledSteps = 1000;
// A step has sampled f at a root if one of its ends is within this many tolerances of it,
constexpr double kMoveNearRoot = 10;
// and within this part of its length.
constexpr double kPartNearRoot = 1e-3;
// A step that moves y by fewer tolerances than this is at rest. The way to the first output takes
// at least kStepsAtRest such steps, and one if they move y by less than the given part of its size.
constexpr double kMoveAtRest = 10;
constexpr double kStepsAtRest = 8;
constexpr double kPartOfSizeNearRest = 1e-3;
// The weights are those of the step's start, but in a long step a component may fall so far that
// they say nothing about its end. They may be too lenient there by this factor.
constexpr double kAllowedFall = 3;
// At this part of the length that accuracy allows, a method of lower order may be enough.
constexpr double kHeldBack = 0.6;
// Of the way to the first output, when the method has no suggestion. Steps grow quickly from there.
constexpr double kFallbackFirstStep = 1e-6;
// A step that moves y by fewer tolerances than this may break a constraint by as much less.
// Otherwise ever shorter steps would creep along a constraint that the solution crosses.
constexpr double kMoveOfFullViolation = 5;

// What has set a length that the controller has given.
const char* boundOf(const StepController& controller, double length) {
  if (length == controller.length()) return controller.bound();
  return length < controller.length() ? "max_step" : "min_step";
}

// In tolerances.
double moveOfCandidate(Trajectory& trajectory) {
  const Vector move = trajectory.space().borrow();
  trajectory.space().linearSum(1, trajectory.candidate(), -1, trajectory.state(), move);
  return trajectory.space().norm(move, trajectory.weights());
}

}  // namespace

// One step, from top to bottom.
void StepLoop::advance(Trajectory& trajectory, double horizon, void* user_data) {
  Step step{trajectory, horizon, user_data};
  try {
    // 1. Compute the error weights, and a first step length if there is none.
    begin(step);

    // 2. Have the method compute a candidate and its error: see ExponentialRosenbrock::attempt and
    //    RungeKutta::attempt. Each test that rejects it shortens the next, or fails if it cannot.
    for (;;) {
      chooseEnd(step);
      if (!attempt(step)) continue;
      if (!passesErrorTest(step)) continue;
      if (!endsAtFirstRoot(step)) continue;
      if (!relaxes(step)) continue;
      if (!keepsConstraints(step)) continue;

      // 3. Choose the next length from the error.
      chooseNextLength(step);
      if (isLastPart(step)) break;
    }
    showCandidate(step);
  } catch (const Failure& failure) {
    record(step, "failed", failure.what());
    step_in_progress_ = 0;
    throw;
  } catch (...) {
    step_in_progress_ = 0;
    throw;
  }

  // 4. Make the candidate the current state.
  record(step, "accepted");
  step_in_progress_ = 0;
  accept(step);
}

double StepLoop::currentStep() const {
  if (step_in_progress_ != 0) return step_in_progress_;
  if (schedule.isFixed()) return schedule.fixedStep();
  if (controller.length() == 0) return settings.first_step;
  return std::copysign(controller.lengthFrom(0), schedule.direction());
}

void StepLoop::begin(Step& step) {
  if (counters.steps == 0) {
    first_time_ = step.trajectory.time();
    first_span_ = std::abs(step.horizon - first_time_);
  }
  prepareState(step.trajectory, step.horizon, false);
  step.trajectory.markFirstStage(step.horizon);
  if (!schedule.isFixed() && controller.length() == 0) chooseFirstStep(step);
}

void StepLoop::prepareState(Trajectory& trajectory, double horizon, bool is_requested) {
  // A step leaves about this much. To remove it would cost the next one its old nodes.
  constexpr double kHarmlessInconsistency = 0.3;
  tolerances.chooseDefaults(schedule.isFixed());
  tolerances.allowZeros(schedule.isFixed() && trajectory.isExplicitProgram());
  trajectory.beginStep(tolerances);
  checkToleranceIsAttainable(trajectory);
  for (int failures = 1;; ++failures) {
    try {
      return trajectory.makeConsistent(tolerances, horizon,
                                       schedule.isBreakpoint(trajectory.time()),
                                       is_requested ? 0 : kHarmlessInconsistency);
    } catch (const Failure& failure) {
      if (!failure.recoverable() || failures >= settings.max_recoverable_failures) throw;
    }
  }
}

void StepLoop::checkToleranceIsAttainable(Trajectory& trajectory) {
  const double size = trajectory.space().norm(trajectory.state(), trajectory.weights());
  if (std::isnan(size)) fail(ARK_ILL_INPUT, "the solution or an error weight is not a number");
  const double rounding = kEpsilon * size;
  counters.tolerance_scale = rounding > 1 ? 2 * rounding : 1;
  if (rounding > 1) {
    fail(ARK_TOO_MUCH_ACC,
         "the tolerances are below the solution's rounding; raise them %.3g times",
         counters.tolerance_scale);
  }
}

void StepLoop::chooseFirstStep(Step& step) {
  double length = settings.first_step * schedule.direction();
  if (length < 0) {
    fail(ARK_ILL_INPUT, "the first step %g points away from tout", settings.first_step);
  }
  // The suggestion needs the Jacobian, whose function may ask for the step.
  step_in_progress_ = kFallbackFirstStep * (step.horizon - step.trajectory.time());
  if (length == 0) {
    try {
      length = step.trajectory.suggestFirstStep(step.horizon);
    } catch (const Failure& failure) {
      if (!failure.recoverable()) throw;
    }
  }
  controller.restart(length > 0 && std::isfinite(length) ? length : std::abs(step_in_progress_));
}

// As in ARKODE, a value of 0 or less sets no limit, in either direction of time.
double StepLoop::stableLength(Trajectory& trajectory) const {
  if (settings.stability == nullptr) return kInfinity;
  const double t = trajectory.time();
  double limit = 0;
  const int status = settings.stability(trajectory.state(), t, &limit, settings.stability_data);
  if (status != 0) fail(ARK_ILL_INPUT, "the stability function returned %d", status);
  if (limit <= 0) return kInfinity;
  const double length = settings.stability_fraction * limit;
  if (!(length >= shortestStep(t))) fail(ARK_ILL_INPUT, "the stability function gave %g", limit);
  return length;
}

void StepLoop::chooseEnd(Step& step) {
  const double t = step.trajectory.time();
  const std::optional<double> latest = schedule.latestEnd(t);
  bool meets_schedule = false;
  if (schedule.isFixed()) {
    step.end = schedule.endOfFixedStep(t);
    step.bound = "fixed";
    meets_schedule = step.end == latest;
  } else {
    const double stable = stableLength(step.trajectory);
    const double accurate = controller.lengthFrom(t);
    const double length = std::min(accurate, stable);
    ++(stable < accurate ? counters.stability_limited : counters.accuracy_limited);
    step.bound = stable < accurate ? "stability" : boundOf(controller, accurate);
    step.is_aimed_at_root = step.root.has_value();
    if (step.is_aimed_at_root) {
      step.end = *std::exchange(step.root, std::nullopt);
      step.bound = "root";
    } else if (step.rest == 1) {
      step.end =
          schedule.endOfAdaptiveStep(t, length, std::min(controller.settings().max_step, stable));
      meets_schedule = latest && step.end != t + schedule.direction() * length;
    }
    choosePart(step);
  }
  if (!meets_schedule) return;
  step.bound = latest == schedule.stopTime()    ? "stop_time"
               : schedule.isBreakpoint(*latest) ? "breakpoint"
                                                : "output";
}

// Far from t = 0 the solution may change faster than t can be resolved. The shortest step is then
// taken in parts, at the end of which t and y agree again.
void StepLoop::choosePart(Step& step) {
  const double t = step.trajectory.time();
  const double length =
      std::max({controller.length(), controller.settings().min_step, shortestPart(t)});
  step.part = step.rest;
  if (length >= shortestStep(t)) return;
  step.part = std::min(step.rest, length / std::abs(step.end - t));
  step.bound = controller.bound();
}

// Counts a rejection among those of its cause. Returns why no shorter attempt may follow, or null.
const char* StepLoop::whyNoRetry(const Step& step, int code, int& count, int limit) {
  last_rejection_ = code;
  if (schedule.isFixed()) return "a fixed step cannot be cut";
  if (controller.isShortest(step.trajectory.time(), std::abs(step_in_progress_))) {
    return "no shorter step is possible or allowed";
  }
  return ++count >= limit ? "the step has failed too often" : nullptr;
}

// False after a recoverable failure of a callback, a solver or an engine.
bool StepLoop::attempt(Step& step) {
  const double t_end = step.end;
  if (!std::isfinite(t_end)) fail(ARK_ILL_INPUT, "the time has overflowed");
  Trajectory& trajectory = step.trajectory;
  const double t = trajectory.time();
  const bool adapts = !schedule.isFixed();
  step_in_progress_ = step.part * (t_end - t);
  step.is_modified = false;
  step.report.reset();
  ++counters.attempts;
  ++step.attempts;
  if (settings.before_attempt != nullptr) {
    const int status = settings.before_attempt(t, trajectory.state(), counters.steps, step.attempts,
                                               step.user_data);
    if (status != 0) fail(kPreStepFailure, "the pre-step function returned %d", status);
  }

  StepContext context;
  context.horizon = first_time_ + schedule.direction() * first_span_;
  context.avoids_start = context.is_at_breakpoint = schedule.isBreakpoint(t);
  context.avoids_end = schedule.isBreakpoint(t_end) || (adapts && schedule.stopTime() == t_end);
  context.is_held_back = adapts && std::abs(step_in_progress_) < kHeldBack * controller.length();
  context.part = step.part;
  try {
    step.report = trajectory.attempt(t_end, adapts, context);
    double error = step.report->error;
    if (adapts && error <= 1 && !step.report->is_explicit) {
      error = std::max(error, trajectory.errorAtCandidate(tolerances) / kAllowedFall);
    }
    step.outcome = {t_end, trajectory.candidate(), step_in_progress_, error, step.report->order};
    return true;
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    ++counters.recoverable_failures;
    const double length = std::abs(step_in_progress_);
    int& count = step.rejections.recoverable;
    if (const char* reason =
            whyNoRetry(step, failure.code(), count, settings.max_recoverable_failures)) {
      fail(failure.code(), "%s with a step of %g, and %s", failure.what(), length, reason);
    }
    controller.rejectForFailure(length, count);
    record(step, "rejected", failure.what());
    return false;
  }
}

bool StepLoop::passesErrorTest(Step& step) {
  if (step.outcome.error <= 1) return true;
  ++counters.error_test_failures;
  int& count = step.rejections.error_test;
  if (const char* reason =
          whyNoRetry(step, ARK_ERR_FAILURE, count, settings.max_error_test_failures)) {
    fail(ARK_ERR_FAILURE, "the error is %.3g times the tolerance with a step of %g, and %s",
         step.outcome.error, std::abs(step.outcome.step), reason);
  }
  controller.rejectForError(step.outcome, count);
  record(step, "rejected", "error_test");
  return false;
}

// A root may mark where f changes, if only over a narrow range of y. A step that has passed one is
// therefore taken again to end just beyond it, so that f is sampled there.
bool StepLoop::endsAtFirstRoot(Step& step) {
  roots.forgetLookAhead();
  if (roots.count() == 0 || schedule.isFixed() || step.is_aimed_at_root || step.part < 1)
    return true;
  const double t = step.trajectory.time();
  const double length = std::abs(step.outcome.step);
  const double near =
      std::max(length * std::min(kPartNearRoot, kMoveNearRoot / moveOfCandidate(step.trajectory)),
               shortestStep(std::abs(t) + length));
  const double least = std::max(near, controller.settings().min_step);
  std::optional<double> root;
  try {
    root = roots.lookAhead(step.trajectory, t + schedule.direction() * least, step.end);
  } catch (const Failure& failure) {
    // Beyond tout the functions need not be numbers. Up to there, the search will meet it again.
    const bool is_undefined = failure.code() == ARK_RTFUNC_FAIL && failure.recoverable();
    if (!is_undefined || schedule.lead(step.end, step.horizon) <= 0) throw;
  }
  if (!root || schedule.lead(step.end, *root) <= near) return true;
  step.root = *root + schedule.direction() * near / 2;
  record(step, "rejected", "root");
  return false;
}

// Relaxation scales the step's increment, and its length with it. Where the end is prescribed, the
// length stays. Either way y leaves the solution a little, which must pass the error test too.
bool StepLoop::relaxes(Step& step) {
  if (!relaxation.isOn() || step.part < 1) return true;
  Trajectory& trajectory = step.trajectory;
  StepOutcome& outcome = step.outcome;
  const double t = trajectory.time();
  if (const auto found = relaxation.solve(trajectory, outcome.t, step.user_data)) {
    double t_end = t + found->factor * outcome.step;
    const std::optional<double> latest = schedule.latestEnd(t);
    if (latest && (outcome.t == *latest || schedule.lead(t_end, *latest) > 0)) t_end = *latest;
    const double lag = std::abs((t_end - t) / outcome.step - found->factor);
    if (!schedule.isFixed()) {
      outcome.error = std::max(outcome.error, found->error + lag * found->increment_norm);
      if (!passesErrorTest(step)) return false;
    }
    trajectory.relaxCandidate(found->factor, t_end);
    outcome.t = t_end;
    outcome.step = t_end - t;
    step.is_modified = true;
    return true;
  }
  ++relaxation.counters.failures;
  const double length = std::abs(outcome.step);
  if (const char* reason = whyNoRetry(step, kRelaxationFailure, step.rejections.relaxation,
                                      relaxation.settings.max_failures)) {
    fail(kRelaxationFailure, "relaxation finds no factor for a step of %g, and %s", length, reason);
  }
  controller.reject(relaxation.settings.failure_ratio * length);
  record(step, "rejected", "relaxation");
  return false;
}

bool StepLoop::keepsConstraints(Step& step) {
  Trajectory& trajectory = step.trajectory;
  VectorSpace& space = trajectory.space();
  N_Vector y = step.outcome.y;
  if (constraints.holdFor(space, y)) return true;
  const double move = std::clamp(moveOfCandidate(trajectory), kEpsilon, kMoveOfFullViolation);
  const Vector weights = space.borrow();
  space.scale(kMoveOfFullViolation / move, trajectory.weights(), weights);
  step.is_modified = true;
  if (constraints.enforce(space, y, weights)) return true;

  ++counters.constraint_failures;
  const double length = std::abs(step.outcome.step);
  if (const char* reason = whyNoRetry(step, ARK_CONSTR_FAIL, step.rejections.constraints,
                                      settings.max_constraint_failures)) {
    fail(ARK_CONSTR_FAIL, "a step of %g breaks the constraints, and %s", length, reason);
  }
  controller.reject(length * constraints.safeFraction(space, trajectory.state(), y));
  record(step, "rejected", "constraints");
  return false;
}

void StepLoop::chooseNextLength(const Step& step) {
  if (schedule.isFixed()) return;
  controller.accept(step.outcome, step.report->max_growth, step.report->growth_limit);
  limitStepAtRest(step);
  // Steps that pass the error test, yet stay at the rounding of t, would never arrive.
  stalled_steps_ = controller.length() <= 2 * shortestStep(step.outcome.t) ? stalled_steps_ + 1 : 0;
  if (stalled_steps_ < kMaxStalledSteps && controller.length() > shortestPart(step.end)) return;
  stalled_steps_ = 0;
  fail(last_rejection_, "%s kept the steps at the rounding of t",
       last_rejection_ == ARK_CONSTR_FAIL   ? "the constraints have"
       : last_rejection_ == ARK_ERR_FAILURE ? "the error test has"
                                            : "recoverable failures have");
}

// While nothing moves, the error estimate says nothing of what is to come, such as a pulse. Beyond
// the first output the steps may double. Later outputs do not count: they must not change the run.
void StepLoop::limitStepAtRest(const Step& step) {
  const double beyond = std::abs(step.end - first_time_) - first_span_;
  const double longest = std::max(first_span_ / kStepsAtRest, beyond);
  if (controller.length() <= longest) return;
  Trajectory& trajectory = step.trajectory;
  const double move = moveOfCandidate(trajectory);
  const double size = trajectory.space().norm(trajectory.state(), trajectory.weights());
  if (move < kMoveAtRest) controller.limit(longest, "rest");
  if (move < kPartOfSizeNearRest * size) controller.limit(std::max(first_span_, beyond), "rest");
}

// Otherwise the candidate becomes the start of the next part.
bool StepLoop::isLastPart(Step& step) {
  step.rest -= step.part;
  if (step.rest == 0) return true;
  record(step, "part");
  step.trajectory.acceptPart();
  step.trajectory.beginStep(tolerances);
  step.rejections = {};
  return false;
}

void StepLoop::showCandidate(Step& step) const {
  const StepOutcome& outcome = step.outcome;
  if (settings.postprocess) {
    step.is_modified = true;
    settings.postprocess(outcome.t, outcome.y);
    if (!std::isfinite(step.trajectory.space().norm(outcome.y, step.trajectory.weights()))) {
      fail(ARK_POSTPROCESS_STEP_FAIL,
           "the step post-processing function left values that are not finite");
    }
  }
  if (settings.before_accepting) settings.before_accepting(outcome.t, outcome.y);
}

void StepLoop::accept(Step& step) {
  const StepOutcome& outcome = step.outcome;
  const double length = outcome.t - step.trajectory.time();
  step.trajectory.accept();
  if (step.is_modified) roots.forgetLookAhead();
  // The caller may change f at a stop time.
  if (step.is_modified || schedule.stopTime() == outcome.t) step.trajectory.forgetSlope();
  const long jacobians = step.trajectory.work().jacobian_evals;
  if (std::exchange(counters.jacobians, jacobians) != jacobians) {
    counters.steps_before_jacobian = counters.steps;
  }
  if (++counters.steps == 1) counters.first_step = length;
  if (step.report->is_explicit) ++counters.explicit_steps;
  counters.last_step = length;
  accumulated.largest = std::max(accumulated.largest, outcome.error);
  accumulated.sum += outcome.error;
  accumulated.integral += outcome.error * std::abs(length);

  N_Vector y = step.trajectory.state();
  if (settings.after_accepting) settings.after_accepting(outcome.t, y);
  if (settings.monitor != nullptr) {
    const int status = settings.monitor(outcome.t, length, y, settings.monitor_data);
    if (status != 0) fail(ARK_POSTPROCESS_STEP_FAIL, "the monitor returned %d", status);
  }
}

void StepLoop::record(const Step& step, const char* outcome, const char* reason) {
  if (!trace.isOn()) return;
  Trace::Row row{
      counters.steps + 1, step.trajectory.time(), step_in_progress_, step.bound, outcome, reason};
  row.report = step.report ? &*step.report : nullptr;
  row.error = step.outcome.error;
  const ControllerSettings& bounds = controller.settings();
  const double wanted = controller.length();
  const double next = std::clamp(wanted, bounds.min_step, bounds.max_step);
  row.next_length = schedule.isFixed() ? schedule.fixedStep() : schedule.direction() * next;
  row.next_bound = schedule.isFixed() ? "fixed" : boundOf(controller, next);
  trace.write(row, step.trajectory.work());
}

}  // namespace exprb
