#pragma once

#include <memory>
#include <optional>

#include "driver/progress_line.hpp"
#include "driver/step_loop.hpp"
#include "driver/trajectory.hpp"

namespace exprb {

// One run of one problem, with its settings. It has the StepLoop extend the Trajectory until a
// root, the stop time or the output time is reached.
class Integrator {
 public:
  static constexpr long kDefaultMaxSteps = 500;  // ARKODE's.

  Integrator(ProblemDefinition definition, double t0, N_Vector y0);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  // Returns ARK_SUCCESS, ARK_TSTOP_RETURN or ARK_ROOT_RETURN. If a step fails, the outputs receive
  // the last accepted state before the exception leaves.
  int evolve(double t_out, bool one_step, N_Vector y_out, double& t_returned);

  // Makes the method ahead of the first step, and refuses settings that do not fit together.
  void initialize();

  // Solves any algebraic equations where evolve() last returned, and goes on from that state.
  void makeConsistent(N_Vector y);

  // The solution (derivative 0) or a derivative of it, inside the last step.
  void output(double t, int derivative, N_Vector out);

  // Goes on from another state, with the same step length and counters, and no stop time.
  void reset(double t, N_Vector y);
  // The same with vectors of another length, and without constraints.
  void resize(double t, N_Vector y, double step_scale);
  // Begins a new run with the same settings.
  void reinitialize(double t, N_Vector y);

  void setStopTime(double t);
  void setBreakpoints(std::vector<double> times);
  void setDirection(double direction);
  void setTraceFile(std::FILE* file) { stepping_.trace.setFile(file, work_); }
  void setMaxSteps(long steps) { max_steps_ = steps; }
  long maxSteps() const { return max_steps_; }

  const ProblemDefinition& definition() const { return definition_; }
  const MethodSettings& method() const { return method_; }
  // For changes, which the next step takes up. Refused inside a callback.
  ProblemDefinition& editDefinition();
  MethodSettings& editMethod();
  // A callback may change the hooks. That of the right-hand side needs an OdeDefinition.
  void setStageHook(StateHook hook);
  void setAttemptHook(StateHook hook) { method_.postprocess_attempt = std::move(hook); }
  void setRhsHook(StateHook hook);
  void setUserData(void* user_data) {
    definition_.user_data = user_data;
    trajectory_->forgetSlope();
  }
  void setOuterForcing(std::function<void(double, N_Vector)> add) {
    definition_.add_outer_forcing = std::move(add);
    trajectory_->forgetSlope();
  }

  // Refuses a call that comes from one of this integrator's callbacks.
  void requireIdle() const;

  Trajectory& trajectory() { return *trajectory_; }
  VectorSpace& space() { return trajectory_->space(); }
  StepLoop& stepping() { return stepping_; }
  RootFinder& roots() { return stepping_.roots; }
  ProgressLine& progress() { return progress_; }
  WorkCounters& work() { return work_; }

 private:
  // Where evolve() returns, and with what code.
  struct ReturnPoint {
    int code;
    double t;
  };

  // A step that ARKODE's post-step function has seen cannot be given up for a new stop time. So
  // such steps end at tout.
  bool stepsAreFinal() const { return static_cast<bool>(stepping_.settings.before_accepting); }
  void beginRun(double t_out);
  void checkRequest(double t_out, bool one_step);
  ReturnPoint stepUntilReturn(double t_out, bool one_step);
  std::optional<ReturnPoint> findReturnPoint(double t_out, bool one_step);
  void showProgress(double t_out);
  double horizon(double t_out) const;
  void forgetPast(double t);

  ProblemDefinition definition_;
  MethodSettings method_;
  WorkCounters work_;
  std::unique_ptr<Trajectory> trajectory_;
  StepLoop stepping_;
  ProgressLine progress_;
  long max_steps_ = kDefaultMaxSteps;  // For one call of evolve(); negative: no limit.
  double t_returned_ = 0;
  bool evolving_ = false;
};

}  // namespace exprb
