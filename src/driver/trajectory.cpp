#include "driver/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "driver/control/time_rounding.hpp"
#include "problem/step_interval.hpp"
#include "support/scoped_value.hpp"

namespace exprb {

void requireFiniteEntries(VectorSpace& space, N_Vector x, const char* name) {
  // Zero weights keep large entries from overflowing, and turn an infinite one into NaN.
  const Vector zero = space.borrow();
  space.fill(0, zero);
  if (space.norm(x, zero) != 0) fail(ARK_ILL_INPUT, "%s has an entry that is not finite", name);
}

// Marks a call into the method, which the callbacks that it makes must not enter again. If the
// call throws, the method is taken to know nothing.
class Trajectory::MethodCall {
 public:
  explicit MethodCall(Trajectory& owner) : owner_(owner) {
    if (owner.in_method_) fail(ARK_ILL_INPUT, "it cannot be called from a callback inside a step");
    owner.in_method_ = true;
  }
  MethodCall(const MethodCall&) = delete;
  MethodCall& operator=(const MethodCall&) = delete;
  ~MethodCall() {
    owner_.in_method_ = false;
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

double Trajectory::callbackTime() const {
  const SolvePoint* point = in_method_ ? solvePoint() : nullptr;
  return point != nullptr ? point->stage_time.value_or(point->t) : time_;
}

int Trajectory::methodOrder() const {
  const auto table = next_.is_explicit ? explicitTableFor(definition_, settings_) : nullptr;
  return table ? table->order() : settings_.table.order;
}

StageIndex Trajectory::askStage() {
  marks_stages_ = stage_was_asked_ = true;
  const ButcherTable::Shared table = explicitTableFor(definition_, settings_);
  if (const auto index = table && method_ ? method_->stageIndex() : std::nullopt) return *index;
  const int count = table ? static_cast<int>(table->stages()) : 3;
  const Stage stage = in_method_ ? stage_
                      : counters_.explicit_rhs_evals + counters_.implicit_rhs_evals > 0
                          ? Stage::kLast
                          : Stage::kFirst;
  return {stage == Stage::kLast ? count - 1 : std::min(static_cast<int>(stage), count - 1), count};
}

N_Vector Trajectory::lastingState() {
  if (lasting_state_ == nullptr) {
    lasting_state_ = space_.borrow();
    space_.copy(state_, lasting_state_);
  }
  return lasting_state_;
}

// Only handles move, so the vectors that the method points to keep their contents.
void Trajectory::takeCandidate() {
  std::swap(state_, candidate_);
  if (lasting_state_ != nullptr) space_.copy(state_, lasting_state_);
}

void Trajectory::restart(double t, N_Vector y) {
  const MethodCall call(*this);
  requireFiniteEntries(space_, y, "the initial state");
  space_.copy(y, candidate_);
  takeCandidate();
  start_time_ = time_ = t;
  if (method_is_outdated_) method_.reset();
  settings_of_last_step_.reset();
  last_ = {};
  last_.relaxed_end = t;
  forgetSlope();
  step_begun_ = is_consistent_ = false;
}

void Trajectory::truncate(double t) {
  stateAt(t, candidate_);
  takeCandidate();
  time_ = t;
  forgetSlope();
}

void Trajectory::discardMethod() {
  const MethodCall call(*this);
  method_.reset();
  is_consistent_ = false;
  if (hasStep() && !settings_of_last_step_) settings_of_last_step_ = settings_;
}

void Trajectory::discardIdleMethod() noexcept {
  if (in_method_) return;
  method_.reset();
  held_ = Held::kNothing;
}

OneStepMethod& Trajectory::method() {
  if (!method_) {
    method_ = makeMethod(space_, definition_, settings_, counters_);
    method_is_outdated_ = false;
  }
  return *method_;
}

void Trajectory::beginStep(const Tolerances& tolerances) {
  step_begun_ = false;
  if (method_is_outdated_) discardIdleMethod();
  if (held_ != Held::kLastStep) {
    held_ = Held::kNothing;
    slope_holds_ = false;
  }
  tolerances.computeWeights(space_, state_, definition_.user_data, weights_);
  step_begun_ = true;
}

// Repeated attempts share one start, and with it the Jacobian.
void Trajectory::startAtCurrentPoint() {
  if (held_ == Held::kCurrentPoint || held_ == Held::kCandidate) return;
  method().start(time_, state_, weights_);
}

bool Trajectory::mayHaveAlgebraicEquations() const {
  if (definition_.id) return true;
  const auto* ode = std::get_if<OdeDefinition>(&definition_.equations);
  return ode != nullptr ? ode->mass.solver != nullptr
                        : std::get<IbvpDefinition>(definition_.equations).mass.has_value();
}

void Trajectory::makeConsistent(const Tolerances& tolerances, double t_far, bool data_may_jump,
                                double harmless) {
  if (!mayHaveAlgebraicEquations() || is_consistent_ || (slope_holds_ && !data_may_jump)) return;
  // The weights follow the state, and may then ask for more.
  constexpr int kMostRounds = 3;
  for (int round = 0; round < kMostRounds; ++round) {
    MethodCall call(*this);
    startAtCurrentPoint();
    const bool is_algebraic = method().hasAlgebraicEquations();
    if (isExplicitProgram() && (is_algebraic || definition_.id)) {
      fail(ARK_ILL_INPUT,
           "the mass matrix is singular, and explicit steps cannot solve algebraic equations: give "
           "the right-hand side as fi");
    }
    if (!is_algebraic || method().makeConsistent(t_far, round == 0 ? harmless : 1) == 0) {
      call.leaves(Held::kCurrentPoint);
      break;
    }
    forgetSlope();
    if (lasting_state_ != nullptr) space_.copy(state_, lasting_state_);
    tolerances.computeWeights(space_, state_, definition_.user_data, weights_);
  }
  is_consistent_ = true;
}

double Trajectory::suggestFirstStep(double t_far) {
  MethodCall call(*this);
  startAtCurrentPoint();
  const double length = std::abs(method().suggestFirstStep(t_far));
  call.leaves(Held::kCurrentPoint);
  return length;
}

StepReport Trajectory::attempt(double t_end, bool estimate, StepContext context) {
  MethodCall call(*this);
  is_consistent_ = false;
  context.avoids_start = context.avoids_start || (time_ == last_.end && last_.context.avoids_end);
  context.continues = std::exchange(slope_holds_, false) && !context.avoids_start;
  context.takes_all_stages = marks_stages_;
  startAtCurrentPoint();
  method().prepare(context);
  const StepReport report = method().attempt(t_end, estimate, candidate_, false);
  const bool is_complete = report.error <= 1;
  if (is_complete) finishAttempt(t_end, context, report.is_explicit);
  if (!std::isfinite(is_complete ? space_.norm(candidate_, weights_) : report.error)) {
    failRecoverably(ARK_ERR_FAILURE, "the step gave values that are not finite");
  }
  next_ = {t_end, estimate, report.is_explicit, context, t_end};
  call.leaves(Held::kCandidate);
  return report;
}

void Trajectory::markFirstStage(double t_far) {
  if (!marks_stages_ || isExplicitProgram()) return;
  const ScopedValue stage(stage_, Stage::kFirst);
  try {
    derivative(justAfter(time_, t_far), state_, candidate_);
  } catch (const Failure& failure) {
    // The attempt will meet a recoverable failure again. ARK_BAD_K: f gives no y'.
    if (!failure.recoverable() && failure.code() != ARK_BAD_K) throw;
  }
}

// What a Runge-Kutta method does in its last stage, for a step that has none.
void Trajectory::finishAttempt(double t_end, const StepContext& context, bool is_explicit) {
  const ScopedValue stage(stage_, Stage::kLast);
  if (!is_explicit && settings_.postprocess_attempt) {
    settings_.postprocess_attempt(t_end, candidate_);
  }
  if (!marks_stages_ || (is_explicit && isExplicitProgram())) return;
  const Vector slope = space_.borrow();
  try {
    method().derivative(context.avoids_end ? justAfter(t_end, time_) : t_end, candidate_, weights_,
                        slope);
  } catch (const Failure& failure) {
    if (failure.code() != ARK_BAD_K) throw;
  }
}

double Trajectory::errorAtCandidate(const Tolerances& tolerances) {
  const Vector weights = space_.borrow();
  tolerances.computeWeights(space_, candidate_, definition_.user_data, weights);
  return space_.norm(method().localError(), weights);
}

void Trajectory::candidateStatesAt(Span<const double> times, Span<const N_Vector> states) {
  if (times.back() == time_) return space_.copy(state_, states.back());
  std::size_t count = times.size();
  if (times.back() == next_.end) space_.copy(candidate_, states[--count]);
  if (count == 0) return;
  MethodCall call(*this);
  method().statesAt({times.data(), count}, {states.data(), count});
  call.leaves(Held::kCandidate);
}

void Trajectory::relaxCandidate(double factor, double t_end) {
  space_.linearSum(1, candidate_, -1, state_, candidate_);
  space_.linearSum(1, state_, factor, candidate_, candidate_);
  next_.relaxation = factor;
  next_.relaxed_end = t_end;
}

void Trajectory::accept() {
  std::swap(start_state_, state_);
  takeCandidate();
  marks_stages_ = stage_was_asked_;
  std::swap(start_weights_, weights_);
  last_ = next_;
  settings_of_last_step_.reset();
  start_time_ = std::exchange(time_, last_.relaxed_end);
  last_length_ = std::abs(time_ - start_time_);
  step_begun_ = false;
  slope_holds_ = held_ == Held::kCandidate && (last_.is_explicit || !settings_.postprocess_attempt);
  held_ = held_ == Held::kCandidate ? Held::kLastStep : Held::kNothing;
}

void Trajectory::acceptPart() {
  takeCandidate();
  held_ = Held::kNothing;
  forgetSlope();
}

// A table that was chosen since could miss the tolerance by far with a step of this length.
void Trajectory::repeatLastStep(bool estimate) {
  if (settings_of_last_step_) {
    settings_of_last_step_->engine = settings_.engine;
    settings_of_last_step_->postprocess_stage = settings_.postprocess_stage;
    method_ = makeMethod(space_, definition_, *settings_of_last_step_, counters_);
    method_is_outdated_ = true;
  }
  const Vector end_state = space_.borrow();
  forgetSlope();
  last_.context.continues = false;
  last_.context.repeats_explicit = last_.is_explicit;
  method().start(start_time_, start_state_, start_weights_);
  method().prepare(last_.context);
  method().attempt(last_.end, estimate, end_state, true);
  last_.has_estimate = estimate;
}

// The method's solution, stretched in t and in y so that it ends where the relaxed step does.
void Trajectory::relaxedStateAt(double t, N_Vector state) {
  const double theta = (t - start_time_) / (last_.relaxed_end - start_time_);
  const double unrelaxed = start_time_ + theta * (last_.end - start_time_);
  method().statesAt({&unrelaxed, 1}, {&state, 1});
  space_.linearSum(1 - last_.relaxation, start_state_, last_.relaxation, state, state);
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

  MethodCall call(*this);
  if (held_ != Held::kLastStep) repeatLastStep(last_.has_estimate);
  if (last_.relaxation == 1) {
    method().statesAt({&times[first], last - first}, {&states[first], last - first});
  } else {
    for (std::size_t i = first; i < last; ++i) relaxedStateAt(times[i], states[i]);
  }
  call.leaves(Held::kLastStep);
}

N_Vector Trajectory::localError() {
  if (!hasStep()) fail(ARK_ILL_INPUT, "no step has been taken yet");
  if (settings_.table.embedded_order == 0) {
    fail(ARK_ILL_INPUT, "table \"%s\" has no error estimate", settings_.table.name.c_str());
  }
  MethodCall call(*this);
  if (held_ != Held::kLastStep || !last_.has_estimate) repeatLastStep(true);
  call.leaves(Held::kLastStep);
  return method().localError();
}

void Trajectory::derivative(double t, N_Vector y, const Tolerances& tolerances, N_Vector out) {
  const Vector weights = space_.borrow();
  tolerances.computeWeights(space_, y, definition_.user_data, weights);
  MethodCall call(*this);
  method().derivative(t, y, weights, out);
  call.leaves(held_);
}

void Trajectory::derivative(double t, N_Vector y, N_Vector out) {
  MethodCall call(*this);
  call.leaves(held_);
  method().derivative(t, y, weights(), out);
}

}  // namespace exprb
