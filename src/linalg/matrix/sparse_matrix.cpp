#include "linalg/matrix/sparse_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "linalg/vector/host_kernels.hpp"
#include "support/failure.hpp"

namespace exprb {

SparseMatrix SparseMatrix::fromEntries(std::size_t rows, std::size_t columns,
                                       const std::vector<Entry>& entries) {
  if (std::max({rows, columns, entries.size()}) >= std::numeric_limits<Index>::max()) {
    fail(ARK_ILL_INPUT, "a matrix has 2^32 or more rows, columns or entries");
  }
  std::vector<Index> row_end(rows + 1, 0);
  for (const Entry& entry : entries) ++row_end[entry.row + 1];
  std::partial_sum(row_end.begin(), row_end.end(), row_end.begin());
  std::vector<std::pair<Index, double>> by_row(entries.size());
  for (const Entry& entry : entries) by_row[row_end[entry.row]++] = {entry.column, entry.value};

  SparseMatrix matrix;
  matrix.columns = columns;
  matrix.row_start.reserve(rows + 1);
  matrix.column.reserve(entries.size());
  matrix.value.reserve(entries.size());
  for (std::size_t i = 0; i < rows; ++i) {
    const auto begin = by_row.begin() + (i == 0 ? 0 : row_end[i - 1]);
    const auto end = by_row.begin() + row_end[i];
    std::sort(begin, end, [](const auto& a, const auto& b) { return a.first < b.first; });
    for (auto entry = begin; entry != end; ++entry) {
      if (entry != begin && entry->first == matrix.column.back()) {
        matrix.value.back() += entry->second;
      } else {
        matrix.column.push_back(entry->first);
        matrix.value.push_back(entry->second);
      }
    }
    matrix.row_start.push_back(static_cast<Index>(matrix.column.size()));
  }
  return matrix;
}

void SparseMatrix::insert(std::vector<Entry>& more) {
  forEach([&](Index i, Index j, Index at) { more.push_back({i, j, value[at]}); });
  SparseMatrix grown = fromEntries(rows(), columns, more);
  grown.last_positions.swap(last_positions);
  *this = std::move(grown);
}

void SparseMatrix::clear(std::size_t size) {
  if (rows() != size) *this = fromEntries(size, size, {});
  std::fill(value.begin(), value.end(), 0.0);
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result;
  result.columns = rows();
  result.row_start.assign(columns + 1, 0);
  for (const Index j : column) ++result.row_start[j + 1];
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  result.column.resize(nonzeros());
  result.value.resize(nonzeros());
  std::vector<Index> next = result.row_start;
  forEach([&](Index i, Index j, Index at) {
    result.column[next[j]] = i;
    result.value[next[j]++] = value[at];
  });
  return result;
}

std::optional<SparseMatrix::Entry> SparseMatrix::findNonFinite() const {
  if (std::isfinite(host::dot(value.size(), value.data(), value.data()))) return std::nullopt;
  const auto found =
      std::find_if(value.begin(), value.end(), [](double x) { return !std::isfinite(x); });
  if (found == value.end()) return std::nullopt;
  const auto at = static_cast<Index>(found - value.begin());
  const auto row = std::upper_bound(row_start.begin(), row_start.end(), at) - row_start.begin() - 1;
  return Entry{static_cast<Index>(row), column[at], *found};
}

void SparseMatrix::multiply(const double* x, double* out) const {
  for (std::size_t i = 0; i < rows(); ++i) {
    double sum = 0;
    for (Index at = row_start[i]; at < row_start[i + 1]; ++at) sum += value[at] * x[column[at]];
    out[i] = sum;
  }
}

void SparseMatrix::addTransposedProduct(const double* x, double* out) const {
  forEach([&](Index i, Index j, Index at) { out[j] += value[at] * x[i]; });
}

}  // namespace exprb
