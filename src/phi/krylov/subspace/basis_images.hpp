#pragma once

#include <Eigen/Core>
#include <vector>

#include "linalg/linear_operator.hpp"
#include "phi/krylov/subspace/block_operations.hpp"

namespace exprb {

// Coefficients in a Krylov basis. A SmallVector lives on the stack.
using SmallVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMaxKrylovDimension, 1>;
using SmallBlock = Eigen::Ref<const Eigen::MatrixXd>;

// The products A V of an operator with a basis. When V becomes V C, they become (A V) C if that is
// cheaper than new products. That also works from step to step if only A's diagonal has changed.
// Each such change magnifies their errors, so a product is made anew before its error matters.
class BasisImages {
 public:
  BasisImages(VectorSpace& space, Eigen::Index capacity);

  const std::vector<N_Vector>& handles() const { return block_.handles(); }
  void truncate(std::size_t count) { block_.truncate(count); }
  void append(LinearOperator& a, N_Vector v);
  // basis is V C, whose vectors have norm 1; those of V had old_norms. Says whether A may be new.
  void follow(LinearOperator& a, bool changed, Span<const N_Vector> basis, const SmallBlock& c,
              const SmallVector& old_norms);

  // In the units of support/cost_model.hpp.
  double takeWork() { return std::exchange(work_, 0); }

 private:
  double compareDiagonals(const AssembledMatrix* matrix, N_Vector change);

  VectorSpace& space_;
  VectorBlock block_;
  Eigen::VectorXd errors_;  // As multiples of the error of a product.
  const AssembledMatrix* matrix_ = nullptr;
  long couplings_version_ = -1;
  AlignedArray diagonal_;
  double work_ = 0;
};

}  // namespace exprb
