#include "problem/jacobian/pattern.hpp"

#include <algorithm>

namespace exprb {
namespace {

// More parts would need more colours, and fewer would need more levels.
constexpr std::size_t kPartsOfBlock = 4;
// About the products of a short run that does without the pattern.
constexpr std::size_t kMostCalls = 1500;

// The entries (row, block) for the parts of these blocks, of which there are so many in all.
EntryList splitBlocks(const EntryList& entries, std::size_t blocks) {
  EntryList parts;
  parts.reserve(kPartsOfBlock * entries.size());
  for (const SparseMatrix::Entry& entry : entries) {
    const std::size_t first = kPartsOfBlock * entry.column;
    for (std::size_t part = first; part < std::min(first + kPartsOfBlock, blocks); ++part) {
      parts.push_back({entry.row, static_cast<Index>(part), 0});
    }
  }
  return parts;
}

// Those of the candidates whose row changes when their block of columns moves. Empty if f refuses
// a move.
std::optional<EntryList> entriesThatRespond(Differences& differences,
                                            const Differences::Function& f,
                                            const Pattern& candidates, std::size_t width) {
  // Only whether f changes counts, so the increment can be long enough to outweigh rounding.
  constexpr double kIncrement = 1e-4;
  VectorSpace& space = differences.space();
  const Vector all = differences.unevenDirection(kIncrement);
  const Vector increment = space.borrow();
  const Vector change = space.borrow();
  EntryList entries;
  for (const std::vector<Index>& blocks : candidates.colours) {
    space.fill(0, increment);
    for (const Index block : blocks) {
      const std::size_t first = block * width;
      std::copy_n(VectorSpace::data(all) + first, std::min(width, space.size() - first),
                  VectorSpace::data(increment) + first);
    }
    if (!differences.changeInside(f, increment, change)) return std::nullopt;
    const double* changed = VectorSpace::data(change);
    for (const Index block : blocks) {
      candidates.forEachRow(block, [&](Index i) {
        if (changed[i] != 0) entries.push_back({i, block, 0});
      });
    }
  }
  return entries;
}

std::size_t longestRow(const EntryList& entries, std::size_t rows) {
  std::vector<Index> lengths(rows);
  for (const SparseMatrix::Entry& entry : entries) ++lengths[entry.row];
  return *std::max_element(lengths.begin(), lengths.end());
}

}  // namespace

// Greedy: each column takes the first colour that no earlier column in one of its rows has.
Pattern Pattern::of(std::size_t rows, std::size_t columns, const EntryList& entries) {
  const SparseMatrix by_row = SparseMatrix::fromEntries(rows, columns, entries);
  Pattern pattern{by_row.transposed(), {}};
  std::vector<Index> colour_of(columns);
  std::vector<std::size_t> barred_for(columns, columns);
  for (Index j = 0; j < columns; ++j) {
    if (pattern.rows.row_start[j] == pattern.rows.row_start[j + 1]) continue;
    pattern.forEachRow(j, [&](Index i) {
      for (Index other = by_row.row_start[i]; by_row.column[other] < j; ++other) {
        barred_for[colour_of[by_row.column[other]]] = j;
      }
    });
    while (barred_for[colour_of[j]] == j) ++colour_of[j];
    if (colour_of[j] == pattern.colours.size()) pattern.colours.emplace_back();
    pattern.colours[colour_of[j]].push_back(j);
  }
  return pattern;
}

// At first all columns form one block, on which every row may depend. Each level splits the blocks,
// and finds the parts on which each row does depend, until they are single columns.
std::optional<EntryList> findEntries(Differences& differences, const Differences::Function& f,
                                     std::size_t longest_row) {
  const std::size_t size = differences.space().size();
  std::size_t width = 1;
  while (width < size) width *= kPartsOfBlock;
  std::optional<EntryList> entries = EntryList(size);
  for (Index i = 0; i < size; ++i) (*entries)[i].row = i;
  std::size_t calls = 0;
  while (width > 1) {
    width /= kPartsOfBlock;
    const std::size_t blocks = (size + width - 1) / width;
    const Pattern candidates = Pattern::of(size, blocks, splitBlocks(*entries, blocks));
    calls += candidates.colours.size();
    if (calls > std::min(size, kMostCalls)) return std::nullopt;
    entries = entriesThatRespond(differences, f, candidates, width);
    if (!entries || longestRow(*entries, size) > longest_row) return std::nullopt;
  }
  return entries;
}

}  // namespace exprb
