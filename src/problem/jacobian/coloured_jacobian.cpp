#include "problem/jacobian/coloured_jacobian.hpp"

#include <algorithm>

namespace exprb {
namespace {

// If a row fills the band, colouring by position is as good as any, and takes linear time.
std::size_t widthIfBandIsFull(const SparseMatrix& pattern) {
  std::size_t lower = 0;
  std::size_t upper = 0;
  std::size_t longest = 0;
  pattern.forEach([&](Index i, Index j, Index) {
    if (j < i) lower = std::max<std::size_t>(lower, i - j);
    if (j > i) upper = std::max<std::size_t>(upper, j - i);
    longest = std::max<std::size_t>(longest, pattern.row_start[i + 1] - pattern.row_start[i]);
  });
  return longest == std::min(pattern.rows(), lower + upper + 1) ? longest : 0;
}

std::vector<std::size_t> colourColumns(const SparseMatrix& pattern,
                                       const SparseMatrix& transposed) {
  const std::size_t n = pattern.rows();
  const std::size_t width = widthIfBandIsFull(pattern);
  std::vector<std::size_t> colour(n);
  std::vector<std::size_t> barred_for(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    if (width > 0) {
      colour[j] = j % width;
      continue;
    }
    for (Index at = transposed.row_start[j]; at < transposed.row_start[j + 1]; ++at) {
      const Index i = transposed.column[at];
      for (Index other = pattern.row_start[i]; other < pattern.row_start[i + 1]; ++other) {
        if (pattern.column[other] < j) barred_for[colour[pattern.column[other]]] = j;
      }
    }
    while (barred_for[colour[j]] == j) ++colour[j];
  }
  return colour;
}

}  // namespace

ColouredJacobian::ColouredJacobian(const SparseMatrix& pattern) {
  std::vector<SparseMatrix::Entry> entries;
  pattern.forEach([&](Index i, Index j, Index) { entries.push_back({j, i, 0}); });
  rows_of_column_ = SparseMatrix::fromEntries(pattern.rows(), pattern.rows(), entries);
  const std::vector<std::size_t> colour = colourColumns(pattern, rows_of_column_);
  columns_of_colour_.resize(*std::max_element(colour.begin(), colour.end()) + 1);
  for (Index j = 0; j < colour.size(); ++j) columns_of_colour_[colour[j]].push_back(j);
}

bool ColouredJacobian::widenToBand() {
  constexpr std::size_t kMostGrowth = 4;
  const std::size_t n = rows_of_column_.rows();
  std::size_t reach = 0;
  rows_of_column_.forEach([&](Index j, Index i, Index) {
    reach = std::max<std::size_t>(reach, std::max(i, j) - std::min(i, j));
  });
  const std::size_t in_band = n * (2 * reach + 1) - reach * (reach + 1);
  const std::size_t known = rows_of_column_.nonzeros();
  if (in_band == known || in_band > kMostGrowth * known) return false;
  std::vector<SparseMatrix::Entry> band;
  for (Index i = 0; i < n; ++i) {
    for (std::size_t j = i > reach ? i - reach : 0; j < std::min(n, i + reach + 1); ++j) {
      band.push_back({i, static_cast<Index>(j), 0});
    }
  }
  *this = ColouredJacobian(SparseMatrix::fromEntries(n, n, band));
  return true;
}

void ColouredJacobian::addTo(VectorSpace& space, Differences& differences, StateFunction f,
                             N_Vector value, SparseMatrix& target) const {
  const Vector all = space.borrow();
  const Vector increment = space.borrow();
  const Vector change = space.borrow();
  differences.increments(all);
  target.accumulate([&](const auto& add) {
    for (const std::vector<Index>& columns : columns_of_colour_) {
      space.fill(0, increment);
      double* moved = VectorSpace::data(increment);
      for (const Index j : columns) moved[j] = VectorSpace::data(all)[j];
      differences.alongIncrement(f, value, increment, change);
      const double* changed = VectorSpace::data(change);
      for (const Index j : columns) {
        for (Index at = rows_of_column_.row_start[j]; at < rows_of_column_.row_start[j + 1]; ++at) {
          const Index i = rows_of_column_.column[at];
          add(i, j, changed[i] / moved[j]);
        }
      }
    }
  });
}

}  // namespace exprb
