#include "method/explicit/method_switch.hpp"

#include <arkode/arkode_butcher_erk.h>

#include <algorithm>
#include <cmath>

#include "method/explicit/dominant_eigenvalue.hpp"
#include "method/explicit/runge_kutta.hpp"
#include "method/exponential/exponential_rosenbrock.hpp"
#include "support/cost_model.hpp"
#include "support/limits.hpp"

namespace exprb {
namespace {

// ---- Fixed steps of an explicit program ----

// An unstable mode makes the change of the slope grow without bound. So the spectrum is examined
// whenever that change has grown by this factor, from a level that follows it down at this rate.
constexpr double kSuspectGrowth = 3;
constexpr double kFastestFallOfLevel = 0.9;
// A step is unstable if it amplifies a mode by this much more than the equation does. Within the
// stability interval more is allowed, since the user of a low order accepts slowly growing waves.
constexpr double kAmplificationBeyondInterval = 1.001;
constexpr double kAmplificationWithinInterval = 1.1;
// Explicit steps resume once a step this many times as long would be stable.
constexpr double kMarginOfReturn = 1.25;

// ---- Fixed steps of an implicit program ----

// An explicit step is nearly exact if its estimate is below this part of the tolerance and this
// part of y, or below the rounding of y. The step itself has one order more than the estimate.
constexpr double kNegligiblePartOfTolerance = 1e-3;
constexpr double kNegligiblePartOfState = 1e-11;
// After an explicit step that was not, this many are exponential. The pause doubles each time, so
// that a stiff run of n steps pays for log n tests.
constexpr long kFirstPause = 8;

// ---- Adaptive steps. Work is counted in evaluations of f. ----

// Stability limits a step that covers this part of the stability interval. The region of stability
// is narrower in other directions, and the controller stays below its edge.
constexpr double kStiffPartOfInterval = 0.5;
// At tight tolerances stiffness shortens the steps through the error test, well inside that region.
// It is then told by a spectral radius this many times the rate |y''| / |y'| of the solution,
constexpr double kStiffnessRatio = 30;
// unless the step covers less than this part of the interval, as where y'' passes through zero.
constexpr double kLeastPartOfInterval = 0.03;
// A test for stiffness takes about as much work as a step, so this keeps it to 3 %.
constexpr long kStepsBetweenTests = 32;
// In an exponential step each evaluation comes with this much work on vectors, itself included.
constexpr double kWorkPerExponentialEvaluation = 4;
constexpr double kEvaluationsOfShortExponentialStep = 11;
constexpr double kNanosecondsOfSmallMatrices = 3000;  // In each exponential step.
// Exponential steps start short. They may fall behind by the work of this many of them.
constexpr double kStepsOfTrial = 5;
// After long explicit work they may lose this part of it, since they can take long to recover
// from the errors that the explicit steps have left in the stiff components.
constexpr double kPartOfWorkForTrial = 0.1;
// A trial begins when the stiff explicit work, done or still to do, is this many times its own.
// After each trial that lost, it takes that many times more again.
constexpr double kWorkBeforeTrial = 3;
// Other explicit work counts this much. Steps can chatter about a switch to a stiff term, which the
// spectrum on its near side does not show.
constexpr double kWeightOfNonStiffWork = 0.05;

class MethodSwitch final : public OneStepMethod {
 public:
  MethodSwitch(VectorSpace& space, const ProblemDefinition& definition,
               const MethodSettings& settings, ButcherTable::Shared table, WorkCounters& counters)
      : space_(space),
        definition_(definition),
        settings_(settings),
        table_(std::move(table)),
        counters_(counters),
        is_explicit_program_(isExplicitProgram(definition, settings)) {
    use(is_explicit_program_);
  }

  void start(double t, N_Vector y, N_Vector weights) override {
    start_ = {t, 0, y, nullptr, weights};
    method().start(t, y, weights);
  }
  double suggestFirstStep(double t_far) override {
    if (table_->embeddedOrder() == 0) use(false);
    return method().suggestFirstStep(t_far);
  }
  void prepare(const StepContext& context) override { context_ = context; }
  StepReport attempt(double t_end, bool estimate, N_Vector y_end, bool must_complete) override;
  void statesAt(Span<const double> times, Span<const N_Vector> states) override {
    method().statesAt(times, states);
  }
  N_Vector localError() const override { return method_->localError(); }
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) override {
    method().derivative(t, y, weights, out);
  }
  const SolvePoint& solvePoint() const override { return method_ ? method_->solvePoint() : start_; }
  std::optional<StageIndex> stageIndex() const override {
    return method_ ? method_->stageIndex() : std::nullopt;
  }
  SUNMatrix jacobianMatrix() override { return method().jacobianMatrix(); }

