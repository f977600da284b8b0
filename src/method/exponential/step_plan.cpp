#include "method/exponential/step_plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "support/factorial.hpp"

namespace exprb {
namespace {

using Call = StepPlan::Call;
using Weights = StepPlan::Weights;

// Relative; weights are a few operations away from a table's coefficients.
constexpr double kRoundingOfWeights = 1e-13;

// The forcing for each argument that occurs in a row.
std::map<double, Weights> forcingsOf(const Row& row) {
  std::map<double, Weights> forcings;
  for (const Term& term : row) {
    const auto m = static_cast<std::size_t>(term.index - 1);
    forcings[term.argument][m][term.stage] +=
        term.coefficient / (factorial(m) * std::pow(term.argument, term.index));
  }
  return forcings;
}

bool uses(const Weights& weights, std::size_t stage) {
  return std::any_of(weights.begin(), weights.end(),
                     [&](const auto& row) { return row[stage] != 0; });
}

// The factor by which wanted is a multiple of known, if it is one. The terms of stage 0 depend on
// the row that they are in, and are never shared.
std::optional<double> ratioOf(const Weights& wanted, const Weights& known) {
  if (uses(wanted, 0) || uses(known, 0)) return std::nullopt;
  std::optional<double> ratio;
  for (std::size_t m = 0; m < wanted.size(); ++m) {
    for (std::size_t j = 0; j < kMaxStages; ++j) {
      if (!ratio && known[m][j] != 0) ratio = wanted[m][j] / known[m][j];
      const double gap = wanted[m][j] - ratio.value_or(0) * known[m][j];
      if (std::abs(gap) > kRoundingOfWeights * std::abs(wanted[m][j])) return std::nullopt;
    }
  }
  return ratio;
}

StepPlan::Output& outputAt(Call& call, double theta) {
  auto at = std::find_if(call.outputs.begin(), call.outputs.end(),
                         [&](const StepPlan::Output& output) { return output.theta >= theta; });
  if (at == call.outputs.end() || at->theta != theta) at = call.outputs.insert(at, {theta, {}});
  return *at;
}

// Adds a response to a sum through an existing call, if one has this forcing.
bool reuseCall(std::vector<Call>& calls, const Weights& weights, double theta, std::size_t sum) {
  for (Call& call : calls) {
    const std::optional<double> ratio = ratioOf(weights, call.weights);
    // One output stays free for the middle of the step.
    if (!ratio || call.takes_update_forcing || call.outputs.size() + 1 >= kMaxPhiOutputs) continue;
    outputAt(call, theta).destinations.push_back({sum, *ratio});
    return true;
  }
  return false;
}

Call& addCall(std::vector<Call>& calls, const Weights& weights, double theta, std::size_t sum) {
  calls.push_back({weights, false, {{theta, {{sum, 1}}}}, {}, {}});
  return calls.back();
}

std::array<bool, kMaxStages> neededStages(const Table& table, bool estimate) {
  std::array<bool, kMaxStages> needed{};
  const auto note = [&](const Row& row) {
    for (const Term& term : row) needed[term.stage] = true;
  };
  note(table.b);
  if (estimate) note(table.embedded_b);
  for (std::size_t i = table.c.size(); i-- > 1;) {
    if (needed[i]) note(table.a[i]);
  }
  return needed;
}

// Where a stage has the embedded solution already, the estimate alone completes the update. Being
// small, it is cheap.
void planUpdate(std::vector<Call>& calls, const Table& table, bool estimate,
                bool has_update_forcing) {
  Row difference = table.b;
  for (Term term : table.embedded_b) {
    term.coefficient = -term.coefficient;
    difference.push_back(term);
  }
  const Weights embedded = forcingsOf(table.embedded_b)[1];
  const bool builds_on_embedded =
      table.hasExactRowSums() && !table.b.empty() &&
      (table.embedded_b.empty() || reuseCall(calls, embedded, 1, StepPlan::kUpdate));
  const Weights rest = forcingsOf(builds_on_embedded ? difference : table.b)[1];
  const bool rest_is_estimate = estimate && builds_on_embedded && !has_update_forcing;
  if (rest != Weights{} || has_update_forcing) {
    Call& call = addCall(calls, rest, 1, StepPlan::kUpdate);
    call.takes_update_forcing = has_update_forcing;
    if (rest_is_estimate) call.outputs[0].destinations.push_back({StepPlan::kEstimate, 1});
  }
  if (estimate && !rest_is_estimate)
    addCall(calls, forcingsOf(difference)[1], 1, StepPlan::kEstimate);
}

// The update and the estimate in the middle of the step, where the error test looks too.
void planMiddle(std::vector<Call>& calls) {
  for (Call& call : calls) {
    for (const auto& [sum, at_half] : {std::pair(StepPlan::kUpdate, StepPlan::kUpdateAtHalf),
                                       std::pair(StepPlan::kEstimate, StepPlan::kEstimateAtHalf)}) {
      const double factor = call.factorIn(sum);
      if (factor != 0) outputAt(call, 0.5).destinations.push_back({at_half, factor});
    }
  }
}

void scheduleStage(std::vector<Call>& calls, std::size_t stage) {
  const auto feeds = [&](const Call& call) {
    return std::any_of(call.outputs.begin(), call.outputs.end(), [&](const auto& output) {
      return std::any_of(output.destinations.begin(), output.destinations.end(),
                         [&](const StepPlan::Destination& to) { return to.sum == stage; });
    });
  };
  std::find_if(calls.rbegin(), calls.rend(), feeds)->completed_stages.push_back(stage);
  const auto last_user = std::find_if(calls.rbegin(), calls.rend(),
                                      [&](const Call& call) { return uses(call.weights, stage); });
  if (last_user != calls.rend()) last_user->spent_stages.push_back(stage);
}

}  // namespace

double StepPlan::Call::factorIn(std::size_t sum) const {
  double factor = 0;
  for (const Destination& to : outputs.back().destinations) factor += to.sum == sum ? to.factor : 0;
  return factor;
}

bool StepPlan::Call::hasRowExcess() const { return uses(weights, 0); }

StepPlan::StepPlan(const Table& table, bool estimate, bool has_update_forcing) {
  addCall(calls, {}, 1, kUpdate);
  const std::array<bool, kMaxStages> needed = neededStages(table, estimate);
  for (std::size_t i = 1; i < table.c.size(); ++i) {
    if (!needed[i]) continue;
    has_stages = true;
    outputAt(calls[0], table.c[i]).destinations.push_back({i, 1});
    for (const auto& [theta, weights] : forcingsOf(table.a[i])) {
      if (!reuseCall(calls, weights, theta, i)) addCall(calls, weights, theta, i);
    }
  }
  planUpdate(calls, table, estimate, has_update_forcing);
  if (estimate) planMiddle(calls);
  for (std::size_t i = 1; i < table.c.size(); ++i) {
    if (needed[i]) scheduleStage(calls, i);
  }
}

}  // namespace exprb
