#include "phi/cost_correction.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {

double CostCorrection::at(long step, double most_favourable) const {
  const long rest = step - step_ - 1;
  if (rest <= 0 || factor_ == most_favourable) return factor_;
  const double remaining = std::exp(-static_cast<double>(rest) / drift_steps_);
  return most_favourable * std::pow(factor_ / most_favourable, remaining);
}

// A mean over about five steps, since a step may end early or renew a factorisation. The first
// steps replace the initial guess, which can be wrong by far more.
void CostCorrection::learn(double counted_over_predicted) {
  constexpr double kWeightOfNewest = 0.2;
  factor_ += std::max(kWeightOfNewest, 1 / ++steps_learnt_) * (counted_over_predicted - factor_);
}

void CostCorrection::set(long step, double factor) {
  factor_ = factor;
  step_ = step;
}

// A problem can change its nature, so no engine rests for much longer than the run has lasted.
void CostCorrection::slowDrift() {
  constexpr double kSlowing = 3;
  drift_steps_ =
      std::min(kSlowing * drift_steps_, kSlowing * kFirstDriftSteps + static_cast<double>(step_));
}

}  // namespace exprb
