#pragma once

#include <vector>

#include "linalg/matrix/symmetric_graph.hpp"

namespace exprb {

// Where the factors of a sparse matrix have entries, if it is eliminated in the order of AMD
// without pivoting. The pattern is made symmetric first. Neighbouring columns with nearly the same
// rows form a supernode, which is stored as a dense panel: its diagonal block, and the rows below
// that.
struct Supernodes : Ordering {
  // A panel of this width still fits the first cache while its updates are formed.
  static constexpr Index kMaxWidth = 32;

  struct Node {
    Index first;  // Its columns are [first, first + width).
    Index width;
    Index below;         // The number of rows below the diagonal block.
    std::size_t rows;    // Where those rows are listed.
    std::size_t values;  // Where the panel starts.

    // Columns are not padded: a solve is bound by memory, and a register may run on into the next.
    Index height() const { return width + below; }
  };

  Supernodes() = default;
  explicit Supernodes(const SparseMatrix& pattern);

  // Where a row of the ordered matrix lies in the panel of a node that has it.
  Index placeIn(const Node& node, Index row) const;

  std::vector<Index> node_of;  // By column.
  std::vector<Node> nodes;
  std::vector<Index> rows;
  std::size_t values = 0;  // In all panels.
};

}  // namespace exprb
