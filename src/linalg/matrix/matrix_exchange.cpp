#include "linalg/matrix/matrix_exchange.hpp"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>

#include "linalg/vector/host_kernels.hpp"
#include "support/failure.hpp"
#include "support/span.hpp"

namespace exprb {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

// The storage of a dense or band matrix: column j holds the rows from begin(j) to before end(j).
class Columns {
 public:
  explicit Columns(SUNMatrix matrix) {
    std::tie(rows_, columns_) = shapeOf(matrix);
    const bool dense = kindOf(matrix) == SUNMATRIX_DENSE;
    lower_ = dense ? rows_ : SM_LBAND_B(matrix);
    upper_ = dense ? columns_ : SM_UBAND_B(matrix);
    starts_ = dense ? SM_COLS_D(matrix) : SM_COLS_B(matrix);
    offset_ = dense ? 0 : SM_SUBAND_B(matrix);
    shear_ = dense ? 0 : 1;
  }

  sunindextype count() const { return columns_; }
  sunindextype begin(sunindextype j) const { return std::max<sunindextype>(0, j - upper_); }
  sunindextype end(sunindextype j) const { return std::min(rows_, j + lower_ + 1); }
  double& at(sunindextype i, sunindextype j) const { return starts_[j][i + offset_ - shear_ * j]; }

 private:
  sunindextype rows_ = 0;
  sunindextype columns_ = 0;
  sunindextype lower_;
  sunindextype upper_;
  sunindextype offset_;
  sunindextype shear_;
  double** starts_;
};

template <typename Visitor>
void forEachSparse(SUNMatrix matrix, const char* name, const Visitor& visit) {
  const bool by_rows = SM_SPARSETYPE_S(matrix) == CSR_MAT;
  const sunindextype range = by_rows ? SM_COLUMNS_S(matrix) : SM_ROWS_S(matrix);
  const sunindextype* start = SM_INDEXPTRS_S(matrix);
  if (start[0] != 0) fail(ARK_ILL_INPUT, "%s: the index pointers do not start at 0", name);
  for (sunindextype outer = 0; outer < SM_NP_S(matrix); ++outer) {
    if (start[outer + 1] < start[outer] || start[outer + 1] > SM_NNZ_S(matrix)) {
      fail(ARK_ILL_INPUT, "%s: index pointer %ld decreases or exceeds the capacity", name,
           static_cast<long>(outer + 1));
    }
    for (sunindextype at = start[outer]; at < start[outer + 1]; ++at) {
      const sunindextype inner = SM_INDEXVALS_S(matrix)[at];
      if (inner < 0 || inner >= range) {
        fail(ARK_ILL_INPUT, "%s: index %ld at position %ld is out of range", name,
             static_cast<long>(inner), static_cast<long>(at));
      }
      visit(by_rows ? outer : inner, by_rows ? inner : outer, SM_DATA_S(matrix)[at]);
    }
  }
}

// Positions are counted in an Index, with room to add a second matrix.
void requireCountable(SUNMatrix matrix, const char* name) {
  constexpr double kMostEntries = 2e9;
  const SUNMatrix_ID kind = kindOf(matrix);
  const auto [rows, columns] = shapeOf(matrix);
  auto entries = static_cast<double>(rows);
  if (kind == SUNMATRIX_SPARSE) {
    entries = static_cast<double>(std::max({rows, columns, SM_NNZ_S(matrix)}));
  } else {
    entries *= static_cast<double>(
        kind == SUNMATRIX_DENSE ? columns : SM_UBAND_B(matrix) + SM_LBAND_B(matrix) + 1);
  }
  if (entries > kMostEntries)
    fail(ARK_ILL_INPUT, "%s stores more than %g entries", name, kMostEntries);
}

// Calls visit(row, column, value) for every stored position.
template <typename Visitor>
void forEachStored(SUNMatrix matrix, const char* name, const Visitor& visit_index) {
  const auto visit = [&](sunindextype i, sunindextype j, const double& value) {
    visit_index(static_cast<Index>(i), static_cast<Index>(j), value);
  };
  requireCountable(matrix, name);
  if (kindOf(matrix) == SUNMATRIX_SPARSE) return forEachSparse(matrix, name, visit);
  const Columns stored(matrix);
  for (sunindextype j = 0; j < stored.count(); ++j) {
    for (sunindextype i = stored.begin(j); i < stored.end(j); ++i) visit(i, j, stored.at(i, j));
  }
}

// The array of values. That of a band has room around the band, which as a rule holds zeros.
Span<const double> valuesOf(SUNMatrix matrix) {
  const auto span = [](const double* first, sunindextype count) {
    return Span<const double>(first, static_cast<std::size_t>(count));
  };
  switch (kindOf(matrix)) {
    case SUNMATRIX_DENSE:
      return span(SM_DATA_D(matrix), SM_LDATA_D(matrix));
    case SUNMATRIX_BAND:
      return span(SM_DATA_B(matrix), SM_LDATA_B(matrix));
    default:
      return span(SM_DATA_S(matrix), SM_INDEXPTRS_S(matrix)[SM_NP_S(matrix)]);
  }
}

SparseMatrix withShapeOf(SUNMatrix matrix, const Entries& entries) {
  const auto [rows, columns] = shapeOf(matrix);
  return SparseMatrix::fromEntries(static_cast<std::size_t>(rows),
                                   static_cast<std::size_t>(columns), entries);
}

void writeSparse(const SparseMatrix& source, SUNMatrix target) {
  const auto nonzeros = static_cast<sunindextype>(source.nonzeros());
  if (SM_NNZ_S(target) < nonzeros) SUNSparseMatrix_Reallocate(target, nonzeros);
  // That reports success even if it has lost an array.
  if (SM_DATA_S(target) == nullptr || SM_INDEXVALS_S(target) == nullptr) {
    SM_NNZ_S(target) = 0;
    fail(ARK_MEM_FAIL, "the sparse matrix could not be enlarged");
  }
  const bool by_rows = SM_SPARSETYPE_S(target) == CSR_MAT;
  sunindextype* start = SM_INDEXPTRS_S(target);
  sunindextype* last = start + SM_NP_S(target);
  std::fill(start, last + 1, 0);
  source.forEach([&](Index i, Index j, Index) { ++start[(by_rows ? i : j) + 1]; });
  std::partial_sum(start, last + 1, start);
  source.forEach([&](Index i, Index j, Index at) {
    const sunindextype position = start[by_rows ? i : j]++;
    SM_INDEXVALS_S(target)[position] = static_cast<sunindextype>(by_rows ? j : i);
    SM_DATA_S(target)[position] = source.value[at];
  });
  std::copy_backward(start, last, last + 1);
  start[0] = 0;
}

}  // namespace

