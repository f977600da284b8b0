#include "method/explicit/runge_kutta.hpp"

#include <algorithm>
#include <cmath>

#include "support/scoped_value.hpp"

namespace exprb {
namespace {

// As in ARKODE, the first step covers at most this part of the way to the first output.
constexpr double kLongestFirstExplicitStep = 0.1;
// The error estimate sees f only at the stages, so a step must not leap far beyond the last.
constexpr double kMostExplicitGrowth = 5;
// The estimate is C k^(q + 1), and vanishes by chance where C changes sign. So a step grows only as
// far as it could if C were this many times its change since the last step.
constexpr double kWeightOfChange = 2;
// A step that moves y by this part of its size has its stages as close together as the samples of
// an exponential step. So it finds the same narrow ranges of y.
constexpr double kResolvedMove = 0.008;
// Steps are kept that short while y travels less than this part of its size: 40 of them at most.
constexpr double kShortTravel = 0.32;
// The tolerance is then lenient beside that way, so errors count this much more.
constexpr double kErrorBiasOfShortTravel = 10;
// Before SUNDIALS 7.3, ARKODE's controller keeps the estimate near 0.2, where ours keeps it near
// 0.6. The estimate counts that much more, so that a program loses no accuracy by switching.
constexpr double kErrorBias = EXPRB_SUNDIALS_AT_LEAST(7, 3) ? 1 : 3;
constexpr int kHighestDegree = 5;

}  // namespace

RungeKutta::RungeKutta(VectorSpace& space, const ProblemDefinition& definition,
                       const MethodSettings& settings, const ButcherTable& table,
                       WorkCounters& counters)
    : space_(space),
      definition_(definition),
      settings_(settings),
      table_(table),
      counters_(counters),
      slopes_(table.stages()),
      factors_(table.stages() + 1),
      terms_(table.stages() + 1) {
  const auto& ode = std::get<OdeDefinition>(definition.equations);
  if (ode.mass.solver != nullptr || ode.implicit_rhs != nullptr) {
    problem_ = makeProblem(space, definition, counters);
  }
}

void RungeKutta::start(double t, N_Vector y, N_Vector weights) {
  start_ = {t, 0, y, nullptr, weights};
  context_ = {};
  travel_ += std::exchange(move_, 0);
  t_end_ = t;
  if (table_.stages() == 1 && has_first_slope_) std::swap(earlier_slope_, slopes_[0]);
  has_first_slope_ = false;
}

void RungeKutta::prepare(const StepContext& context) {
  if (context.avoids_start && !context_.avoids_start) has_first_slope_ = false;
  context_ = context;
  // end_slope_ belongs to the result before any hook has seen it.
  if (at_end_ == &end_slope_ && settings_.postprocess_attempt) at_end_ = nullptr;
  if (!has_first_slope_ && context.continues && at_end_ != nullptr) {
    std::swap(slopes_[0], *at_end_);
    has_first_slope_ = true;
  }
  at_end_ = nullptr;
}

// y changes by itself in the time |y| / |y'|. The error of a step that long is about |y|.
double RungeKutta::suggestFirstStep(double t_far) {
  at_end_ = nullptr;
  evaluateFirstSlope();
  const double longest = kLongestFirstExplicitStep * std::abs(t_far - start_.t);
  const double state = std::max(space_.norm(start_.y, start_.weights), 1.0);
  const double slope = space_.norm(slopes_[0], start_.weights);
  if (!(slope > 0 && slope < kInfinity)) return longest;
  const double move = std::pow(state, -1.0 / (table_.embeddedOrder() + 1));
  return std::min(longest, state / slope * std::min(move, std::max(kResolvedMove, 1 / state)));
}

StepReport RungeKutta::attempt(double t_end, bool estimate, N_Vector y_end, bool) {
  if (estimate && table_.embeddedOrder() == 0) {
    fail(ARK_ILL_INPUT, "the Butcher table has no error estimate");
  }
  t_end_ = t_end;
  degree_ = 0;
  at_end_ = nullptr;
  evaluateFirstSlope();

  // A hook may count on seeing every stage.
  const bool takes_all = estimate || context_.takes_all_stages || settings_.postprocess_stage;
  stages_taken_ = takes_all ? table_.stages() : table_.stagesOfSolution();
  const bool ends_with_stage = table_.isFirstSameAsLast() && stages_taken_ == table_.stages();
  for (std::size_t i = 1; i < stages_taken_; ++i) {
    sumSlopes(table_.row(i), i, start_.y, y_end);
    const bool is_result = ends_with_stage && i + 1 == stages_taken_;
    const bool replaces_hook = is_result && settings_.postprocess_attempt;
    postprocess(replaces_hook ? settings_.postprocess_attempt : settings_.postprocess_stage, i,
                timeAt(table_.node(i)), y_end);
    evaluateStage(i, y_end);
  }
  if (ends_with_stage) {
    at_end_ = &slopes_.back();
  } else {
    sumSlopes(table_.weights(), stages_taken_, start_.y, y_end);
    postprocess(settings_.postprocess_attempt, table_.stages() - 1, t_end, y_end);
  }

  StepReport report;
  report.is_explicit = true;
  if (!estimate) return report;
  if (error_ == nullptr) error_ = space_.borrow();
  sumSlopes(table_.errorWeights(), stages_taken_, nullptr, error_);
  report.error = kErrorBias * space_.norm(error_, start_.weights);
  report.order = std::min(table_.order(), table_.embeddedOrder());
  const std::optional<double> move = moveOfShortTravel();
  if (move) report.error *= kErrorBiasOfShortTravel;
  if (report.error <= 1) report.max_growth = limitGrowth(report);
  if (move) report.max_growth = std::min(report.max_growth, kResolvedMove / *move);
  report.growth_limit = "stages";
  return report;
}

// The first step is only a guess, and may be far too short.
double RungeKutta::limitGrowth(const StepReport& report) {
  const double length = std::abs(step());
  const double earlier_length = std::exchange(estimated_length_, length);
  const double earlier_error = std::exchange(estimate_, report.error);
  if (earlier_length == 0) return kInfinity;
  double expected = earlier_error;
  for (int i = 0; i <= report.order; ++i) expected *= length / earlier_length;
  const double change = kWeightOfChange * std::abs(report.error - expected);
  return std::clamp(std::pow(change, -1.0 / (report.order + 1)), 1.0, kMostExplicitGrowth);
}

// A quantity such as an absolute temperature varies by a small part of its size. A relative
// tolerance then lets a few steps cover its whole range, and pass over a latent heat. The way that
// is still to go is taken to be |y'|^2 / |y''|, as in a decay.
std::optional<double> RungeKutta::moveOfShortTravel() {
  if (travel_ >= kShortTravel) return std::nullopt;
  const double slope = space_.norm(slopes_[0], start_.weights);
  const double size = std::max(space_.norm(start_.y, start_.weights), 1 / kResolvedMove);
  move_ = std::abs(step()) * slope / size;
  const Vector change = space_.borrow();
  changeOfSlope(change);
  const double to_go = move_ * slope / space_.norm(change, start_.weights);
  return travel_ + to_go < kShortTravel ? std::optional(move_) : std::nullopt;
}

double RungeKutta::timeAt(double theta) const {
  if (theta == 0) return context_.avoids_start ? justAfter(start_.t, t_end_) : start_.t;
  if (theta == 1) return context_.avoids_end ? justAfter(t_end_, start_.t) : t_end_;
  return start_.t + theta * (t_end_ - start_.t);
}

void RungeKutta::evaluateFirstSlope() {
  if (has_first_slope_) return;
  evaluateStage(0, start_.y);
  has_first_slope_ = true;
}

void RungeKutta::postprocess(const StateHook& hook, std::size_t stage, double t, N_Vector y) {
  if (!hook) return;
  const ScopedValue<std::optional<std::size_t>> current(stage_, stage);
  hook(t, y);
}

void RungeKutta::evaluateStage(std::size_t stage, N_Vector y) {
  if (slopes_[stage] == nullptr) slopes_[stage] = space_.borrow();
  const ScopedValue<std::optional<std::size_t>> current(stage_, stage);
  derivative(timeAt(table_.node(stage)), y, start_.weights, slopes_[stage]);
}

std::optional<StageIndex> RungeKutta::stageIndex() const {
  if (!stage_) return std::nullopt;
  return StageIndex{static_cast<int>(*stage_), static_cast<int>(table_.stages())};
}

void RungeKutta::derivative(double t, N_Vector y, N_Vector weights, N_Vector out) {
  if (problem_) return problem_->derivative(t, y, weights, out);
  const auto& ode = std::get<OdeDefinition>(definition_.equations);
  const StageTime time(start_, t);
  if (ode.before_rhs) ode.before_rhs(t, y);
  ++counters_.explicit_rhs_evals;
  checkRhsStatus(ode.explicit_rhs(t, y, out, definition_.user_data), "the right-hand side");
  if (definition_.add_outer_forcing) definition_.add_outer_forcing(t, out);
}

// out = base + k times the weighted sum of the first slopes. base may be null.
void RungeKutta::sumSlopes(const double* weights, std::size_t count, N_Vector base, N_Vector out) {
  std::size_t used = 0;
  const auto include = [&](double factor, N_Vector term) {
    factors_[used] = factor;
    terms_[used++] = term;
  };
  if (base != nullptr) include(1, base);
  for (std::size_t j = 0; j < count; ++j) {
    if (weights[j] != 0) include(step() * weights[j], slopes_[j]);
  }
  space_.combine(factors_.data(), {terms_.data(), used}, out);
}

void RungeKutta::changeOfSlope(N_Vector out) const {
  N_Vector other = stages_taken_ > 1 ? slopes_[stages_taken_ - 1] : earlier_slope_;
  if (other == nullptr) return space_.copy(slopes_[0], out);
  space_.linearSum(1, other, -1, slopes_[0], out);
}

void RungeKutta::statesAt(Span<const double> times, Span<const N_Vector> states) {
  if (degree_ == 0) buildInterpolant();
  for (std::size_t i = 0; i < times.size(); ++i) {
    interpolate((times[i] - start_.t) / (t_end_ - start_.t), states[i]);
  }
}

// A degree of one less than the order errs about as much as the error estimate says. The straight
// line of the lowest orders also keeps the bounds that the step keeps.
void RungeKutta::buildInterpolant() {
  if (increment_ == nullptr) increment_ = space_.borrow();
  sumSlopes(table_.weights(), stages_taken_, nullptr, increment_);
  if (table_.order() <= 2) {
    degree_ = 1;
    return;
  }
  if (at_end_ == nullptr) {
    if (end_slope_ == nullptr) end_slope_ = space_.borrow();
    const Vector y_end = space_.borrow();
    sumSlopes(table_.weights(), stages_taken_, start_.y, y_end);
    derivative(timeAt(1), y_end, start_.weights, end_slope_);
    at_end_ = &end_slope_;
  }
  degree_ = 3;
  while (degree_ < std::min(table_.order() - 1, kHighestDegree)) raiseDegree();
}

// Adds theta^2 (1 - theta)^2 (alpha + beta theta) to the cubic, so that the slope is also right at
// theta = 1/3 and, for degree 5, at 2/3. The interpolant so far gives the states there.
void RungeKutta::raiseDegree() {
  const double k = step();
  const std::size_t count = degree_ == 3 ? 1 : 2;
  const Vector state = space_.borrow();
  std::array<Vector, 2> defects;  // k y' minus the cubic's derivative.
  for (std::size_t i = 0; i < count; ++i) {
    const double theta = static_cast<double>(i + 1) / 3;
    defects[i] = space_.borrow();
    interpolate(theta, state);
    derivative(timeAt(theta), state, start_.weights, defects[i]);
    const std::array factors = {k, -6 * theta * (1 - theta), -k * (1 - theta) * (1 - 3 * theta),
                                -k * theta * (3 * theta - 2)};
    const std::array<N_Vector, 4> terms = {defects[i], increment_, slopes_[0], *at_end_};
    space_.combine(factors.data(), terms, defects[i]);
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (corrections_[i] == nullptr) corrections_[i] = space_.borrow();
  }
  // The added term has the derivatives (12 alpha + 8 beta) / 81 and (-12 alpha - 4 beta) / 81
  // there.
  if (count == 1) {
    space_.scale(81.0 / 12, defects[0], corrections_[0]);
  } else {
    space_.linearSum(-81.0 / 12, defects[0], -81.0 / 6, defects[1], corrections_[0]);
    space_.linearSum(81.0 / 4, defects[0], 81.0 / 4, defects[1], corrections_[1]);
  }
  ++degree_;
}

void RungeKutta::interpolate(double theta, N_Vector out) const {
  if (degree_ == 1) return space_.linearSum(1, start_.y, theta, increment_, out);
  const double k = step();
  const double bump = theta * (1 - theta);
  const std::array factors = {1.0,
                              theta * theta * (3 - 2 * theta),
                              k * bump * (1 - theta),
                              -k * bump * theta,
                              bump * bump,
                              bump * bump * theta};
  const std::array<N_Vector, kHighestDegree + 1> terms = {
      start_.y, increment_, slopes_[0], *at_end_, corrections_[0], corrections_[1]};
  space_.combine(factors.data(), {terms.data(), static_cast<std::size_t>(degree_ + 1)}, out);
}

}  // namespace exprb
