#include "linalg/matrix/stencil_product.hpp"

#include <algorithm>
#include <bitset>
#include <limits>
#include <numeric>
#include <tuple>

#include "support/cost_model.hpp"
#include "support/host_loops.hpp"

namespace exprb {
namespace {

// A diagonal pays when this part of it is filled, and a constant when no more than this part is
// different: a listed entry costs about four streamed ones.
constexpr double kLeastFill = 0.25;
constexpr double kMostExceptions = 0.08;
// Each diagonal splits the pass where it begins or ends, which costs as much as so many entries.
constexpr double kEntriesPerSplit = 100;
constexpr double kListedEntry = 0.4;  // Its price.
constexpr Index kNoSource = std::numeric_limits<Index>::max();

// The value that more than half of the entries have, if there is one (Boyer and Moore's vote).
double majority(const double* first, const double* last) {
  double candidate = 0;
  std::size_t lead = 0;
  for (; first != last; ++first) {
    if (lead == 0) candidate = *first;
    lead = *first == candidate ? lead + 1 : lead - 1;
  }
  return candidate;
}

}  // namespace

void StencilProduct::assign(const SparseMatrix& couplings, bool same_pattern) {
  if (same_pattern && arranged_ && copyValues(couplings)) return;
  if (!same_pattern) broken_.clear();
  arranged_ = false;
  arrange(couplings);
  copyValues(couplings);
  arranged_ = true;
}

// False if an entry has left its diagonal's constant.
bool StencilProduct::copyValues(const SparseMatrix& couplings) {
  std::bitset<kMaxDiagonals> broken;
  if (!diagonals_.empty()) {
    couplings.forEach([&](Index i, Index, Index at) {
      if (diagonal_of_[at] == kMaxDiagonals) return;
      const Diagonal& diagonal = diagonals_[diagonal_of_[at]];
      if (diagonal.varies) {
        varying_[diagonal.stored_at + i] = couplings.value[at];
      } else if (couplings.value[at] != diagonal.constant) {
        broken.set(diagonal_of_[at]);
      }
    });
  }
  for (std::size_t at = 0; at < values_.size(); ++at) {
    values_[at] = (sources_[at] != kNoSource ? couplings.value[sources_[at]] : 0) - constants_[at];
  }
  for (std::size_t d = 0; d < diagonals_.size(); ++d) {
    if (broken[d]) broken_.push_back(diagonals_[d].offset);
  }
  return broken.none();
}

void StencilProduct::arrange(const SparseMatrix& couplings) {
  size_ = couplings.rows();
  findDiagonals(couplings);
  varying_.assign(diagonals_.size() * inWholeCacheLines(size_), 0.0);
  std::vector<Listed> list;
  couplings.forEach([&](Index i, Index j, Index at) {
    if (diagonal_of_[at] == kMaxDiagonals) {
      list.push_back({i, j, at, 0});
    } else {
      varying_[diagonals_[diagonal_of_[at]].stored_at + i] = couplings.value[at];
    }
  });
  for (Diagonal& diagonal : diagonals_) findConstant(couplings, diagonal, list);
  slice(list);
}

void StencilProduct::findDiagonals(const SparseMatrix& couplings) {
  diagonals_.clear();
  std::vector<Index> of_offset(2 * size_, 0);  // The entries, and then the diagonal.
  couplings.forEach([&](Index i, Index j, Index) { ++of_offset[size_ + j - i]; });
  for (std::size_t slot = 0; slot < 2 * size_; ++slot) {
    const bool pays = diagonals_.size() < kMaxDiagonals &&
                      of_offset[slot] >= kLeastFill * static_cast<double>(size_) + kEntriesPerSplit;
    of_offset[slot] = static_cast<Index>(pays ? diagonals_.size() : kMaxDiagonals);
    if (!pays) continue;
    const auto offset = static_cast<std::ptrdiff_t>(slot) - static_cast<std::ptrdiff_t>(size_);
    diagonals_.push_back({offset, 0, diagonals_.size() * inWholeCacheLines(size_), true});
  }
  diagonal_of_.resize(couplings.nonzeros());
  couplings.forEach([&](Index i, Index j, Index at) {
    diagonal_of_[at] = static_cast<unsigned char>(of_offset[size_ + j - i]);
  });
}

// A diagonal that has left its constant twice is taken to vary, or the layout could change at each
// step. Once may be the start from a uniform state.
void StencilProduct::findConstant(const SparseMatrix& couplings, Diagonal& diagonal,
                                  std::vector<Listed>& list) {
  const double* a = varying_.data() + diagonal.stored_at;
  const std::ptrdiff_t first = std::max<std::ptrdiff_t>(0, -diagonal.offset);
  const auto last =
      static_cast<std::ptrdiff_t>(size_) - std::max<std::ptrdiff_t>(0, diagonal.offset);
  const double constant = majority(a + first, a + last);
  const auto exceptions = last - first - std::count(a + first, a + last, constant);
  if (static_cast<double>(exceptions) > kMostExceptions * static_cast<double>(size_)) return;
  if (std::count(broken_.begin(), broken_.end(), diagonal.offset) > 1) return;
  diagonal.varies = false;
  diagonal.constant = constant;
  for (std::ptrdiff_t i = first; i < last; ++i) {
    if (a[i] == constant) continue;
    Listed entry{static_cast<Index>(i), static_cast<Index>(i + diagonal.offset), kNoSource,
                 constant};
    if (const std::size_t at = couplings.find(entry.row, entry.column); at < couplings.nonzeros()) {
      entry.source = static_cast<Index>(at);
      diagonal_of_[at] = kMaxDiagonals;
    }
    list.push_back(entry);
  }
}

// Within each chunk the rows are sorted by length. Short rows are filled up with zeros.
void StencilProduct::slice(std::vector<Listed>& list) {
  std::vector<Index> length(size_, 0);
  for (const Listed& entry : list) ++length[entry.row];
  std::sort(list.begin(), list.end(), [&](const Listed& a, const Listed& b) {
    return std::tuple(a.row / kChunk, length[b.row], a.row, a.column) <
           std::tuple(b.row / kChunk, length[a.row], b.row, b.column);
  });
  slices_.clear();
  columns_.clear();
  sources_.clear();
  constants_.clear();
  chunk_start_.assign(size_ / kChunk + 2, 0);
  for (std::size_t next = 0; next < list.size();) {
    const Index longest = list[next].row;
    const std::size_t first = columns_.size();
    const std::size_t end = first + kSliceRows * length[longest];
    columns_.resize(end, longest);
    sources_.resize(end, kNoSource);
    constants_.resize(end, 0.0);
    Slice& slice = slices_.emplace_back(Slice{{}, static_cast<Index>(end)});
    slice.rows.fill(longest);
    for (std::size_t r = 0; r < kSliceRows && next < list.size(); ++r) {
      if (list[next].row / kChunk != longest / kChunk) break;
      slice.rows[r] = list[next].row;
      for (std::size_t k = 0; k < length[slice.rows[r]]; ++k, ++next) {
        const std::size_t at = first + k * kSliceRows + r;
        columns_[at] = list[next].column;
        sources_[at] = list[next].source;
        constants_[at] = list[next].constant;
      }
    }
    ++chunk_start_[longest / kChunk + 1];
  }
  values_.resize(columns_.size());
  std::partial_sum(chunk_start_.begin(), chunk_start_.end(), chunk_start_.begin());
}

void StencilProduct::addDiagonalsTo(FusedPass& pass) const {
  for (const Diagonal& diagonal : diagonals_) {
    if (diagonal.varies) {
      pass.add(FusedPass::Varying{varying_.data() + diagonal.stored_at, diagonal.offset});
    } else {
      pass.add(FusedPass::Term{pass.a * diagonal.constant, pass.x, diagonal.offset});
    }
  }
}

void StencilProduct::addListed(double a, const double* x, std::size_t begin, std::size_t end,
                               double* out) const {
  const std::size_t first = chunk_start_[chunksIn(begin)];
  const std::size_t last = chunk_start_[chunksIn(end)];
  const double* const values = values_.data();
  const Index* const columns = columns_.data();
  std::size_t at = first > 0 ? slices_[first - 1].end : 0;
  for (std::size_t s = first; s < last; ++s) {
    const Slice& slice = slices_[s];
    std::array<double, kSliceRows> sums{};
    for (; at < slice.end; at += kSliceRows) {
      for (std::size_t r = 0; r < kSliceRows; ++r) sums[r] += values[at + r] * x[columns[at + r]];
    }
    for (std::size_t r = 0; r < kSliceRows; ++r) out[slice.rows[r]] += a * sums[r];
  }
}

double StencilProduct::cost() const {
  double streams = 2;
  for (const Diagonal& diagonal : diagonals_) streams += diagonal.varies ? 1.5 : 0.4;
  return streams * static_cast<double>(size_) * cost::kStreamedEntry +
         static_cast<double>(values_.size() + kSliceRows * slices_.size()) * kListedEntry +
         static_cast<double>(1 + diagonals_.size()) * cost::kCall;
}

}  // namespace exprb