SUNMatrix_ID kindOf(SUNMatrix matrix) {
  const bool known = matrix->ops != nullptr && matrix->ops->getid != nullptr;
  return known ? SUNMatGetID(matrix) : SUNMATRIX_CUSTOM;
}

std::pair<sunindextype, sunindextype> shapeOf(SUNMatrix matrix) {
  switch (kindOf(matrix)) {
    case SUNMATRIX_DENSE:
      return {SM_ROWS_D(matrix), SM_COLUMNS_D(matrix)};
    case SUNMATRIX_BAND:
      return {SM_ROWS_B(matrix), SM_COLUMNS_B(matrix)};
    default:
      return {SM_ROWS_S(matrix), SM_COLUMNS_S(matrix)};
  }
}

std::pair<std::size_t, std::size_t> halfWidthsOf(SUNMatrix matrix) {
  auto [lower, upper] = shapeOf(matrix);
  if (kindOf(matrix) == SUNMATRIX_BAND) {
    lower = std::min(lower, SM_LBAND_B(matrix) + 1);
    upper = std::min(upper, SM_UBAND_B(matrix) + 1);
  }
  return {static_cast<std::size_t>(lower - 1), static_cast<std::size_t>(upper - 1)};
}

bool isReadable(SUNMatrix matrix) {
  const SUNMatrix_ID kind = kindOf(matrix);
  return kind == SUNMATRIX_DENSE || kind == SUNMATRIX_BAND || kind == SUNMATRIX_SPARSE;
}

bool isSquareOfSize(SUNMatrix matrix, std::size_t size) {
  const auto length = static_cast<sunindextype>(size);
  return isReadable(matrix) && shapeOf(matrix) == std::pair(length, length);
}

bool hasFiniteEntries(SUNMatrix matrix, const char* name) {
  bool finite = true;
  forEachStored(matrix, name, [&](Index, Index, double value) { finite &= std::isfinite(value); });
  return finite;
}

