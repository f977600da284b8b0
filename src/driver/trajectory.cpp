#include "driver/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "driver/time_rounding.hpp"

namespace exprb {

void requireFiniteEntries(VectorSpace& space, N_Vector x, const char* name) {
  // Zero weights keep large entries from overflowing, and turn an infinite one into NaN.
  const Vector zero = space.borrow();
  space.fill(0, zero);
  if (space.norm(x, zero) != 0) fail(ARK_ILL_INPUT, "%s has an entry that is not finite", name);
}

// Marks a call into the Stepper, which the callbacks that it makes must not enter again. If the
// call throws, the Stepper is taken to know nothing.
class Trajectory::Use {
 public:
  explicit Use(Trajectory& owner) : owner_(owner) {
    if (owner.in_use_) fail(ARK_ILL_INPUT, "it cannot be called from a callback inside a step");
    owner.in_use_ = true;
  }
  Use(const Use&) = delete;
  Use& operator=(const Use&) = delete;
  ~Use() {
    owner_.in_use_ = false;
    owner_.held_ = result_;
  }

  void leaves(Held held) { result_ = held; }

 private:
  Trajectory& owner_;
  Held result_ = Held::kNothing;
};

Trajectory::Trajectory(double t, N_Vector y, const ProblemDefinition& definition,
                       const MethodSettings& settings, WorkCounters& counters)
    : definition_(definition),
      settings_(settings),
      counters_(counters),
      space_(y),
      start_state_(space_.borrow()),
      start_weights_(space_.borrow()),
      state_(space_.borrow()),
      weights_(space_.borrow()),
      candidate_(space_.borrow()) {
  restart(t, y);
}

// After a restart, the time that the old run would have counted as its end still counts as such.
double Trajectory::rounding() const {
  return timeRounding(time_, hasStep() ? last_length_ : std::min(last_length_, std::abs(time_)));
}

bool Trajectory::covers(double t) const {
  const double slack = std::max(rounding(), timeRounding(start_time_, time_ - start_time_));
  return t >= std::min(start_time_, time_) - slack && t <= std::max(start_time_, time_) + slack;
}

N_Vector Trajectory::weights() const {
  if (step_begun_) return weights_;
  return hasStep() ? static_cast<N_Vector>(start_weights_) : nullptr;
}

void Trajectory::restart(double t, N_Vector y) {
  const Use use(*this);
  requireFiniteEntries(space_, y, "the initial state");
  space_.copy(y, state_);
  start_time_ = time_ = step_end_ = t;
  step_begun_ = false;
}

void Trajectory::truncate(double t) {
  stateAt(t, candidate_);
  std::swap(state_, candidate_);
  time_ = t;
}

void Trajectory::discardStepper() {
  const Use use(*this);
  stepper_.reset();
}

void Trajectory::discardIdleStepper() noexcept {
  if (in_use_) return;
  stepper_.reset();
  held_ = Held::kNothing;
}

OneStepMethod& Trajectory::stepper() {
  if (!stepper_) stepper_ = makeExponentialRosenbrock(space_, definition_, settings_, counters_);
  return *stepper_;
}

void Trajectory::beginStep(const Tolerances& tolerances) {
  step_begun_ = false;
  if (held_ != Held::kLastStep) held_ = Held::kNothing;
  tolerances.computeWeights(space_, state_, definition_.user_data, weights_);
  step_begun_ = true;
}

// Repeated attempts share one start, and with it the Jacobian.
void Trajectory::startAtCurrentPoint() {
  if (held_ == Held::kCurrentPoint || held_ == Held::kCandidate) return;
  stepper().start(time_, state_, weights_);
}

double Trajectory::suggestFirstStep(double t_far) {
  Use use(*this);
  startAtCurrentPoint();
  const double length = std::abs(stepper().suggestFirstStep(t_far));
  use.leaves(Held::kCurrentPoint);
  return length;
}

StepReport Trajectory::attempt(double t_end, bool estimate) {
  Use use(*this);
  startAtCurrentPoint();
  const StepReport report = stepper().attempt(t_end, estimate, candidate_, false);
  if (!std::isfinite(report.error) || !std::isfinite(space_.norm(candidate_, weights_))) {
    failRecoverably(ARK_ERR_FAILURE, "the step gave values that are not finite");
  }
  candidate_time_ = t_end;
  candidate_estimated_ = estimate;
  use.leaves(Held::kCandidate);
  return report;
}

double Trajectory::errorAtCandidate(const Tolerances& tolerances) {
  const Vector weights = space_.borrow();
  tolerances.computeWeights(space_, candidate_, definition_.user_data, weights);
  return space_.norm(stepper().localError(), weights);
}

// Only handles move, so the vectors that the Stepper points to keep their contents.
void Trajectory::accept() {
  std::swap(start_state_, state_);
  std::swap(state_, candidate_);
  std::swap(start_weights_, weights_);
  start_time_ = time_;
  time_ = step_end_ = candidate_time_;
  last_length_ = std::abs(time_ - start_time_);
  step_estimated_ = candidate_estimated_;
  step_begun_ = false;
  held_ = held_ == Held::kCandidate ? Held::kLastStep : Held::kNothing;
}

void Trajectory::replay(bool estimate) {
  const Vector end_state = space_.borrow();
  stepper().start(start_time_, start_state_, start_weights_);
  stepper().attempt(step_end_, estimate, end_state, true);
  step_estimated_ = estimate;
}

void Trajectory::statesAt(Span<const double> times, Span<const N_Vector> states) {
  std::size_t first = 0;
  std::size_t last = times.size();
  while (last > 0 && (!hasStep() || std::abs(times[last - 1] - time_) <= rounding())) {
    space_.copy(state_, states[--last]);
  }
  const double direction = time_ > start_time_ ? 1 : -1;
  while (first < last && (times[first] - start_time_) * direction <= 0) {
    space_.copy(start_state_, states[first++]);
  }
  if (first == last) return;

  Use use(*this);
  if (held_ != Held::kLastStep) replay(step_estimated_);
  stepper().statesAt({&times[first], last - first}, {&states[first], last - first});
  use.leaves(Held::kLastStep);
}

N_Vector Trajectory::localError() {
  if (!hasStep()) fail(ARK_ILL_INPUT, "no step has been taken yet");
  if (settings_.table.embedded_order == 0) {
    fail(ARK_ILL_INPUT, "table \"%s\" has no error estimate", settings_.table.name.c_str());
  }
  Use use(*this);
  if (held_ != Held::kLastStep || !step_estimated_) replay(true);
  use.leaves(Held::kLastStep);
  return stepper().localError();
}

void Trajectory::derivative(double t, N_Vector y, const Tolerances& tolerances, N_Vector out) {
  const Vector weights = space_.borrow();
  tolerances.computeWeights(space_, y, definition_.user_data, weights);
  Use use(*this);
  stepper().derivative(t, y, weights, out);
  use.leaves(held_);
}

}  // namespace exprb
