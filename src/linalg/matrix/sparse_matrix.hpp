#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace exprb {

using Index = std::uint32_t;

// Compressed rows with sorted, distinct columns: the form that every SUNMatrix is read into.
struct SparseMatrix {
  struct Entry {
    Index row;
    Index column;
    double value;
  };

  // Entries may come in any order; those at one position add up.
  static SparseMatrix fromEntries(std::size_t rows, std::size_t columns,
                                  const std::vector<Entry>& entries);

  std::size_t rows() const { return row_start.size() - 1; }
  std::size_t nonzeros() const { return column.size(); }
  // Where entry (i, j) is stored, or nonzeros() if it is not.
  std::size_t find(std::size_t i, std::size_t j) const {
    const auto end = column.begin() + row_start[i + 1];
    const auto found = std::lower_bound(column.begin() + row_start[i], end, j);
    if (found == end || *found != j) return nonzeros();
    return static_cast<std::size_t>(found - column.begin());
  }

  // Calls visit(row, column, position) for every stored entry, in order.
  template <typename Visitor>
  void forEach(Visitor visit) const {
    for (Index i = 0; i < rows(); ++i) {
      for (Index at = row_start[i]; at < row_start[i + 1]; ++at) visit(i, column[at], at);
    }
  }

  // Adds the entries that produce(add) hands to add(row, column, value). The pattern grows where
  // one that is not zero needs it, and never shrinks.
  template <typename Producer>
  void accumulate(const Producer& produce) {
    std::vector<Entry> unseen;
    std::size_t count = 0;
    produce([&](Index i, Index j, double addend) {
      if (count == last_positions.size()) last_positions.push_back(0);
      Index& at = last_positions[count++];
      if (addend == 0) return;
      if (at < row_start[i] || at >= row_start[i + 1] || column[at] != j) {
        at = static_cast<Index>(find(i, j));
      }
      if (at < nonzeros()) {
        value[at] += addend;
      } else {
        unseen.push_back({i, j, addend});
      }
    });
    if (!unseen.empty()) insert(unseen);
  }
  void insert(std::vector<Entry>& more);
  // Sets every entry to zero, or makes an empty matrix if the size is another.
  void clear(std::size_t size);

  SparseMatrix transposed() const;
  // The first entry that is not finite, if any.
  std::optional<Entry> findNonFinite() const;

  void multiply(const double* x, double* out) const;
  void addTransposedProduct(const double* x, double* out) const;

  std::size_t columns = 0;
  std::vector<Index> row_start{0};
  std::vector<Index> column;
  std::vector<double> value;
  // Where each addend went last time. They mostly come in the same order, which spares a search.
  std::vector<Index> last_positions;
};

}  // namespace exprb
