#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "linalg/matrix/fused_pass.hpp"
#include "linalg/matrix/sparse_matrix.hpp"
#include "support/aligned_array.hpp"

namespace exprb {

// A square matrix's couplings rearranged for fast products. A grid operator fills a few diagonals,
// most often with one number each; these need no index and vectorise. The rest is listed.
class StencilProduct {
 public:
  // With the same pattern as before, the layout stays as long as its constants hold.
  void assign(const SparseMatrix& couplings, bool same_pattern);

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
  // A listed entry is the coupling at `source`, if there is one, less a diagonal's constant.
  struct Listed {
    Index row;
    Index column;
    Index source;
    double constant;
  };
  // Rows of about equal length, whose entries are stored by turns so that their sums overlap.
  static constexpr std::size_t kSliceRows = 4;
  struct Slice {
    std::array<Index, kSliceRows> rows;
    Index end;  // Of its entries.
  };

  void arrange(const SparseMatrix& couplings);
  void findDiagonals(const SparseMatrix& couplings);
  void findConstant(const SparseMatrix& couplings, Diagonal& diagonal, std::vector<Listed>& list);
  void slice(std::vector<Listed>& list);
  bool copyValues(const SparseMatrix& couplings);

  std::size_t size_ = 0;
  bool arranged_ = false;
  std::vector<Diagonal> diagonals_;
  std::vector<std::ptrdiff_t> broken_;  // An offset for each time that a constant did not hold.
  AlignedArray varying_;
  std::vector<unsigned char> diagonal_of_;  // For each coupling, or kMaxDiagonals if it is listed.

  std::vector<Slice> slices_;
  std::vector<std::size_t> chunk_start_;  // Into slices_.
  std::vector<Index> columns_;
  std::vector<double> values_;
  std::vector<Index> sources_;
  std::vector<double> constants_;
};

}  // namespace exprb