SparseMatrix copyMatrix(SUNMatrix matrix, const char* name) {
  if (!isReadable(matrix)) fail(ARK_ILL_INPUT, "%s is not a dense, band or sparse matrix", name);
  requireCountable(matrix, name);
  Entries entries;
  if (kindOf(matrix) == SUNMATRIX_SPARSE)
    entries.reserve(static_cast<std::size_t>(SM_NNZ_S(matrix)));
  forEachStored(matrix, name, [&](Index i, Index j, double value) {
    if (!std::isfinite(value)) fail(ARK_ILL_INPUT, "%s: entry (%u, %u) is not finite", name, i, j);
    if (value != 0) entries.push_back({i, j, value});
  });
  return withShapeOf(matrix, entries);
}

SparseMatrix patternOf(SUNMatrix matrix, const char* name) {
  Entries entries;
  forEachStored(matrix, name, [&](Index i, Index j, double) { entries.push_back({i, j, 0}); });
  const auto rows = static_cast<Index>(shapeOf(matrix).first);
  for (Index i = 0; i < rows; ++i) entries.push_back({i, i, 0});
  return withShapeOf(matrix, entries);
}

bool MatrixReader::hasKnownIndices(SUNMatrix source) const {
  return !pointers_.empty() && static_cast<std::size_t>(SM_NNZ_S(source)) >= indices_.size() &&
         std::equal(pointers_.begin(), pointers_.end(), SM_INDEXPTRS_S(source)) &&
         std::equal(indices_.begin(), indices_.end(), SM_INDEXVALS_S(source));
}

// False if either matrix has another structure than remembered, or a nonzero was not copied.
bool MatrixReader::copyByPositions(SUNMatrix source, SparseMatrix& target) const {
  if (target.nonzeros() != positions_.size()) return false;
  if (kindOf(source) == SUNMATRIX_SPARSE && !hasKnownIndices(source)) return false;
  const Span<const double> values = valuesOf(source);
  if (values.size() != source_length_) return false;
  std::transform(positions_.begin(), positions_.end(), target.value.begin(),
                 [&](Index position) { return position < values.size() ? values[position] : 0; });
  return host::countNonzeros(values.size(), values.data()) ==
         host::countNonzeros(target.nonzeros(), target.value.data());
}

void MatrixReader::remember(SUNMatrix source, const SparseMatrix& target) {
  const Span<const double> values = valuesOf(source);
  constexpr Index kNowhere = std::numeric_limits<Index>::max();
  source_length_ = kNowhere;  // Until all arrays are there.
  if (kindOf(source) == SUNMATRIX_SPARSE && !hasKnownIndices(source)) {
    pointers_.clear();
    indices_.assign(SM_INDEXVALS_S(source), SM_INDEXVALS_S(source) + values.size());
    pointers_.assign(SM_INDEXPTRS_S(source), SM_INDEXPTRS_S(source) + SM_NP_S(source) + 1);
  }
  positions_.assign(target.nonzeros(), kNowhere);
  if (values.size() >= kNowhere) return;
  forEachStored(source, name_, [&](Index i, Index j, const double& value) {
    const std::size_t at = target.find(i, j);
    if (at < target.nonzeros()) positions_[at] = static_cast<Index>(&value - values.data());
  });
  source_length_ = values.size();
}

void MatrixReader::read(SUNMatrix source, SparseMatrix& target) {
  const auto size = static_cast<std::size_t>(shapeOf(source).first);
  if (target.rows() == size && copyByPositions(source, target)) return;
  target.clear(size);
  // Behind a front, stored zeros would otherwise join one by one, each time with a new analysis.
  const bool keeps_zeros = target.nonzeros() > 0 && kindOf(source) == SUNMATRIX_SPARSE;
  Entries unseen;
  forEachStored(source, name_, [&](Index i, Index j, double value) {
    if (value == 0 && !keeps_zeros) return;
    const std::size_t at = target.find(i, j);
    if (at == target.nonzeros()) return unseen.push_back({i, j, value});
    target.value[at] += value;
  });
  if (!unseen.empty()) target.insert(unseen);
  remember(source, target);
}

bool writeMatrix(const SparseMatrix& source, SUNMatrix target) {
  if (kindOf(target) == SUNMATRIX_SPARSE) {
    writeSparse(source, target);
    return true;
  }
  SUNMatZero(target);
  const Columns stored(target);
  bool complete = true;
  source.forEach([&](Index row, Index column, Index at) {
    const auto i = static_cast<sunindextype>(row);
    const auto j = static_cast<sunindextype>(column);
    if (i >= stored.begin(j) && i < stored.end(j)) {
      stored.at(i, j) = source.value[at];
    } else if (source.value[at] != 0) {
      complete = false;
    }
  });
  return complete;
}

}  // namespace exprb
