#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix/fused_pass.hpp"
#include "linalg/matrix/sparse_matrix.hpp"
#include "support/aligned_array.hpp"

namespace exprb {

// A square matrix's couplings rearranged for fast products. A grid operator fills a few diagonals,
// most often with one number each; these need no index and vectorise. The rest stays a list.
class StencilProduct {
 public:
  void assign(const SparseMatrix& couplings);

  // The product, times pass.a, is the sum of what these two add. The second takes whole chunks.
  void addDiagonalsTo(FusedPass& pass) const;
  void addListed(double a, const double* x, std::size_t begin, std::size_t end, double* out) const;

  // Of one product, in the units of support/cost_model.hpp.
  double cost() const;

 private:
  struct Diagonal {
    std::ptrdiff_t offset;
    double constant;        // Most entries are this; the list holds the differences of the others.
    std::size_t stored_at;  // Unless they vary: then they start here in varying_.
    bool varies;
  };

  void findDiagonals(const SparseMatrix& couplings);
  void compress(Diagonal& diagonal);

  std::size_t size_ = 0;
  std::vector<Diagonal> diagonals_;
  AlignedArray varying_;
  std::vector<int> diagonal_of_offset_;
  std::vector<SparseMatrix::Entry> list_;  // By rows.
  std::vector<std::size_t> chunk_start_;   // Into list_.
};

}  // namespace exprb
