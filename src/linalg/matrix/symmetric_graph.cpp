#include "linalg/matrix/symmetric_graph.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

namespace exprb {

Ordering::Ordering(std::vector<Index> unknowns)
    : order(std::move(unknowns)), position(order.size()) {
  for (Index k = 0; k < order.size(); ++k) position[order[k]] = k;
}

SymmetricGraph::SymmetricGraph(const SparseMatrix& first, const SparseMatrix* second) {
  const auto for_each_edge = [&](const auto& visit) {
    const auto both_ways = [&](Index i, Index j, Index /*at*/) {
      visit(i, j);
      visit(j, i);
    };
    first.forEach(both_ways);
    if (second != nullptr) second->forEach(both_ways);
    // Eigen's AMD puts an unknown last if it has no diagonal entry.
    for (Index i = 0; i < first.rows(); ++i) visit(i, i);
  };
  std::vector<std::size_t> end(first.rows() + 1, 0);
  for_each_edge([&](Index i, Index /*j*/) { ++end[i + 1]; });
  std::partial_sum(end.begin(), end.end(), end.begin());
  std::vector<Index> edges(end.back());
  for_each_edge([&](Index i, Index j) { edges[end[i]++] = j; });
  start_ = {0};
  for (std::size_t i = 0; i < first.rows(); ++i) {
    Index* const row = edges.data() + (i == 0 ? 0 : end[i - 1]);
    std::sort(row, edges.data() + end[i]);
    std::unique_copy(row, edges.data() + end[i], std::back_inserter(neighbour_));
    start_.push_back(static_cast<Wide>(neighbour_.size()));
  }
}

Ordering SymmetricGraph::minimumDegreeOrdering() const {
  const auto size = static_cast<Wide>(start_.size() - 1);
  const std::vector<char> values(neighbour_.size());
  const Eigen::Map<const Eigen::SparseMatrix<char, Eigen::ColMajor, Wide>> pattern(
      size, size, start_.back(), start_.data(), neighbour_.data(), values.data());
  Eigen::AMDOrdering<Wide>::PermutationType permutation;
  Eigen::AMDOrdering<Wide>()(pattern.selfadjointView<Eigen::Lower>(), permutation);
  return Ordering({permutation.indices().begin(), permutation.indices().end()});
}

EliminationTree SymmetricGraph::eliminationTree(const Ordering& ordering,
                                                std::size_t most_entries) const {
  constexpr Index kNone = EliminationTree::kNone;
  const std::size_t size = ordering.order.size();
  EliminationTree tree{std::vector<Index>(size, kNone), std::vector<Index>(size, 0)};
  std::vector<Index> last_row(size, kNone);
  std::size_t entries = 0;
  for (Index k = 0; k < size; ++k) {
    forNeighbours(ordering, k, [&](Index j) {
      for (; j < k && last_row[j] != k; j = tree.parent[j]) {
        if (tree.parent[j] == kNone) tree.parent[j] = k;
        last_row[j] = k;
        ++tree.below[j];
        ++entries;
      }
    });
    if (entries > most_entries) return {};
  }
  return tree;
}

}  // namespace exprb
