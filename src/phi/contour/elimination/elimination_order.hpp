#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// The order in which to eliminate the unknowns of a sparse matrix, and the pattern of the factors.
// The order is AMD's, for the pattern made symmetric. All indices of unknowns are the matrix's own.
struct EliminationOrder {
  // For each turn of the elimination, a list of unknowns in the order of their turns.
  struct Lists {
    std::vector<Index> start;
    std::vector<Index> unknown;
  };

  // For the sum of l and mass, which may be null. Is left empty if the factors would have more than
  // most_entries on either side of the diagonal.
  EliminationOrder(const SparseMatrix& l, const SparseMatrix* mass, std::size_t most_entries);

  bool empty() const { return order.empty(); }

  std::vector<Index> order;  // The unknown of each turn,
  std::vector<Index> turn;   // and the turn of each unknown.
  Lists lower;
  Lists upper;
  double updates = 0;  // The products in a factorisation.
};

}  // namespace exprb
