#include "driver/step_taker.hpp"

#include <algorithm>
#include <cmath>

#include "driver/time_rounding.hpp"

namespace exprb {
namespace {

constexpr int kMaxStalledSteps = 50;
// The weights are those of the step's start, but in a long step a component may fall so far that
// they say nothing about its end. They may be too lenient there by this factor.
constexpr double kAllowedFall = 3;
// Of the way to the first output, when the Stepper has no suggestion.
constexpr double kFallbackFirstStep = 1e-6;

}  // namespace

void StepTaker::advance(Trajectory& trajectory, double t_far, void* user_data) {
  const double t = trajectory.time();
  tolerances.chooseDefaults(schedule.isFixed());
  trajectory.beginStep(tolerances);
  checkToleranceIsAttainable(trajectory);
  if (!schedule.isFixed() && controller.length() == 0) chooseFirstStep(trajectory, t_far);

  rejections_ = {};
  for (;;) {
    const double t_end = planEnd(trajectory);
    const std::optional<StepReport> report = attempt(trajectory, t_end);
    if (!report) continue;
    const StepOutcome outcome{t_end, trajectory.candidate(), t_end - t, report->error,
                              report->order};
    if (!passesErrorTest(t, outcome) || !keepsConstraints(trajectory, outcome)) continue;
    if (!schedule.isFixed()) {
      controller.accept(outcome, report->max_growth);
      checkProgress(t_end);
    }
    complete(trajectory, outcome, user_data);
    return;
  }
}

double StepTaker::nextStep() const {
  if (schedule.isFixed()) return schedule.fixedStep();
  if (controller.length() == 0) return settings.first_step;
  return std::copysign(controller.lengthFrom(0), schedule.direction());
}

void StepTaker::checkToleranceIsAttainable(Trajectory& trajectory) {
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

void StepTaker::chooseFirstStep(Trajectory& trajectory, double t_far) {
  double length = settings.first_step * schedule.direction();
  if (length < 0)
    fail(ARK_ILL_INPUT, "the first step %g points away from tout", settings.first_step);
  if (length == 0) {
    try {
      length = trajectory.suggestFirstStep(t_far);
    } catch (const Failure& failure) {
      if (!failure.recoverable()) throw;
    }
  }
  if (!(length > 0 && std::isfinite(length))) {
    length = kFallbackFirstStep * std::abs(t_far - trajectory.time());
  }
  controller.restart(length);
}

double StepTaker::stableLength(Trajectory& trajectory) const {
  if (settings.stability == nullptr) return kInfinity;
  const double t = trajectory.time();
  double step = 0;
  const int status = settings.stability(trajectory.state(), t, &step, settings.stability_data);
  if (status != 0) fail(ARK_ILL_INPUT, "the stability function returned %d", status);
  const double length = settings.stability_fraction * std::abs(step);
  if (length == 0) return kInfinity;
  if (!(length >= shortestStep(t))) fail(ARK_ILL_INPUT, "the stability function gave %g", step);
  return length;
}

double StepTaker::planEnd(Trajectory& trajectory) {
  const double t = trajectory.time();
  if (schedule.isFixed()) return schedule.endOfFixedStep(t);
  const double stable = stableLength(trajectory);
  const double accurate = controller.lengthFrom(t);
  ++(stable < accurate ? counters.stability_limited : counters.accuracy_limited);
  return schedule.endOfAdaptiveStep(t, std::min(accurate, stable),
                                    std::min(controller.settings().max_step, stable));
}

// Null if a shorter step may be tried.
const char* StepTaker::whyNoRetry(double t, double length, int count, int limit) const {
  if (schedule.isFixed()) return "a fixed step cannot be cut";
  if (controller.isShortest(t, length)) return "no shorter step is possible or allowed";
  return count >= limit ? "the step has failed too often" : nullptr;
}

std::optional<StepReport> StepTaker::attempt(Trajectory& trajectory, double t_end) {
  if (!std::isfinite(t_end)) fail(ARK_ILL_INPUT, "the time has overflowed");
  ++counters.attempts;
  try {
    StepReport report = trajectory.attempt(t_end, !schedule.isFixed());
    if (!schedule.isFixed() && report.error <= 1) {
      report.error = std::max(report.error, trajectory.errorAtCandidate(tolerances) / kAllowedFall);
    }
    return report;
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    ++counters.recoverable_failures;
    const double length = std::abs(t_end - trajectory.time());
    const int count = ++rejections_.recoverable;
    if (const char* reason =
            whyNoRetry(trajectory.time(), length, count, settings.max_recoverable_failures)) {
      fail(failure.code(), "%s with a step of %g, and %s", failure.what(), length, reason);
    }
    controller.rejectForFailure(length, count);
    return std::nullopt;
  }
}

bool StepTaker::passesErrorTest(double t, const StepOutcome& outcome) {
  if (outcome.error <= 1) return true;
  ++counters.error_test_failures;
  const double length = std::abs(outcome.step);
  const int count = ++rejections_.error_test;
  if (const char* reason = whyNoRetry(t, length, count, settings.max_error_test_failures)) {
    fail(ARK_ERR_FAILURE, "the error is %.3g times the tolerance with a step of %g, and %s",
         outcome.error, length, reason);
  }
  controller.rejectForError(outcome, count);
  return false;
}

bool StepTaker::keepsConstraints(Trajectory& trajectory, const StepOutcome& outcome) {
  VectorSpace& space = trajectory.space();
  if (constraints.holdFor(space, outcome.y)) return true;
  // A violation is negligible only if it is small beside the step's move too. Otherwise ever
  // shorter steps would creep along a constraint that the solution crosses.
  constexpr double kLeastMove = 5;  // In tolerances.
  const Vector weights = space.borrow();
  space.linearSum(1, outcome.y, -1, trajectory.state(), weights);
  const double move = std::clamp(space.norm(weights, trajectory.weights()), kEpsilon, kLeastMove);
  space.scale(kLeastMove / move, trajectory.weights(), weights);
  if (constraints.enforce(space, outcome.y, weights)) return true;
  ++counters.constraint_failures;
  const double length = std::abs(outcome.step);
  if (const char* reason = whyNoRetry(trajectory.time(), length, ++rejections_.constraint,
                                      settings.max_constraint_failures)) {
    fail(ARK_CONSTR_FAIL, "a step of %g breaks the constraints, and %s", length, reason);
  }
  controller.reject(length *
                    constraints.safeFraction(trajectory.space(), trajectory.state(), outcome.y));
  return false;
}

// Steps that pass the error test, yet stay at the rounding of t, would never arrive.
void StepTaker::checkProgress(double t) {
  stalled_steps_ = controller.length() <= 2 * shortestStep(t) ? stalled_steps_ + 1 : 0;
  if (stalled_steps_ < kMaxStalledSteps) return;
  stalled_steps_ = 0;
  fail(ARK_ERR_FAILURE, "the steps have shrunk to the rounding of t");
}

void StepTaker::complete(Trajectory& trajectory, const StepOutcome& outcome, void* user_data) {
  if (settings.postprocess != nullptr) {
    const int status = settings.postprocess(outcome.t, outcome.y, user_data);
    if (status != 0) {
      fail(ARK_POSTPROCESS_STEP_FAIL, "the step post-processing function returned %d", status);
    }
    if (!std::isfinite(trajectory.space().norm(outcome.y, trajectory.weights()))) {
      fail(ARK_POSTPROCESS_STEP_FAIL,
           "the step post-processing function left values that are not finite");
    }
  }
  trajectory.accept();
  if (++counters.steps == 1) counters.first_step = outcome.step;
  counters.last_step = outcome.step;
  accumulated.largest = std::max(accumulated.largest, outcome.error);
  accumulated.sum += outcome.error;
  accumulated.integral += outcome.error * std::abs(outcome.step);
  if (settings.monitor != nullptr) {
    const int status =
        settings.monitor(outcome.t, outcome.step, trajectory.state(), settings.monitor_data);
    if (status != 0) fail(ARK_POSTPROCESS_STEP_FAIL, "the monitor returned %d", status);
  }
}

}  // namespace exprb
