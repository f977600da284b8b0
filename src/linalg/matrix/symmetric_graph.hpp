#pragma once

#include <limits>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// An order in which to eliminate unknowns.
struct Ordering {
  Ordering() = default;
  explicit Ordering(std::vector<Index> unknowns);

  std::vector<Index> order;     // The unknown that is eliminated k-th.
  std::vector<Index> position;  // The inverse of order.
};

// Of the Cholesky factor L of an ordered pattern. Row k of L has an entry in each column on the
// paths from the neighbours of k up to k.
struct EliminationTree {
  static constexpr Index kNone = std::numeric_limits<Index>::max();

  std::vector<Index> parent;  // The first row below the diagonal in each column of L.
  std::vector<Index> below;   // How many there are.
};

// The pattern of A + A' + I, on which elimination without pivoting is planned.
class SymmetricGraph {
 public:
  SymmetricGraph() = default;
  // A is the sum of the two, of which the second may be null.
  explicit SymmetricGraph(const SparseMatrix& first, const SparseMatrix* second = nullptr);

  // Approximate minimum degree (AMD).
  Ordering minimumDegreeOrdering() const;
  // Is empty if L has more than most_entries below its diagonal.
  EliminationTree eliminationTree(
      const Ordering& ordering,
      std::size_t most_entries = std::numeric_limits<std::size_t>::max()) const;

  // Calls visit with the position of each neighbour of the k-th unknown.
  template <typename Visitor>
  void forNeighbours(const Ordering& ordering, Index k, const Visitor& visit) const {
    const Index unknown = ordering.order[k];
    for (Wide at = start_[unknown]; at < start_[unknown + 1]; ++at) {
      visit(ordering.position[static_cast<Index>(neighbour_[static_cast<std::size_t>(at)])]);
    }
  }

 private:
  // Compressed columns. Eigen's indices must be signed, and an int could not count the edges.
  using Wide = std::ptrdiff_t;
  std::vector<Wide> start_;
  std::vector<Wide> neighbour_;
};

}  // namespace exprb