 private:
  OneStepMethod& method();
  void use(bool explicit_steps);
  StepReport attemptWith(bool explicit_step, double t_end, bool estimate, N_Vector y_end);
  StepReport attemptFixed(double t_end, N_Vector y_end);
  StepReport attemptFixedOfImplicitProgram(double t_end, N_Vector y_end);
  StepReport attemptAdaptive(double t_end, N_Vector y_end);

  double loadChangeOfSlope();
  double euclideanNorm(N_Vector x);
  void estimateSpectrum(double t_end);
  bool isUnstable(double step) const;
  bool fixedStepWasStable(double t_end);
  bool explicitStepIsNearlyExact(double t_end, N_Vector y_end);
  void testForStiffness(double t_end);
  void compareWork(double step, long evaluations, StepReport& report);
  long evaluations() const { return counters_.explicit_rhs_evals + counters_.difference_rhs_evals; }
  double explicitWork(double steps) const {
    return steps * static_cast<double>(table_->stages() + 1);
  }
  double exponentialWork(double evaluations) const {
    return kWorkPerExponentialEvaluation * evaluations +
           kNanosecondsOfSmallMatrices / cost::callback(space_.size());
  }

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  const MethodSettings& settings_;
  ButcherTable::Shared table_;
  WorkCounters& counters_;
  bool is_explicit_program_;
  // Only one exists at a time, since both would use the one solver of a mass matrix.
  std::unique_ptr<OneStepMethod> method_;
  bool is_explicit_ = true;
  bool next_is_explicit_ = true;

  SolvePoint start_;
  StepContext context_;
  Vector direction_;  // Of the power method.
  DominantEigenvalue spectrum_;
  double level_of_change_ = 0;

  long pause_ = 0;          // Of the tests in an implicit program,
  long rest_of_pause_ = 1;  // and what is left of it. The first step is always exponential.

