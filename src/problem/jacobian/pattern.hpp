#pragma once

#include <optional>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"
#include "problem/jacobian/differences.hpp"

namespace exprb {

using EntryList = std::vector<SparseMatrix::Entry>;

// Where a Jacobian's entries may be. Columns that share no row have one colour and move together.
struct Pattern {
  // The entries' values do not matter.
  static Pattern of(std::size_t rows, std::size_t columns, const EntryList& entries);

  // Calls visit(row) for the entries of a column.
  template <typename Visitor>
  void forEachRow(Index column, const Visitor& visit) const {
    for (Index at = rows.row_start[column]; at < rows.row_start[column + 1]; ++at) {
      visit(rows.column[at]);
    }
  }

  SparseMatrix rows;  // Of each column.
  std::vector<std::vector<Index>> colours;
};

// The entries of f'(y) that are not zero. On a grid that takes 30 to 200 calls, at any size, and on
// a mesh that is numbered at random about 1000. Empty if a row is longer than the given length, or
// if the search would take too many calls. The vectors must have one array.
std::optional<EntryList> findEntries(Differences& differences, const Differences::Function& f,
                                     std::size_t longest_row);

}  // namespace exprb
