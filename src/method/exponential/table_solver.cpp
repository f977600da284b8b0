#include "method/exponential/table_solver.hpp"

#include <algorithm>
#include <cmath>

#include "method/exponential/iteration_error.hpp"

namespace exprb {

TableSolver::TableSolver(LinearisedProblem& problem, const MethodSettings& settings,
                         std::optional<int> correction)
    : problem_(problem),
      space_(problem.space()),
      table_(settings.table),
      correction_(correction),
      needs_curvature_(correction >= 3 && !table_.integratesSquares()),
      // A set correction order asks for the paper's method, and nothing more.
      checks_fixed_steps_(!settings.correction_order && !table_.b.empty() &&
                          table_.hasExactRowSums()),
      plan_(table_, false, correction > 0 && problem.problem().hasBoundaryTerms()),
      plan_with_estimate_(table_, true, correction > 0 && problem.problem().hasBoundaryTerms()),
      data_(space_),
      data_error_(problem, data_),
      fit_(space_),
      difference_(space_) {}

ErrorEstimate TableSolver::solve(const StepGoal& goal, StepDetails& details) {
  goal_ = goal;
  for (Vector& sum : sums_) sum.reset();
  expandData();
  Vector data_error;
  const ErrorEstimate of_data = data_error_.estimate(last_error_, data_error);
  details.data_error = of_data.error;
  if (of_data.error > 1 && !goal.must_complete) return of_data;

  runStages();
  details.new_nodes = static_cast<int>(table_.c.size()) - 1;
  if (!hasEstimate(goal)) return {};
  const ErrorEstimate of_stages = errorOfStages(details);
  last_error_ = std::min(of_stages.error, 1.0);
  if (data_error != nullptr) space_.add(1, data_error, localError());
  return {std::hypot(of_data.error, of_stages.error), larger(of_stages, of_data).order};
}

// Linearises at the start, replaces the data by polynomials in time, and chooses the engine.
void TableSolver::expandData() {
  const StepInterval& interval = problem_.interval();
  problem_.lineariseAtStart(interval.end());
  data_.clear();
  problem_.problem().expand(interval, {table_.order, correction_, goal_.estimate}, data_);
  problem_.setEngineTolerance(problem_.undampedResponse(data_.stages), goal_.can_cut);
  // The call for the data's error needs few digits, and counts for half.
  const double calls =
      static_cast<double>(planFor(goal_).calls.size()) + (data_.residual.size() > 0 ? 0.5 : 0);
  const double slope = problem_.forcingNorm(problem_.problem().slope());
  problem_.chooseEngine(calls, std::abs(interval.length()) * slope, goal_.can_cut);
}

void TableSolver::remainder(double theta, N_Vector x, N_Vector out) {
  const Vector stage = space_.borrow();
  const Vector moved = problem_.stageAt(theta, x, stage);
  if (moved != nullptr) space_.add(1, x, moved);
  problem_.problem().remainder(theta, moved != nullptr ? moved : x, stage, data_, out);
}

void TableSolver::incrementsAt(Span<const PhiOutput> outputs) {
  Polynomial forcing(space_);
  forcing.add(1, data_.stages);
  forcing.add(1, fit_);
  problem_.respond(forcing, outputs);
}

void TableSolver::interpolate(double theta, N_Vector x) const {
  space_.linearSum(4 * theta * (1 - theta), sums_[StepPlan::kUpdateAtHalf], theta * (2 * theta - 1),
                   sums_[StepPlan::kUpdate], x);
}

// The whole remainder stands for the defect.
void TableSolver::defectAt(double theta, N_Vector x, N_Vector out) {
  if (x != nullptr) return remainder(theta, x, out);
  const Vector point = space_.borrow();
  interpolate(theta, point);
  remainder(theta, point, out);
}

ErrorEstimate TableSolver::errorOfStages(StepDetails& details) {
  const double change = problem_.norm(sums_[StepPlan::kEstimate]);
  // The update's fit also holds the last boundary terms of a correction order.
  const bool fit_is_remainder = !correction_ || !problem_.problem().hasBoundaryTerms();
  double iteration_error = 0;
  if (change <= 1 || !goal_.can_cut) {
    iteration_error = std::max(
        iterationErrorAt(0.5, sums_[StepPlan::kUpdateAtHalf], sums_[StepPlan::kEstimateAtHalf]),
        iterationErrorAt(1, sums_[StepPlan::kUpdate], sums_[StepPlan::kEstimate]));
  }
  if (change <= 1 && goal_.can_cut && fit_is_remainder)
    iteration_error = std::max(iteration_error, errorAfterLastStage());
  if (!goal_.can_cut && checks_fixed_steps_ && iteration_error > change) {
    requireConvergence(iteration_error, problem_.norm(sums_[StepPlan::kUpdate]));
  }
  difference_.truncate(0);
  // A row's excess is small only at the end of the step.
  const double at_half =
      table_.hasExactRowSums() ? problem_.norm(sums_[StepPlan::kEstimateAtHalf]) : 0;
  details.fit_error = std::max(change, at_half);
  details.iteration_error = iteration_error;
  const double error = std::max(details.fit_error, iteration_error);
  return {error, std::min(table_.order, table_.embedded_order)};
}

// A switch between the last stage and the end of the step shows in no stage. The remainder there
// then differs from its fit by far more than the two solutions' forcings differ from each other.
double TableSolver::errorAfterLastStage() {
  constexpr double kFarMore = 4;
  const double rest = 1 - *std::max_element(table_.c.begin(), table_.c.end());
  if (rest <= 0 || !problem_.problem().hasRemainder()) return 0;
  const Vector defect = space_.borrow();
  const Vector added = space_.borrow();
  remainder(1, sums_[StepPlan::kUpdate], defect);
  fit_.addValue(-1, 1, defect);
  space_.fill(0, added);
  difference_.addValue(1, 1, added);
  const double size = requireFiniteRhs(problem_.forcingNorm(defect));
  if (size <= kFarMore * problem_.forcingNorm(added)) return 0;
  return rest * std::abs(problem_.interval().length()) * size;
}

// The step from the embedded solution to the update is the table's last iteration.
double TableSolver::iterationErrorAt(double theta, N_Vector x, N_Vector change) {
  const Vector added = space_.borrow();
  space_.fill(0, added);
  difference_.addValue(1, theta, added);
  const double duration = kStageDuration * std::abs(problem_.interval().length());
  if (!mayHideError(duration * problem_.forcingNorm(added), problem_.norm(change))) return 0;

  const Vector embedded = space_.borrow();
  const Vector defect = space_.borrow();
  const Vector earlier = space_.borrow();
  space_.linearSum(1, x, -1, change, embedded);
  remainder(theta, embedded, earlier);
  remainder(theta, x, defect);
  space_.add(-1, earlier, defect);
  return iterationError(problem_, {theta, x, added, change, defect}).damped;
}

void TableSolver::runStages() {
  const StepPlan& plan = planFor(goal_);
  fit_.truncate(0);
  difference_.truncate(0);
  largest_remainder_ = 0;

  // Without stages, one call serves both parts of the data_.
  if (!plan.has_stages && !needs_curvature_) data_.stages.absorb(1, data_.update);
  run(plan.calls[0], data_.stages);
  for (std::size_t i = 1; i < plan.calls.size(); ++i) {
    const StepPlan::Call& call = plan.calls[i];
    Polynomial forcing(space_);
    buildForcing(call, forcing);
    // A row's excess is small only at the end of the step, so these two go without it.
    fit_.add(call.factorIn(StepPlan::kUpdate), forcing);
    difference_.add(call.factorIn(StepPlan::kEstimate), forcing);
    if (call.hasRowExcess()) addRowExcess(call, forcing);
    run(call, forcing);
  }
}

void TableSolver::buildForcing(const StepPlan::Call& call, Polynomial& forcing) {
  for (std::size_t m = 0; m < call.weights.size(); ++m) {
    std::array<double, kMaxStages> c{};
    std::array<N_Vector, kMaxStages> remainders{};
    std::size_t count = 0;
    for (std::size_t j = 1; j < table_.c.size(); ++j) {
      if (call.weights[m][j] == 0) continue;
      c[count] = call.weights[m][j];
      remainders[count++] = sums_[j];
    }
    if (count > 0) space_.combine(c.data(), {remainders.data(), count}, forcing.overwrite(m));
  }
  for (const std::size_t stage : call.spent_stages) sums_[stage].reset();
  if (call.takes_update_forcing) forcing.absorb(1, data_.update);
}

// An excess phi_l brings the terms tau^i phi_(l+i) V_i, as far as the correction order goes.
void TableSolver::addRowExcess(const StepPlan::Call& call, Polynomial& forcing) {
  const bool for_stage = call.outputs.back().destinations[0].sum < kMaxStages;
  Polynomial terms(space_);
  const int highest = std::max(0, correction_.value_or(0) - (for_stage ? 1 : 0));
  problem_.problem().rowExcessTerms(static_cast<std::size_t>(highest), terms);
  for (std::size_t m = 0; m < call.weights.size(); ++m) {
    for (std::size_t i = 0; i < terms.size(); ++i) {
      forcing.add(m + i, call.weights[m][0] * factorial(m) / factorial(m + i), terms[i]);
    }
  }
}

// B = k^4 sum_l defect_l phi_(l+1)(kL) C r, where r takes y' from the first stage.
void TableSolver::addCurvatureTerm(Span<const PhiOutput> first_outputs) {
  const double node = table_.c.size() > 1 ? table_.c[1] : 1;
  const PhiOutput& stage = *std::find_if(first_outputs.begin(), first_outputs.end(),
                                         [&](const PhiOutput& at) { return at.theta >= node; });
  const double k = problem_.interval().length();
  const Vector velocity = space_.borrow();
  const Vector curvature = space_.borrow();
  space_.scale(1 / (stage.theta * k), stage.x, velocity);
  if (!problem_.problem().boundaryCurvature(velocity, curvature)) return;
  const Table::PhiCoefficients defect = table_.squaresDefect();
  for (std::size_t l = 1; l < defect.size(); ++l) {
    data_.update.add(l, k * k * k * defect[l] / factorial(l), curvature);
  }
}

void TableSolver::run(const StepPlan::Call& call, const Polynomial& forcing) {
  std::array<Vector, kMaxPhiOutputs> responses;
  std::array<PhiOutput, kMaxPhiOutputs> outputs{};
  for (std::size_t i = 0; i < call.outputs.size(); ++i) {
    const std::vector<StepPlan::Destination>& destinations = call.outputs[i].destinations;
    const bool for_stages = std::all_of(destinations.begin(), destinations.end(),
                                        [](const auto& to) { return to.sum < kMaxStages; });
    responses[i] = space_.borrow();
    outputs[i] = {call.outputs[i].theta,
                  (for_stages ? kLooserForStages : 1) * problem_.engineTolerance(), responses[i]};
  }
  const Span<const PhiOutput> asked(outputs.data(), call.outputs.size());
  problem_.respond(forcing, asked);
  if (needs_curvature_ && &call == planFor(goal_).calls.data()) addCurvatureTerm(asked);

  for (std::size_t i = 0; i < call.outputs.size(); ++i) {
    distribute(std::move(responses[i]), call.outputs[i].destinations);
  }
  for (const std::size_t stage : call.completed_stages) {
    Vector value = space_.borrow();
    remainder(table_.c[stage], sums_[stage], value);
    if (goal_.estimate) {
      largest_remainder_ = std::max(largest_remainder_, problem_.forcingNorm(value));
    }
    sums_[stage] = std::move(value);
  }
}

void TableSolver::distribute(Vector response,
                             const std::vector<StepPlan::Destination>& destinations) {
  for (const StepPlan::Destination& destination : destinations) {
    Vector& sum = sums_[destination.sum];
    if (sum != nullptr) {
      space_.add(destination.factor, response, sum);
    } else if (destination.factor == 1 && &destination == &destinations.back()) {
      std::swap(sum, response);
    } else {
      space_.scale(destination.factor, response, sum = space_.borrow());
    }
  }
}

}  // namespace exprb
