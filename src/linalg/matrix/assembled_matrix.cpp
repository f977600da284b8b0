#include "linalg/matrix/assembled_matrix.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "linalg/vector/host_kernels.hpp"
#include "support/cost_model.hpp"
#include "support/host_loops.hpp"

namespace exprb {
namespace {

constexpr Index kNotStored = std::numeric_limits<Index>::max();
// Up to this size a plain loop is faster than a stencil, which must first be filled.
constexpr std::size_t kSmall = 12;

}  // namespace

void AssembledMatrix::assign(const SparseMatrix& square) {
  spectrum_.reset();
  if (square.row_start != source_.row_start || square.column != source_.column) {
    assignPattern(square);
  }
  const double* values = square.value.data();
  std::transform(source_.of_diagonal.begin(), source_.of_diagonal.end(), diagonal_.begin(),
                 [&](Index at) { return at != kNotStored ? values[at] : 0; });
  bool changed = false;
  for (std::size_t at = 0; at < couplings_.nonzeros(); ++at) {
    const double value = values[source_.of_coupling[at]];
    changed |= std::exchange(couplings_.value[at], value) != value;
  }
  if (changed) ++couplings_version_;
}

void AssembledMatrix::assignPattern(const SparseMatrix& square) {
  Source source{square.row_start, square.column, std::vector<Index>(square.rows(), kNotStored), {}};
  source.of_coupling.reserve(square.nonzeros());
  SparseMatrix couplings;
  couplings.columns = square.columns;
  couplings.row_start.assign(square.rows() + 1, 0);
  couplings.column.reserve(square.nonzeros());
  std::size_t lower = 0;
  std::size_t upper = 0;
  for (Index i = 0; i < square.rows(); ++i) {
    for (Index at = square.row_start[i]; at < square.row_start[i + 1]; ++at) {
      const Index j = square.column[at];
      if (j < i) lower = std::max<std::size_t>(lower, i - j);
      if (j > i) upper = std::max<std::size_t>(upper, j - i);
      if (j == i) {
        source.of_diagonal[i] = at;
      } else {
        source.of_coupling.push_back(at);
        couplings.column.push_back(j);
      }
    }
    couplings.row_start[i + 1] = static_cast<Index>(couplings.nonzeros());
  }
  // A new diagonal entry changes nothing that is derived from the couplings.
  if (couplings.row_start != couplings_.row_start || couplings.column != couplings_.column) {
    couplings.value.assign(couplings.nonzeros(), 0.0);
    diagonal_.resize(square.rows());
    couplings_ = std::move(couplings);
    lower_bandwidth_ = lower;
    upper_bandwidth_ = upper;
    ++pattern_version_;
    ++couplings_version_;
  }
  source_ = std::move(source);
}

const SpectrumBounds& AssembledMatrix::bounds() const {
  if (bounds_version_ != couplings_version_) {
    bounds_.assign(couplings_, bounds_pattern_version_ == pattern_version_);
    bounds_version_ = couplings_version_;
    bounds_pattern_version_ = pattern_version_;
  }
  return bounds_;
}

Rectangle AssembledMatrix::spectrum() const {
  if (!spectrum_) spectrum_ = bounds().enclose(diagonal_.data());
  return *spectrum_;
}

const StencilProduct& AssembledMatrix::stencil() const {
  if (stencil_version_ != couplings_version_) {
    stencil_.assign(couplings_, stencil_pattern_version_ == pattern_version_);
    stencil_version_ = couplings_version_;
    stencil_pattern_version_ = pattern_version_;
  }
  return stencil_;
}

double AssembledMatrix::productCost() const {
  if (size() <= kSmall) {
    return cost::kCall + static_cast<double>(couplings_.nonzeros()) * cost::kIndexedEntry;
  }
  return (stencil_pattern_version_ == pattern_version_ ? stencil_ : stencil()).cost();
}

void AssembledMatrix::multiplyWith(const double* diagonal, const double* x, double* out,
                                   int threads) const {
  if (size() <= kSmall) {
    couplings_.multiply(x, out);
    for (std::size_t i = 0; i < size(); ++i) out[i] += diagonal[i] * x[i];
    return;
  }
  const StencilProduct& product = stencil();
  FusedPass pass(size(), x, out);
  pass.main = diagonal;
  product.addDiagonalsTo(pass);
  inParts(size(), threads, [&](std::size_t first, std::size_t count) {
    pass.run(first, first + count);
    product.addListed(1, x, first, first + count, out);
  });
}

void AssembledMatrix::multiplyTransposed(const double* x, double* out) const {
  host::multiply(size(), diagonal_.data(), x, out);
  couplings_.addTransposedProduct(x, out);
}

}  // namespace exprb
