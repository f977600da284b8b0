#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"
#include "linalg/matrix/spectrum_bounds.hpp"
#include "linalg/matrix/stencil_product.hpp"

namespace exprb {

// A square matrix as its diagonal plus its couplings. From step to step often only the diagonal
// changes, so what is derived from the couplings is made on demand and kept.
class AssembledMatrix {
 public:
  void assign(const SparseMatrix& square);
  double* changeDiagonal() {
    spectrum_.reset();
    return diagonal_.data();
  }
  // The values of couplings(), in its order.
  double* changeCouplings() {
    spectrum_.reset();
    ++couplings_version_;
    return couplings_.value.data();
  }

  std::size_t size() const { return diagonal_.size(); }
  const AlignedArray& diagonal() const { return diagonal_; }
  const SparseMatrix& couplings() const { return couplings_; }
  std::size_t lowerBandwidth() const { return lower_bandwidth_; }
  std::size_t upperBandwidth() const { return upper_bandwidth_; }
  // These count the changes to the couplings' positions, and to their positions or values.
  long patternVersion() const { return pattern_version_; }
  long couplingsVersion() const { return couplings_version_; }
  // Whether their values have changed more than a few times for each pattern.
  bool couplingsVary() const { return couplings_version_ > 3 * pattern_version_; }

  // Calls visit(row, column, value) for the diagonal and every coupling.
  template <typename Visitor>
  void forEach(Visitor visit) const {
    for (Index i = 0; i < size(); ++i) visit(i, i, diagonal_[i]);
    couplings_.forEach([&](Index i, Index j, Index at) { visit(i, j, couplings_.value[at]); });
  }

  bool symmetric() const { return bounds().symmetric(); }
  Rectangle spectrum() const;
  const StencilProduct& stencil() const;
  // That of the last stencil with this pattern: to make a new one would cost many products.
  double productCost() const;

  void multiply(const double* x, double* out, int threads) const {
    multiplyWith(diagonal_.data(), x, out, threads);
  }
  // The same couplings with another diagonal.
  void multiplyWith(const double* diagonal, const double* x, double* out, int threads) const;
  void multiplyTransposed(const double* x, double* out) const;

 private:
  // The pattern of the matrix that was last assigned, and the positions in it of our entries.
  struct Source {
    std::vector<Index> row_start;
    std::vector<Index> column;
    std::vector<Index> of_diagonal;
    std::vector<Index> of_coupling;
  };

  void assignPattern(const SparseMatrix& square);
  const SpectrumBounds& bounds() const;

  Source source_;
  AlignedArray diagonal_;
  SparseMatrix couplings_;
  std::size_t lower_bandwidth_ = 0;
  std::size_t upper_bandwidth_ = 0;
  long pattern_version_ = 0;
  long couplings_version_ = 0;

  mutable StencilProduct stencil_;
  mutable SpectrumBounds bounds_;
  mutable std::optional<Rectangle> spectrum_;
  mutable long stencil_version_ = -1;
  mutable long stencil_pattern_version_ = -1;
  mutable long bounds_version_ = -1;
  mutable long bounds_pattern_version_ = -1;
};

}  // namespace exprb
