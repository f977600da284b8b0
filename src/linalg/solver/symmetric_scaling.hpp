#pragma once

#include <vector>

#include "linalg/matrix/assembled_matrix.hpp"

namespace exprb {

// A positive diagonal D for which D A is symmetric, or nearly so: d_i |a_ij| = d_j |a_ji| holds
// along a spanning tree of the strongest couplings. That is exact for lumped finite elements,
// finite volumes on any mesh, and reactions in detailed balance.
class SymmetricScaling {
 public:
  // Does nothing if the couplings are those of the last call.
  void update(const AssembledMatrix& matrix);

  const std::vector<double>& diagonal() const { return d_; }
  // Its largest entry over its least.
  double spread() const { return spread_; }
  // Whether D A is symmetric to rounding.
  bool exact() const { return exact_; }
  // Whether D^1/2 A D^-1/2 has a smaller Frobenius norm than A, and so is nearer to normal.
  bool improves() const { return improves_; }

 private:
  struct Branch {
    Index from;
    Index to;
    Index at;  // Where the coupling (from, to) is stored.
  };

  double mirrored(const SparseMatrix& couplings, Index at) const {
    return mirror_[at] < mirror_.size() ? couplings.value[mirror_[at]] : 0;
  }
  void growTree(const SparseMatrix& couplings);
  void scale(const SparseMatrix& couplings);

  std::vector<Index> mirror_;  // Where entry (j, i) is stored.
  std::vector<Branch> tree_;
  std::vector<double> d_;
  double spread_ = 1;
  bool exact_ = false;
  bool improves_ = false;
  long pattern_version_ = -1;
  long couplings_version_ = -1;
};

}  // namespace exprb
