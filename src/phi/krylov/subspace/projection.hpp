#pragma once

#include <vector>

#include "phi/krylov/subspace/block_operations.hpp"
#include "phi/krylov/subspace/small_pencil.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// M x' = L x + w, and the inner product x' D y in which to project it.
struct Equations {
  LinearOperator* l = nullptr;     // Null: (M - I) / gamma.
  LinearOperator* mass = nullptr;  // Null: the identity.
  double gamma = 0;
  N_Vector d = nullptr;    // Null: the identity.
  bool symmetric = false;  // Whether D L and D M are.
};

// The Galerkin projection of such equations on a few long vectors V, with V' D V = I:
//
//   x = V c,   V' D M V c' = V' D L V c + V' D w.
//
// L V and M V are kept. Residuals then cost no product, and are those of one fixed operator even if
// products by differences are noisy.
class Projection {
 public:
  // The system gives the error weights.
  Projection(VectorSpace& space, const LinearSystem& system, Eigen::Index capacity);

  Eigen::Index size() const { return size_; }
  Eigen::Index capacity() const { return l_.rows(); }
  SmallBlock l() const { return l_.topLeftCorner(size_, size_); }
  SmallBlock mass() const { return m_.topLeftCorner(size_, size_); }
  // Column m is the coefficient of theta^m.
  SmallBlock forcing() const { return w_.topLeftCorner(size_, terms()); }
  // About the error norm of V c, and the largest of any vector in V.
  double normOf(const SmallVector& c) const { return c.cwiseProduct(norms_.head(size_)).norm(); }
  double largestNorm() const { return size_ > 0 ? norms_.head(size_).maxCoeff() : 0; }

  // Replaces V by V Q, and projects these equations on it. The products are kept unless
  // new_operators. Columns of Q that a new D makes dependent are left out, with all after them.
  void renew(const Equations& equations, bool new_operators, const SmallBlock& q);
  // The same for unchanged equations, with no product or inner product.
  void reduce(const SmallBlock& q);
  // The error weights have changed.
  void measureNorms();
  void truncate(Eigen::Index count);
  // To be called after any of those above.
  void setForcing(Span<const N_Vector> forcing);

  // Appends what is new in z, in two reductions unless that is very little. False if there is
  // nothing. Writes the error norm of z.
  bool append(Vector z, double& norm);

  // x[j] = V c.col(j).
  void expand(const SmallBlock& c, Span<const N_Vector> x);
  // r[j] = L V c.col(j) - M V slopes.col(j) + sum_m w_m powers(m, j).
  void residuals(const SmallBlock& c, const SmallBlock& slopes, const SmallBlock& powers,
                 Span<const N_Vector> r);

  // Of the operations so far, in the units of support/cost_model.hpp.
  double takeWork() { return std::exchange(work_, 0); }

 private:
  Eigen::Index terms() const { return static_cast<Eigen::Index>(forcing_.size()); }
  bool orthonormalise(N_Vector z, double& norm);
  void multiply(N_Vector v);
  void measureNewest();
  void deriveMissingMatrix();
  Eigen::Index orthonormalised(const SmallBlock& q);
  void combineInPlace(VectorBlock& block, Eigen::Index kept);
  void project(const VectorBlock& block, Eigen::MatrixXd& out);
  void listForcing();
  void dots(Span<const N_Vector> x, Span<const N_Vector> y, double* local_sums);
  void combine(Span<const N_Vector> x, Span<const N_Vector> y);

  VectorSpace& space_;
  const LinearSystem& system_;
  Equations equations_;
  Span<const N_Vector> forcing_;
  VectorBlock basis_;
  VectorBlock l_images_;     // L V; empty if equations_.l is null.
  VectorBlock mass_images_;  // M V; likewise.
  Eigen::Index size_ = 0;

  Eigen::MatrixXd gram_;          // V' D V, which is I but for rounding.
  Eigen::MatrixXd l_;             // V' D L V.
  Eigen::MatrixXd m_;             // V' D M V.
  Eigen::MatrixXd w_;             // V' D w.
  Eigen::VectorXd norms_;         // Of V, in the error norm.
  Eigen::MatrixXd coefficients_;  // Of the next combine().
  std::vector<double> local_sums_;
  std::vector<N_Vector> operands_;
  double work_ = 0;
};

}  // namespace exprb
