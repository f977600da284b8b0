#pragma once

#include <optional>
#include <utility>
#include <vector>

namespace exprb {

// Where steps end: the direction of the run, the stop time, the breakpoints of the data and the
// grid of fixed steps.
class Schedule {
 public:
  // 1 or -1, and 0 until a run has begun.
  double direction() const { return direction_; }
  void setDirection(double direction) { direction_ = direction; }
  // How far a lies beyond b in the direction of the run.
  double lead(double a, double b) const { return (a - b) * direction_; }

  const std::optional<double>& stopTime() const { return stop_time_; }
  void setStopTime(std::optional<double> t) { stop_time_ = t; }

  // An output time that adaptive steps must not pass.
  void setOutputTime(std::optional<double> t) { output_time_ = t; }

  // In ascending order, whatever the direction.
  void setBreakpoints(std::vector<double> times) { breakpoints_ = std::move(times); }
  // The first that is far enough beyond t to take a step to.
  std::optional<double> breakpointAfter(double t) const;
  bool isBreakpoint(double t) const;
  // The stop time, that output time or the next breakpoint. Where they differ only by rounding, it
  // is the stop time, or else the breakpoint.
  std::optional<double> latestEnd(double t) const;

  // Signed; 0 means adaptive steps.
  double fixedStep() const { return fixed_step_; }
  bool isFixed() const { return fixed_step_ != 0; }
  void setFixedStep(double step);

  // The end of the fixed step from t. It is a multiple of the step away from where such steps
  // began, so rounding errors do not add up. A breakpoint splits a step and leaves that grid alone.
  double endOfFixedStep(double t);

  // The end of a step from t of about this length. One that would nearly reach the stop time or a
  // breakpoint is stretched, to no more than longest. One that would leave a short rest is halved.
  double endOfAdaptiveStep(double t, double length, double longest) const;

 private:
  double gridTime(long index) const { return origin_ + static_cast<double>(index) * fixed_step_; }

  double direction_ = 0;
  std::optional<double> stop_time_;
  std::optional<double> output_time_;
  std::vector<double> breakpoints_;
  double fixed_step_ = 0;
  double origin_ = 0;
  long index_ = 0;  // Of the last grid time that has been reached.
};

}  // namespace exprb