  long steps_since_test_ = 0;
  double explicit_work_ = 0;  // Since the last trial,
  double stiff_work_ = 0;     // and the same weighted by stiffness.
  double allowed_loss_ = 0;
  // What kept explicit steps short before this trial: the spectrum, or else something unknown.
  double usable_interval_ = 0;  // Their length times the spectral radius.
  double explicit_length_ = kInfinity;
  double trial_threshold_ = kWorkBeforeTrial;
  double saved_work_ = 0;       // By the exponential steps of this trial,
  double most_saved_work_ = 0;  // and its largest value so far.
};

OneStepMethod& MethodSwitch::method() {
  if (method_) return *method_;
  method_ = is_explicit_
                ? std::make_unique<RungeKutta>(space_, definition_, settings_, *table_, counters_)
                : makeExponentialRosenbrock(space_, definition_, settings_, counters_);
  if (start_.y != nullptr) method_->start(start_.t, start_.y, start_.weights);
  return *method_;
}

void MethodSwitch::use(bool explicit_steps) {
  if (explicit_steps != is_explicit_) method_.reset();
  is_explicit_ = explicit_steps;
  method();
}

StepReport MethodSwitch::attemptWith(bool explicit_step, double t_end, bool estimate,
                                     N_Vector y_end) {
  use(explicit_step);
  method_->prepare(context_);
  return method_->attempt(t_end, estimate, y_end, context_.repeats_explicit.has_value());
}

StepReport MethodSwitch::attempt(double t_end, bool estimate, N_Vector y_end, bool) {
  if (const auto kind = context_.repeats_explicit) {
    return attemptWith(*kind, t_end, estimate, y_end);
  }
  if (!is_explicit_program_) {
    return estimate ? attemptWith(false, t_end, true, y_end)
                    : attemptFixedOfImplicitProgram(t_end, y_end);
  }
  if (!estimate) return attemptFixed(t_end, y_end);
  const bool has_estimate = table_->embeddedOrder() > 0;
  if (settings_.runge_kutta.named || !has_estimate) {
    return attemptWith(has_estimate, t_end, true, y_end);
  }
  return attemptAdaptive(t_end, y_end);
}

StepReport MethodSwitch::attemptFixed(double t_end, N_Vector y_end) {
  const double step = t_end - start_.t;
  if (!is_explicit_) {
    estimateSpectrum(t_end);
    const double longer = kMarginOfReturn * step;
    if (isUnstable(longer) || std::abs(longer) * spectrum_.radius > table_->stabilityInterval()) {
      return attemptWith(false, t_end, false, y_end);
    }
    level_of_change_ = 0;
  }
  try {
    const StepReport report = attemptWith(true, t_end, false, y_end);
    if (fixedStepWasStable(t_end)) return report;
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;  // Otherwise unstable stages may have left f's domain.
  }
  return attemptWith(false, t_end, false, y_end);
}

bool MethodSwitch::fixedStepWasStable(double t_end) {
  const double change = std::abs(t_end - start_.t) * loadChangeOfSlope();
  if (!std::isfinite(change)) return false;
  if (change <= kSuspectGrowth * level_of_change_) {
    level_of_change_ = std::clamp(change, kFastestFallOfLevel * level_of_change_, level_of_change_);
    return true;
  }
  level_of_change_ = change;
  estimateSpectrum(t_end);
  // Far outside the region of stability it does not matter which eigenvalues those are.
  constexpr double kFarOutside = 3;
  const double step = t_end - start_.t;
  return !isUnstable(step) &&
         std::abs(step) * spectrum_.radius < kFarOutside * table_->stabilityInterval();
}

// The inner steps of a multirate method are often far shorter than any time scale of the problem.
StepReport MethodSwitch::attemptFixedOfImplicitProgram(double t_end, N_Vector y_end) {
  if (rest_of_pause_ > 0) {
    --rest_of_pause_;
  } else if (explicitStepIsNearlyExact(t_end, y_end)) {
    pause_ = std::max(pause_ - 1, 0L);
    StepReport report;
    report.is_explicit = true;
    return report;
  } else {
    rest_of_pause_ = pause_ = std::max(2 * pause_, kFirstPause);
  }
  return attemptWith(false, t_end, false, y_end);
}

// Takes the step, unless it is stiff: f would then be called far from the solution.
bool MethodSwitch::explicitStepIsNearlyExact(double t_end, N_Vector y_end) {
  if (!is_explicit_) {
    estimateSpectrum(t_end);
    const double stiffness = std::abs(t_end - start_.t) * spectrum_.radius;
    if (stiffness == 0 || stiffness >= kStiffPartOfInterval * table_->stabilityInterval()) {
      return false;
    }
  }
  const double state = space_.norm(start_.y, start_.weights);
  const double allowed = std::max(
      std::min(kNegligiblePartOfTolerance, kNegligiblePartOfState * state), kEpsilon * state);
  try {
    return attemptWith(true, t_end, true, y_end).error <= allowed;
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    return false;
  }
}

// Makes the change of slope the direction of the power method, and returns its length.
double MethodSwitch::loadChangeOfSlope() {
  if (direction_ == nullptr) direction_ = space_.borrow();
  static_cast<RungeKutta&>(*method_).changeOfSlope(direction_);
  spectrum_ = {};
  return euclideanNorm(direction_);
}

double MethodSwitch::euclideanNorm(N_Vector x) {
  double squares = space_.localDot(x, x);
  space_.allReduce({&squares, 1});
  return std::sqrt(squares);
}

void MethodSwitch::estimateSpectrum(double t_end) {
  if (direction_ == nullptr) {
    direction_ = space_.borrow();
    space_.copy(start_.y, direction_);
  }
  SolvePoint inside = start_;
  inside.t = justAfter(start_.t, t_end);
  const double limiting =
      kStiffPartOfInterval * table_->stabilityInterval() / std::abs(t_end - start_.t);
  spectrum_ =
      estimateDominantEigenvalue(space_, method(), inside, direction_, spectrum_.radius, limiting);
}

bool MethodSwitch::isUnstable(double step) const {
  const std::complex<double> z = step * spectrum_.value;
  const double allowed = std::abs(z) > table_->stabilityInterval() ? kAmplificationBeyondInterval
                                                                   : kAmplificationWithinInterval;
  return std::abs(table_->stabilityFunction(z)) > allowed * std::max(1.0, std::exp(z.real()));
}

StepReport MethodSwitch::attemptAdaptive(double t_end, N_Vector y_end) {
  const long evaluations_before = evaluations();
  StepReport report = attemptWith(next_is_explicit_, t_end, true, y_end);
  if (!is_explicit_) {
    if (report.error <= 1) estimateSpectrum(t_end);
    compareWork(t_end - start_.t, evaluations() - evaluations_before, report);
    return report;
  }
  if (++steps_since_test_ >= kStepsBetweenTests && report.error <= 1) testForStiffness(t_end);
  return report;
}

// Begins a trial of exponential steps once enough explicit work is at stake.
void MethodSwitch::testForStiffness(double t_end) {
  const double length = std::abs(t_end - start_.t);
  const auto steps = static_cast<double>(std::exchange(steps_since_test_, 0));
  const double slope = euclideanNorm(static_cast<RungeKutta&>(*method_).firstSlope());
  const double change = loadChangeOfSlope();
  estimateSpectrum(t_end);
  const double part_of_interval = length * spectrum_.radius / table_->stabilityInterval();
  const bool is_at_limit = part_of_interval >= kStiffPartOfInterval;
  const bool is_stiff =
      is_at_limit || (part_of_interval >= kLeastPartOfInterval &&
                      length * spectrum_.radius * slope > kStiffnessRatio * change);
  explicit_work_ += explicitWork(steps);
  stiff_work_ += (is_stiff ? 1 : kWeightOfNonStiffWork) * explicitWork(steps);
  // The distance to go counts only until a trial has lost.
  const bool looks_ahead = is_stiff && trial_threshold_ == kWorkBeforeTrial;
  const double ahead = looks_ahead ? explicitWork(std::abs(context_.horizon - t_end) / length) : 0;
  const double trial = kStepsOfTrial * exponentialWork(kEvaluationsOfShortExponentialStep);
  if (std::max(stiff_work_, ahead) < trial_threshold_ * trial) return;
  usable_interval_ =
      table_->stabilityInterval() * (is_stiff && !is_at_limit ? part_of_interval : 1);
  explicit_length_ = is_stiff ? kInfinity : length;
  next_is_explicit_ = false;
  allowed_loss_ = kPartOfWorkForTrial * std::exchange(explicit_work_, 0);
  stiff_work_ = saved_work_ = most_saved_work_ = 0;
}

// After an exponential attempt. If explicit steps are to follow, the report limits their length.
void MethodSwitch::compareWork(double step, long evaluations, StepReport& report) {
  const double work = exponentialWork(static_cast<double>(evaluations));
  saved_work_ -= work;
  if (!(report.error <= 1)) return;
  const double explicit_steps = std::max({1.0, std::abs(step) * spectrum_.radius / usable_interval_,
                                          std::abs(step) / explicit_length_});
  saved_work_ += explicitWork(explicit_steps);
  most_saved_work_ = std::max(most_saved_work_, saved_work_);
  if (most_saved_work_ - saved_work_ <= std::max(kStepsOfTrial * work, allowed_loss_)) return;
  next_is_explicit_ = true;
  trial_threshold_ = saved_work_ > 0 ? kWorkBeforeTrial : kWorkBeforeTrial * trial_threshold_;
  report.max_growth = 1 / explicit_steps;
  report.growth_limit = "switch";
}

}  // namespace

