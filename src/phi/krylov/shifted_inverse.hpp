#pragma once

#include "phi/phi_engine.hpp"

namespace exprb {

// An approximation of (M - gamma L)^-1 that is kept from step to step. It is set up again when the
// iterations lost to an old L or an unsuitable gamma have cost as much as a set-up, and at once
// when it is too far off for an estimate of the error.
class ShiftedInverse {
 public:
  ShiftedInverse(VectorSpace& space, const LinearSystem& system) : space_(space), system_(system) {}

  // Before each solve, for a problem over this span of time and the inner product x' D y.
  void prepare(double span, N_Vector d);
  // Sets it up again if it belongs to an earlier L.
  void bringUpToDate(double span, N_Vector d);
  // Makes the next prepare() start afresh.
  void discard() { set_up_ = -1; }
  bool ready() const { return set_up_ == system_.solver->setUps(); }
  // While it is frozen, nothing changes an inverse that is ready, and nothing is learnt.
  void freeze(bool frozen) { goal_.learn = !frozen; }

  double gamma() const { return system_.solver->gamma(); }
  // Whether solves are exact but for rounding.
  bool exact() const;
  // r is left as it is. Its error norm spares a reduction; row_scale is that of SolveGoal.
  void solve(N_Vector r, N_Vector z, double norm = 0, N_Vector row_scale = nullptr);
  // By how much the last z may be smaller than the true solution.
  double shortfall() const;

  // Reports the work of a whole iteration.
  void record(double work);
  // The outer iteration is slow, or has succeeded. An iterative solver then works more, or less.
  void tighten();
  void loosen();

  double takeWork() { return std::exchange(work_, 0); }

 private:
  bool old() const { return version_ != system_.version; }
  void setUp(double span, N_Vector d, bool old_pivots = true);
  void probe(N_Vector d);
  double wastedPart(double span) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  long set_up_ = -1;   // The solver's count after ours.
  long version_ = -1;  // Of the system that was set up.
  long probed_version_ = -1;
  double probe_error_ = 0;
  double shortfall_ = 1;
  SolveGoal goal_;
  double wasted_part_ = 0;
  double wasted_work_ = 0;
  double work_ = 0;
};

}  // namespace exprb
