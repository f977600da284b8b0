#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// The order in which to eliminate the unknowns of a sparse matrix, and the pattern of the factors.
// The order is AMD's, for the pattern made symmetric. An unknown's place in it is its turn. All
// indices of unknowns are the matrix's own.
struct EliminationOrder {
  // For each turn, a list of unknowns in the order of their turns.
  struct Lists {
    std::vector<Index> start;
    std::vector<Index> unknown;
  };
  // The entries (k, p) and (k, j) of an earlier row k, whose product goes into entry (p, j).
  struct Update {
    Index at_pivot;
    Index at_column;
  };

  EliminationOrder() = default;
  // For the sum of l and mass, which may be null. Is left empty if the factors would have more than
  // most_entries on either side of the diagonal, or a large dense block.
  EliminationOrder(const SparseMatrix& l, const SparseMatrix* mass, std::size_t most_entries);

  bool empty() const { return order.empty(); }
  // The entries above the diagonal are numbered by their places in `upper`. Each shares its number
  // with its mirror image below.
  std::size_t entries() const { return upper.unknown.size(); }
  Index entryAt(Index earlier_turn, Index later_turn) const;

  // Only a factorisation needs these lists, which can take as much memory as its result.
  void listUpdates();

  std::vector<Index> order;  // The unknown of each turn,
  std::vector<Index> turn;   // and the turn of each unknown.
  Lists lower;
  Lists upper;
  std::vector<Index> lower_entry;  // The number of each entry in `lower`.
  double products = 0;             // In a factorisation.

  std::vector<Index> update_start;  // For each entry.
  std::vector<Update> updates;
};

}  // namespace exprb
