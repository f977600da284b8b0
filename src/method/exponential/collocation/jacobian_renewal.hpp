#pragma once

namespace exprb {

// Decides when a Jacobian has grown too old. Its age costs further sweeps, so the work of an
// attempt rises. The mean work since the renewal, which includes the renewal's own, is least if the
// next one comes as soon as an attempt has cost more than that mean.
class JacobianRenewal {
 public:
  bool isDue() const { return is_due_; }
  void demand() { is_due_ = true; }

  // Work is in the units of support/cost_model.hpp.
  void recordRenewal(double work);
  void recordAttempt(double work);

 private:
  bool is_due_ = true;
  double total_work_ = 0;  // Since the renewal, and with it.
  int attempts_ = 0;
  int renewals_without_trial_ = 0;
};

}  // namespace exprb
