#pragma once

#include "phi/phi_engine.hpp"

namespace exprb {

// An approximation of (M - gamma L)^-1 that is kept from step to step. It is set up again when the
// iterations lost to an old L or an unsuitable gamma have cost as much as a set-up, and at once
// when it is too far off for an estimate of the error.
class ShiftedInverse {
 public:
  ShiftedInverse(VectorSpace& space, const LinearSystem& system);

  // Before each solve, for a problem over this span of time and the inner product x' D y.
  void prepare(double span, N_Vector d);
  // Makes the next prepare() start afresh.
  void discard();

  double gamma() const { return system_.solver->gamma(); }
  // r, whose norm is given, is left as it is.
  void solve(N_Vector r, double norm, N_Vector z);
  // By how much the last z may be smaller than the true solution.
  double shortfall() const;
  // Reports |r - (M - gamma L) z| / |r| for the last solve, and the work of its whole iteration.
  void record(double defect, double work);

  // An iterative solver works harder while the outer iteration is slow, and less after each
  // success.
  void tighten();
  void loosen();

  double takeWork() { return std::exchange(work_, 0); }

 private:
  void setUp(double span, N_Vector d);
  void probe(N_Vector d);
  double wastedPart(double span) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  long version_ = -1;  // Of the system that was set up.
  long probed_version_ = -1;
  double probe_error_ = 0;
  double shortfall_ = 1;
  double reduction_ = 0;  // Of the residual, by an iterative solver.
  double defect_ = 0;
  double fresh_defect_ = 0;
  double wasted_part_ = 0;
  double wasted_work_ = 0;
  int eager_set_ups_ = 0;    // So many more steps begin with a set-up.
  bool new_pivots_ = false;  // For the next set-up.
  bool has_new_pivots_ = false;
  double work_ = 0;
};

}  // namespace exprb
