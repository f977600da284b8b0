#pragma once

#include "phi/krylov/preconditioned_system.hpp"
#include "phi/krylov/shifted_inverse.hpp"
#include "phi/krylov/subspace/inner_product.hpp"
#include "phi/krylov/subspace/projected_solution.hpp"
#include "phi/krylov/subspace/snapshot_history.hpp"

namespace exprb {

// The iteration of shift-and-invert. It projects a request on the space that earlier ones have
// left. Until the residual is small enough, it solves for that residual and appends the result.
class RationalKrylov {
 public:
  // The part of the space that a restart keeps. More leaves too little room between restarts, and
  // less forgets too much; the solves change little from 0.6 to 0.8.
  static constexpr double kKeptPart = 0.67;

  RationalKrylov(VectorSpace& space, const LinearSystem& system, ShiftedInverse& inverse,
                 std::size_t max_dimension);

  // After a failure the space is empty.
  bool solve(const PhiRequest& request, Preconditioning kind);
  // For output from the step of the last request: adds a few vectors, and takes them away again.
  bool solveAndForget(const PhiRequest& request);
  void release();

  // In the units of support/cost_model.hpp.
  double takeWork();

 private:
  Eigen::Index dimension(double size) const;
  bool isInverted() const { return kind_ == Preconditioning::kInverse; }
  bool isCurrent() const;
  bool startStep(double step);
  SmallBlock directionsToKeep(double size, double least);
  bool converge(const PhiRequest& request, bool may_restart);
  bool iterate(const PhiRequest& request, const PhiRequest& projected, bool may_restart);
  bool isUnstable() const;
  bool roundingHidesError() const;
  double attainable() const;
  void restart(const PhiRequest& projected);
  Vector solveFor(const PhiRequest& request, N_Vector residual);
  double expandSpace(const PhiRequest& request, N_Vector residual, double norm);
  double countWork();

  VectorSpace& space_;
  const LinearSystem& system_;
  ShiftedInverse& inverse_;
  std::size_t max_dimension_;
  PreconditionedSystem preconditioned_system_;
  InnerProduct inner_product_;
  Projection projection_;
  ProjectedSolution solution_;
  SnapshotHistory history_;
  Equations equations_;
  Preconditioning kind_ = Preconditioning::kNone;
  // What the space belongs to. The version is -1 unless it is in order.
  long version_ = -1;
  long attempt_ = -1;
  long set_up_ = -1;
  long requests_ = 0;
  double work_ = 0;
};

}  // namespace exprb
