#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix/assembled_matrix.hpp"
#include "linalg/matrix/symmetric_graph.hpp"

namespace exprb {

// The order in which to eliminate the unknowns of a sparse matrix, and the pattern of the factors.
// The order is AMD's, for the pattern made symmetric. The lists hold the matrix's own indices.
class EliminationOrder : public Ordering {
 public:
  // For each position, a list of unknowns in the order of their positions.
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
  // For the sum of l and mass, which may be null. Is left empty, with a refusal, if the factors
  // would have more than most_entries on either side of the diagonal, or a large dense block.
  EliminationOrder(const AssembledMatrix& l, const AssembledMatrix* mass, std::size_t most_entries);

  bool empty() const { return order.empty(); }
  // The entries above the diagonal are numbered by their places in `upper`. Each shares its number
  // with its mirror image below.
  std::size_t entries() const { return empty() ? 0 : upper.start.back(); }
  Index entryAt(Index earlier_position, Index later_position) const;

  // Fills the lists. Only a factorisation needs them, and they can take as much memory as its
  // result; the counts suffice to predict its cost.
  void list();

  const char* refusal = nullptr;
  double products = 0;  // In a factorisation.
  Lists lower;
  Lists upper;
  std::vector<Index> lower_entry;   // The number of each entry in `lower`.
  std::vector<Index> update_start;  // For each entry.
  std::vector<Update> updates;

 private:
  void listEntries();
  void listUpdates();

  // Until the lists are made.
  SymmetricGraph graph_;
  std::vector<Index> parent_;
};

}  // namespace exprb
