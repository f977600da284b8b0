#include "driver/integrator.hpp"

#include <cmath>
#include <utility>

#include "driver/control/time_rounding.hpp"
#include "driver/derivative_output.hpp"
#include "support/scoped_value.hpp"

namespace exprb {

Integrator::Integrator(ProblemDefinition definition, double t0, N_Vector y0)
    : definition_(std::move(definition)),
      trajectory_(std::make_unique<Trajectory>(t0, y0, definition_, method_, work_)) {
  definition_.constraints = stepping_.constraints.signs();
  forgetPast(t0);
  stepping_.accumulated = {t0};
}

int Integrator::evolve(double t_out, bool one_step, N_Vector y_out, double& t_returned) {
  requireIdle();
  const ScopedValue evolving(evolving_, true);
  if (!trajectory_->hasStep()) {
    t_returned = trajectory_->time();
    beginRun(t_out);
  }
  checkRequest(t_out, one_step);
  initialize();
  stepping_.schedule.setOutputTime(stepsAreFinal() && !one_step ? std::optional(t_out)
                                                                : std::nullopt);
  progress_.resume();
  try {
    const ReturnPoint point = stepUntilReturn(t_out, one_step);
    trajectory_->stateAt(point.t, y_out);
    t_returned = t_returned_ = point.t;
    if (point.code == ARK_TSTOP_RETURN) stepping_.schedule.setStopTime(std::nullopt);
    progress_.pause();
    return point.code;
  } catch (...) {
    progress_.pause();
    space().copy(trajectory_->state(), y_out);
    t_returned = t_returned_ = trajectory_->time();
    throw;
  }
}

Integrator::ReturnPoint Integrator::stepUntilReturn(double t_out, bool one_step) {
  try {
    // Roots are searched for from a consistent state.
    if (!trajectory_->hasStep() && trajectory_->mayHaveAlgebraicEquations()) {
      trajectory_->forgetSlope();
      stepping_.prepareState(*trajectory_, horizon(t_out), false);
    }
    for (long steps = 0;; ++steps) {
      if (const std::optional<ReturnPoint> point = findReturnPoint(t_out, one_step)) return *point;
      if (steps == max_steps_) {
        fail(ARK_TOO_MUCH_WORK, "%ld steps did not reach tout; call again, or raise the limit",
             steps);
      }
      stepping_.advance(*trajectory_, horizon(t_out), definition_.user_data);
      if (progress_.isOn()) showProgress(t_out);
    }
  } catch (const Failure& failure) {
    fail(failure.code(), "at t = %.15g, %s", trajectory_->time(), failure.what());
  }
}

// The first of a root, the stop time and the output time that the steps so far have reached.
std::optional<Integrator::ReturnPoint> Integrator::findReturnPoint(double t_out, bool one_step) {
  const Schedule& schedule = stepping_.schedule;
  const double t = trajectory_->time();
  const double rounding = trajectory_->rounding();
  const bool output_comes_first = !one_step && schedule.lead(t, t_out) > rounding;

  if (const auto root = roots().search(*trajectory_, t_returned_, output_comes_first ? t_out : t,
                                       definition_.user_data)) {
    return ReturnPoint{ARK_ROOT_RETURN, *root};
  }
  if (output_comes_first) return ReturnPoint{ARK_SUCCESS, t_out};
  if (const auto& stop = schedule.stopTime(); stop && schedule.lead(*stop, t) <= rounding) {
    return ReturnPoint{ARK_TSTOP_RETURN, *stop};
  }
  if (!one_step && schedule.lead(t_out, t) <= rounding) return ReturnPoint{ARK_SUCCESS, t_out};
  if (one_step && schedule.lead(t, t_returned_) > rounding) return ReturnPoint{ARK_SUCCESS, t};
  return std::nullopt;
}

void Integrator::showProgress(double t_out) {
  const StepCounters& counters = stepping_.counters;
  progress_.update({trajectory_->time(), counters.last_step, counters.steps,
                    stepping_.schedule.stopTime().value_or(t_out)});
}

// How far the run is known to go.
double Integrator::horizon(double t_out) const {
  const Schedule& schedule = stepping_.schedule;
  const double t = trajectory_->time();
  if (schedule.lead(t_out, t) <= shortestStep(t)) {
    t_out = t + schedule.direction() * std::max(1.0, std::abs(t));
  }
  const auto& stop = schedule.stopTime();
  return stop && schedule.lead(t_out, *stop) > 0 ? *stop : t_out;
}

void Integrator::beginRun(double t_out) {
  Schedule& schedule = stepping_.schedule;
  const double t = trajectory_->time();
  if (std::abs(t_out - t) > trajectory_->rounding()) {
    schedule.setDirection(t_out > t ? 1 : -1);
  } else if (stepping_.currentStep() != 0) {
    schedule.setDirection(stepping_.currentStep() > 0 ? 1 : -1);
  } else {
    fail(ARK_TOO_CLOSE, "tout = %.15g is too close to the initial time to start from", t_out);
  }
  if (const auto& stop = schedule.stopTime(); stop && schedule.lead(*stop, t) <= 0) {
    fail(ARK_ILL_INPUT, "the stop time %.15g is not ahead of t = %.15g", *stop, t);
  }
  if (!stepping_.constraints.holdFor(space(), trajectory_->state())) {
    fail(ARK_ILL_INPUT, "the initial state breaks the constraints");
  }
}

void Integrator::checkRequest(double t_out, bool one_step) {
  if (!one_step && stepping_.schedule.lead(t_out, trajectory_->time()) < 0 &&
      !trajectory_->covers(t_out)) {
    fail(ARK_ILL_INPUT, "tout = %.15g lies behind the last step, which began at %.15g", t_out,
         trajectory_->startTime());
  }
}

void Integrator::initialize() {
  if (!stepping_.schedule.isFixed() && method_.table.embedded_order == 0) {
    fail(ARK_ILL_INPUT, "table \"%s\" has no error estimate, so it needs a fixed step",
         method_.table.name.c_str());
  }
  trajectory_->method();
}

void Integrator::makeConsistent(N_Vector y) {
  requireIdle();
  const ScopedValue evolving(evolving_, true);
  if (trajectory_->hasStep()) {
    const Vector state = space().borrow();
    trajectory_->stateAt(t_returned_, state);
    trajectory_->restart(t_returned_, state);
    roots().restart();
  }
  const double t = trajectory_->time();
  const double direction = stepping_.schedule.direction() < 0 ? -1 : 1;
  trajectory_->forgetSlope();
  stepping_.prepareState(*trajectory_, t + direction * std::max(1.0, std::abs(t)), true);
  space().copy(trajectory_->state(), y);
}

void Integrator::output(double t, int derivative, N_Vector out) {
  if (derivative < 0 || derivative > kMaxOutputDerivative) {
    fail(ARK_BAD_K, "k = %d is not between 0 and %d", derivative, kMaxOutputDerivative);
  }
  if (!trajectory_->covers(t)) {
    fail(ARK_BAD_T, "t = %.15g is outside the last step, from %.15g to %.15g", t,
         trajectory_->startTime(), trajectory_->time());
  }
  if (derivative == 0) {
    trajectory_->stateAt(t, out);
  } else if (trajectory_->hasStep()) {
    differentiateOutput(*trajectory_, t, derivative, stepping_.tolerances, out);
  } else if (derivative == 1) {
    trajectory_->derivative(t, trajectory_->state(), stepping_.tolerances, out);
  } else {
    fail(ARK_BAD_K, "k = %d needs a step, and none has been taken", derivative);
  }
}

void Integrator::forgetPast(double t) {
  t_returned_ = t;
  stepping_.schedule.setStopTime(std::nullopt);
  roots().restart();
}

void Integrator::reset(double t, N_Vector y) {
  requireIdle();
  trajectory_->restart(t, y);
  forgetPast(t);
  stepping_.controller.restart(stepping_.controller.length());
}

void Integrator::resize(double t, N_Vector y, double step_scale) {
  requireIdle();
  auto resized = std::make_unique<Trajectory>(t, y, definition_, method_, work_);
  resized->space().setThreads(space().threads());
  if (trajectory_->marksStages()) resized->expectStageQuestions();
  trajectory_ = std::move(resized);
  const std::optional<double> stop = stepping_.schedule.stopTime();
  forgetPast(t);
  if (stop && stepping_.schedule.lead(*stop, t) > 0) stepping_.schedule.setStopTime(stop);
  stepping_.constraints.set(nullptr);
  stepping_.controller.restart(step_scale * stepping_.controller.length());
}

void Integrator::reinitialize(double t, N_Vector y) {
  reset(t, y);
  trajectory_->discardMethod();
  work_ = {};
  stepping_.trace.countFrom(work_);
  roots().resetCounter();
  stepping_.counters = {};
  stepping_.relaxation.counters = {};
  stepping_.accumulated = {t};
  stepping_.schedule.setDirection(0);
  stepping_.controller.restart(0);
}

// Steps overshoot an output time by far more than ARKODE's do. A stop time that the caller has not
// been taken past is therefore honoured, by going back to the last time returned.
void Integrator::setStopTime(double t) {
  Schedule& schedule = stepping_.schedule;
  if (trajectory_->hasStep() && schedule.lead(trajectory_->time(), t) > trajectory_->rounding()) {
    const bool can_go_back = !evolving_ && !stepsAreFinal();
    if (!can_go_back || schedule.lead(t, t_returned_) < 0) {
      fail(ARK_ILL_INPUT, "tstop = %.15g is behind the current time %.15g", t,
           can_go_back ? t_returned_ : trajectory_->time());
    }
    trajectory_->truncate(t_returned_);
  }
  schedule.setStopTime(t);
}

// A step that has passed one of them beyond the last time returned is given up from there.
void Integrator::setBreakpoints(std::vector<double> times) {
  requireIdle();
  Schedule& schedule = stepping_.schedule;
  schedule.setBreakpoints(std::move(times));
  if (!trajectory_->hasStep()) return;
  const double behind = t_returned_ - 2 * schedule.direction() * shortestStep(t_returned_);
  const std::optional<double> next = schedule.breakpointAfter(behind);
  if (next && schedule.lead(trajectory_->time(), *next) > trajectory_->rounding()) {
    trajectory_->truncate(t_returned_);
  }
}

void Integrator::setDirection(double direction) {
  Schedule& schedule = stepping_.schedule;
  if (trajectory_->hasStep() && direction != schedule.direction()) {
    fail(ARK_ILL_INPUT, "the direction can only change before the first step, or after a reset");
  }
  schedule.setDirection(direction);
  schedule.setFixedStep(direction * std::abs(schedule.fixedStep()));
  stepping_.settings.first_step = direction * std::abs(stepping_.settings.first_step);
}

ProblemDefinition& Integrator::editDefinition() {
  requireIdle();
  trajectory_->discardMethod();
  return definition_;
}

MethodSettings& Integrator::editMethod() {
  requireIdle();
  trajectory_->discardMethod();
  return method_;
}

void Integrator::setStageHook(StateHook hook) {
  if (!evolving_) trajectory_->discardMethod();
  method_.postprocess_stage = std::move(hook);
}

void Integrator::setRhsHook(StateHook hook) {
  std::get<OdeDefinition>(definition_.equations).before_rhs = std::move(hook);
}

void Integrator::requireIdle() const {
  if (evolving_) fail(ARK_ILL_INPUT, "it cannot be called from a callback of the same integrator");
}

}  // namespace exprb
