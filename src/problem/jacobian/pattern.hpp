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

// The entries of f'(y) that are not zero, in a number of calls that grows with the length of its
// rows but only with the logarithm of its size. Empty if a row is longer than the given length, or
// if single columns would be cheaper. The vectors must have one array.
std::optional<EntryList> findEntries(Differences& differences, const Differences::Function& f,
                                     std::size_t longest_row);

}  // namespace exprb
