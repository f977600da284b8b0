#include "phi/krylov/subspace/basis_images.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// The relative error that an image may gather. One by differences has more from the start, and may
// grow by the factor.
constexpr double kLargestImageError = 1e-12;
constexpr double kLeastAllowedGrowth = 10;

}  // namespace

BasisImages::BasisImages(VectorSpace& space, Eigen::Index capacity)
    : space_(space), block_(static_cast<std::size_t>(capacity)), errors_(capacity) {}

void BasisImages::append(LinearOperator& a, N_Vector v) {
  errors_[static_cast<Eigen::Index>(handles().size())] = 1;
  block_.push(space_.borrow());
  a.apply(v, handles().back());
  work_ += a.cost();
}

// Writes the change of the diagonal, and remembers the matrix. Returns the factor by which the old
// rounding exceeds the new, which is infinite if more than the diagonal has changed.
double BasisImages::compareDiagonals(const AssembledMatrix* matrix, N_Vector change) {
  const bool same_matrix = std::exchange(matrix_, matrix) == matrix;
  if (matrix == nullptr) return kInfinity;
  const AlignedArray& diagonal = matrix->diagonal();
  double ratio = kInfinity;
  if (same_matrix && couplings_version_ == matrix->couplingsVersion()) {
    using Entries = Eigen::Map<const Eigen::ArrayXd>;
    const auto size = static_cast<Eigen::Index>(diagonal.size());
    const Entries before(diagonal_.data(), size);
    const Entries now(diagonal.data(), size);
    Eigen::Map<Eigen::ArrayXd>(VectorSpace::data(change), size) = now - before;
    ratio = std::max(1.0, before.abs().maxCoeff() / now.abs().maxCoeff());
  }
  diagonal_ = diagonal;
  couplings_version_ = matrix->couplingsVersion();
  return ratio;
}

void BasisImages::follow(LinearOperator& a, bool changed, Span<const N_Vector> basis,
                         const SmallBlock& c, const SmallVector& old_norms) {
  const Vector change = space_.borrow();
  const Vector product = space_.borrow();
  const double ratio = changed ? compareDiagonals(a.assembled(), change) : 1;
  const auto kept = static_cast<double>(basis.size());
  const double work = blockCost(space_, static_cast<double>(c.rows()), kept);
  const bool combine = !handles().empty() && ratio < kInfinity && work < kept * a.cost();
  SmallVector errors = SmallVector::Constant(c.cols(), kInfinity);
  if (combine) {
    const SmallVector sizes = old_norms.cwiseProduct(errors_.head(c.rows()));
    for (Eigen::Index j = 0; j < c.cols(); ++j) {
      errors[j] = ratio * std::hypot(1, c.col(j).cwiseProduct(sizes).norm());
    }
    blockCombine(space_, handles(), c.data(), static_cast<std::size_t>(c.outerStride()),
                 {handles().data(), basis.size()});
    work_ += work;
  }
  truncate(basis.size());
  while (handles().size() < basis.size()) block_.push(space_.borrow());

  const double allowed = std::max(kLeastAllowedGrowth, kLargestImageError / a.noise());
  errors_.head(c.cols()) = errors;
  for (std::size_t j = 0; j < basis.size(); ++j) {
    double& error = errors_[static_cast<Eigen::Index>(j)];
    if (!(error <= allowed)) {
      a.apply(basis[j], handles()[j]);
      work_ += a.cost();
      error = 1;
    } else if (changed) {
      space_.multiply(change, basis[j], product);
      space_.add(1, product, handles()[j]);
    }
  }
}

}  // namespace exprb
