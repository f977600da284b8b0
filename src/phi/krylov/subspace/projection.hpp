#pragma once

#include <Eigen/Core>
#include <vector>

#include "phi/krylov/subspace/basis_images.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// The Galerkin projection of M x' = L x + w on a few long vectors V, in the inner product x' D y:
//
//   x = V T c,   c' = A c + b,   A = (V S)' D L (V T),   b = (V S)' D w.
//
// The triangular S and T make (V S)' D M (V T) = I, so no solve with M is needed. They take the
// place of Gram-Schmidt on the long vectors, which is done only when T would grow large.
// L V and M V are kept. Residuals then cost no product, and are those of one fixed operator even if
// products by differences are noisy.
class Projection {
 public:
  Projection(VectorSpace& space, const LinearSystem& system, Eigen::Index capacity);

  Eigen::Index size() const { return size_; }
  Eigen::Index capacity() const { return a_.rows(); }
  SmallBlock matrix() const { return a_.topLeftCorner(size_, size_); }
  // Column m is the coefficient of theta^m in b.
  SmallBlock forcing() const { return b_.topLeftCorner(size_, terms()); }
  // The error norm of V T c is at most about this times the 2-norm of c.
  double normRatio() const;

  void clear();
  // For the calls that follow. d is the diagonal of D, or null for I; symmetric says that D L and
  // D M are. A change takes effect with the next reduce().
  void setInnerProduct(N_Vector d, bool symmetric);
  void setForcing(Span<const N_Vector> forcing);

  // How well z solves (M - gamma L) z = r, in the error norm.
  struct Solve {
    N_Vector r;
    double gamma;
    double z_norm = 0;
    double defect_norm = 0;
  };
  // Appends z, in one reduction unless T would exceed largest_factor. Fills in solve, if given, and
  // overwrites its r. False if z lies in the space already.
  bool append(Vector z, double largest_factor, Solve* solve = nullptr);

  // Replaces V by V T Q, and forgets the forcing. Says whether the system may have changed.
  void reduce(const SmallBlock& q, bool changed);

  // x[j] = V T c.col(j).
  void expand(const SmallBlock& c, Span<const N_Vector> x);
  // r[j] = L V T c.col(j) - M V T slopes.col(j) + sum_m w_m powers(m, j).
  void residuals(const SmallBlock& c, const SmallBlock& slopes, const SmallBlock& powers,
                 Span<const N_Vector> r);

  // Of the operations so far, in the units of support/cost_model.hpp.
  double takeWork() {
    return std::exchange(work_, 0) + images_.takeWork() + mass_images_.takeWork();
  }

 private:
  Eigen::Index terms() const { return static_cast<Eigen::Index>(forcing_.size()); }
  const std::vector<N_Vector>& massImages() const {
    return system_.mass != nullptr ? mass_images_.handles() : basis_.handles();
  }
  void truncate(Eigen::Index count);
  void measureNewest(Solve* solve);
  double extendFactors();
  void extendProjection();
  void projectAll();
  void dots(Span<const N_Vector> x, Span<const N_Vector> y, double* local_sums, std::size_t stride);
  void combine(Span<const N_Vector> x, Span<const N_Vector> y);

  VectorSpace& space_;
  const LinearSystem& system_;
  N_Vector d_ = nullptr;
  bool symmetric_ = false;
  Span<const N_Vector> forcing_;
  VectorBlock basis_;
  BasisImages images_;       // L V.
  BasisImages mass_images_;  // M V; empty without a mass matrix.
  Eigen::Index size_ = 0;

  Eigen::MatrixXd raw_l_;  // V' D L V.
  Eigen::MatrixXd raw_m_;  // V' D M V.
  Eigen::MatrixXd raw_w_;  // V' D w.
  Eigen::VectorXd norms_;  // Of V, in the error norm.
  Eigen::MatrixXd s_;
  Eigen::MatrixXd t_;
  Eigen::MatrixXd a_;
  Eigen::MatrixXd b_;
  Eigen::MatrixXd coefficients_;  // Of the next combine().
  std::vector<double> local_sums_;
  std::vector<N_Vector> operands_;
  double work_ = 0;
};

}  // namespace exprb
