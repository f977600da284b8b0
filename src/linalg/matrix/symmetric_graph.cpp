#include "linalg/matrix/symmetric_graph.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <utility>

namespace exprb {

Ordering::Ordering(std::vector<Index> unknowns)
    : order(std::move(unknowns)), position(order.size()) {
  for (Index k = 0; k < order.size(); ++k) position[order[k]] = k;
}

SymmetricGraph::SymmetricGraph(const SparseMatrix& first, const SparseMatrix* second) {
  std::vector<Eigen::Triplet<char>> edges;
  edges.reserve(first.rows() + 2 * (first.nonzeros() + (second ? second->nonzeros() : 0)));
  const auto add = [&](Index i, Index j, Index /*at*/) {
    edges.emplace_back(i, j, 0);
    edges.emplace_back(j, i, 0);
  };
  first.forEach(add);
  if (second != nullptr) second->forEach(add);
  // Eigen's AMD puts an unknown last if it has no diagonal entry.
  for (Index i = 0; i < first.rows(); ++i) edges.emplace_back(i, i, 0);
  const auto size = static_cast<Eigen::Index>(first.rows());
  Eigen::SparseMatrix<char> pattern(size, size);
  pattern.setFromTriplets(edges.begin(), edges.end());
  start_.assign(pattern.outerIndexPtr(), pattern.outerIndexPtr() + size + 1);
  neighbour_.assign(pattern.innerIndexPtr(), pattern.innerIndexPtr() + pattern.nonZeros());
}

Ordering SymmetricGraph::minimumDegreeOrdering() const {
  const auto size = static_cast<Eigen::Index>(start_.size() - 1);
  const std::vector<char> values(neighbour_.size());
  const Eigen::Map<const Eigen::SparseMatrix<char>> pattern(
      size, size, start_.back(), start_.data(), neighbour_.data(), values.data());
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), permutation);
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
