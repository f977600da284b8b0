#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "method/table.hpp"

namespace exprb {

// A table as a short list of engine calls. The term phi_l(a z) R is the response at theta = a to
// the forcing R theta^(l-1) / ((l-1)! a^l), so rows with the same forcing share one call.
struct StepPlan {
  // Sums that outputs go to. The numbers below these are stages.
  static constexpr std::size_t kUpdateAtHalf = kMaxStages;
  static constexpr std::size_t kUpdate = kMaxStages + 1;
  static constexpr std::size_t kEstimateAtHalf = kMaxStages + 2;
  static constexpr std::size_t kEstimate = kMaxStages + 3;
  static constexpr std::size_t kSums = kMaxStages + 4;

  // weights[m][j] multiplies theta^m times the remainder of stage j.
  using Weights = std::array<std::array<double, kMaxStages>, kMaxPhiIndex>;

  struct Destination {
    std::size_t sum;
    double factor;
  };
  struct Output {
    double theta;
    std::vector<Destination> destinations;
  };
  struct Call {
    Weights weights{};
    bool takes_update_forcing = false;
    std::vector<Output> outputs;  // By increasing theta.
    std::vector<std::size_t> completed_stages;
    std::vector<std::size_t> spent_stages;  // No later call needs their remainders.

    // With what factor the call enters a sum, at the end of the step.
    double factorIn(std::size_t sum) const;
    bool hasRowExcess() const;
  };

  // has_update_forcing: the update is driven by more than the stages are.
  StepPlan(const Table& table, bool estimate, bool has_update_forcing);

  // The first is driven by the problem's data. Only a plan with an estimate has the sums at 1/2.
  std::vector<Call> calls;
  bool has_stages = false;
};

}  // namespace exprb
