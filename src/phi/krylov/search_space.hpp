#pragma once

#include <vector>

#include "phi/dense/dense_lu.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// A few long vectors V, and the problem projected on them:
//
//   (V' M V) dc/dtau = (V' L V) c + V' w,   x = V c.
//
// V' is the transpose, or the adjoint in the error weights. The projection is exact however V was
// found and however far it is from orthogonal. Small matrices are stored by columns, stride()
// apart.
class SearchSpace {
 public:
  SearchSpace(VectorSpace& space, const LinearSystem& system, std::size_t capacity);

  std::size_t size() const { return basis_.size(); }
  std::size_t stride() const { return capacity_; }
  bool full() const { return size() == capacity_; }
  Span<const N_Vector> vectors() const { return handles_; }
  double weightedNorm(std::size_t j) const { return weighted_norms_[j]; }

  bool weighted() const { return weighted_; }
  void clear(bool weighted);

  // Replaces V by V Q, where Q has size() rows and kept columns, and projects the current system.
  void reduceTo(const double* q, std::size_t kept);
  void setForcing(Span<const N_Vector> forcing);

  // Growing takes two reductions. The caller makes the first, to add shares of its own:
  // overlapShares gives size() + 1 shares for z, from M z. append then takes their sums, and
  // returns false if z lies in the space already.
  void overlapShares(N_Vector z, N_Vector mass_z, double* shares);
  bool append(Vector z, double* overlaps);

  // a = step (V' M V)^-1 V' L V, and b likewise for the forcing.
  void scaledMatrix(double step, double* a);
  void scaledForcing(double step, double* b);

 private:
  struct Projected {
    LinearOperator* map = nullptr;  // Null: the identity.
    std::vector<double> entries;
    std::vector<Vector> images;  // Kept only where the transposed product is not to be had.
  };

  N_Vector dual(N_Vector x, Vector& storage);
  double* crossShares(Projected& projected, N_Vector test, double* shares);
  const double* store(Projected& projected, const double* sums, double scale);
  bool project(Vector v, double least_square);
  void dropImages();

  VectorSpace& space_;
  const LinearSystem& system_;
  std::size_t capacity_;
  bool weighted_ = false;
  std::vector<Vector> basis_;
  std::vector<Vector> waiting_;
  std::vector<N_Vector> handles_;
  std::vector<double> weighted_norms_;
  Projected mass_;
  Projected jacobian_;
  DenseLu mass_factors_;
  Span<const N_Vector> forcing_;
  std::vector<double> projected_forcing_;
  std::vector<double> shares_;
};

}  // namespace exprb