bool isExplicitProgram(const ProblemDefinition& definition, const MethodSettings& settings) {
  const auto* ode = std::get_if<OdeDefinition>(&definition.equations);
  return settings.runge_kutta.allowed && ode != nullptr && ode->implicit_rhs == nullptr;
}

ButcherTable::Shared explicitTableFor(const ProblemDefinition& definition,
                                      const MethodSettings& settings) {
  if (!isExplicitProgram(definition, settings)) return nullptr;
  const RungeKuttaSettings& choice = settings.runge_kutta;
  return choice.named ? choice.named : ButcherTable::ofOrder(choice.order);
}

std::unique_ptr<OneStepMethod> makeMethod(VectorSpace& space, const ProblemDefinition& definition,
                                          const MethodSettings& settings, WorkCounters& counters) {
  ButcherTable::Shared table = explicitTableFor(definition, settings);
  // An order that the program has asked for is kept. With a mass matrix each stage would be a
  // solve.
  if (!table && settings.runge_kutta.allowed && settings.runge_kutta.order <= 0 && !definition.id &&
      std::get<OdeDefinition>(definition.equations).mass.solver == nullptr) {
    table = ButcherTable::numbered(ARKODE_DORMAND_PRINCE_7_4_5);
  }
  if (!table) return makeExponentialRosenbrock(space, definition, settings, counters);
  return std::make_unique<MethodSwitch>(space, definition, settings, std::move(table), counters);
}

}  // namespace exprb
