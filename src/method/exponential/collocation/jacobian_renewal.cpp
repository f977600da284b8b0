#include "method/exponential/collocation/jacobian_renewal.hpp"

namespace exprb {

void JacobianRenewal::recordRenewal(double work) {
  total_work_ = work;
  attempts_ = 0;
  is_due_ = false;
}

void JacobianRenewal::recordAttempt(double work) {
  // If a Jacobian has not paid for even a second attempt, this many are not tried for one.
  constexpr int kRenewalsBetweenTrials = 8;
  total_work_ += work;
  ++attempts_;
  if (attempts_ == 1 && renewals_without_trial_ > 0) {
    --renewals_without_trial_;
    is_due_ = true;
  } else if (work * attempts_ > total_work_) {
    if (attempts_ == 2) renewals_without_trial_ = kRenewalsBetweenTrials;
    is_due_ = true;
  }
}

}  // namespace exprb
