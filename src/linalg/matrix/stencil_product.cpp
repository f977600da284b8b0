#include "linalg/matrix/stencil_product.hpp"

#include <algorithm>

#include "support/cost_model.hpp"
#include "support/host_loops.hpp"

namespace exprb {
namespace {

// A diagonal pays when this share of it is filled, and a constant when no more than the rest of
// it is different: a listed entry costs about six streamed ones.
constexpr double kLeastFill = 0.2;
constexpr double kMostExceptions = 0.08;
constexpr std::size_t kLeastSize = 32;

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

void StencilProduct::assign(const SparseMatrix& couplings) {
  size_ = couplings.rows();
  findDiagonals(couplings);
  varying_.assign(diagonals_.size() * inWholeCacheLines(size_), 0.0);
  list_.clear();
  couplings.forEach([&](Index i, Index j, Index at) {
    const int d = diagonal_of_offset_[size_ + j - i];
    if (d >= 0) {
      varying_[diagonals_[static_cast<std::size_t>(d)].stored_at + i] = couplings.value[at];
    } else {
      list_.push_back({i, j, couplings.value[at]});
    }
  });
  const std::size_t listed_in_order = list_.size();
  for (Diagonal& diagonal : diagonals_) compress(diagonal);
  if (list_.size() > listed_in_order) {
    std::sort(list_.begin(), list_.end(), [](const auto& a, const auto& b) {
      return a.row != b.row ? a.row < b.row : a.column < b.column;
    });
  }

  chunk_start_.assign(size_ / kChunk + 2, 0);
  for (const auto& entry : list_) ++chunk_start_[entry.row / kChunk + 1];
  for (std::size_t c = 1; c < chunk_start_.size(); ++c) chunk_start_[c] += chunk_start_[c - 1];
}

void StencilProduct::findDiagonals(const SparseMatrix& couplings) {
  diagonals_.clear();
  diagonal_of_offset_.assign(2 * size_, 0);
  couplings.forEach([&](Index i, Index j, Index) { ++diagonal_of_offset_[size_ + j - i]; });
  for (std::size_t slot = 0; slot < 2 * size_; ++slot) {
    int& entry = diagonal_of_offset_[slot];
    if (size_ < kLeastSize || diagonals_.size() == kMaxDiagonals ||
        entry < kLeastFill * static_cast<double>(size_)) {
      entry = -1;
      continue;
    }
    entry = static_cast<int>(diagonals_.size());
    const auto offset = static_cast<std::ptrdiff_t>(slot) - static_cast<std::ptrdiff_t>(size_);
    diagonals_.push_back({offset, 0, diagonals_.size() * inWholeCacheLines(size_), true});
  }
}

void StencilProduct::compress(Diagonal& diagonal) {
  const double* a = varying_.data() + diagonal.stored_at;
  const std::ptrdiff_t first = std::max<std::ptrdiff_t>(0, -diagonal.offset);
  const auto last =
      static_cast<std::ptrdiff_t>(size_) - std::max<std::ptrdiff_t>(0, diagonal.offset);
  const double constant = majority(a + first, a + last);
  const auto exceptions = last - first - std::count(a + first, a + last, constant);
  if (static_cast<double>(exceptions) > kMostExceptions * static_cast<double>(size_)) return;
  diagonal.varies = false;
  diagonal.constant = constant;
  for (std::ptrdiff_t i = first; i < last; ++i) {
    if (a[i] == constant) continue;
    list_.push_back(
        {static_cast<Index>(i), static_cast<Index>(i + diagonal.offset), a[i] - constant});
  }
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
  const std::size_t last = chunk_start_[chunksIn(end)];
  for (std::size_t at = chunk_start_[chunksIn(begin)]; at < last; ++at) {
    out[list_[at].row] += a * list_[at].value * x[list_[at].column];
  }
}

double StencilProduct::cost() const {
  double streams = 2;
  for (const Diagonal& diagonal : diagonals_) streams += diagonal.varies ? 1.5 : 0.4;
  return streams * static_cast<double>(size_) * cost::kStreamedEntry +
         static_cast<double>(list_.size()) * cost::kIndexedEntry + cost::kCall;
}

}  // namespace exprb
