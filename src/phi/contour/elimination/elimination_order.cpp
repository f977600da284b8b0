#include "phi/contour/elimination/elimination_order.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>

namespace exprb {
namespace {

using Graph = Eigen::SparseMatrix<char>;

Graph graphOf(const SparseMatrix& l, const SparseMatrix* mass) {
  std::vector<Eigen::Triplet<char>> edges;
  const auto add = [&](Index i, Index j, Index /*at*/) {
    edges.emplace_back(i, j, 0);
    edges.emplace_back(j, i, 0);
  };
  l.forEach(add);
  if (mass != nullptr) mass->forEach(add);
  // Eigen's AMD puts an unknown last if it has no diagonal entry.
  for (Index i = 0; i < l.rows(); ++i) edges.emplace_back(i, i, 0);
  const auto size = static_cast<Eigen::Index>(l.rows());
  Graph graph(size, size);
  graph.setFromTriplets(edges.begin(), edges.end());
  return graph;
}

}  // namespace

// Row p of the lower factor holds the paths in the elimination tree from the matrix's entries to p.
EliminationOrder::EliminationOrder(const SparseMatrix& l, const SparseMatrix* mass,
                                   std::size_t most_entries) {
  const auto size = static_cast<Index>(l.rows());
  const Graph graph = graphOf(l, mass);
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(graph.selfadjointView<Eigen::Lower>(), permutation);
  order.assign(permutation.indices().begin(), permutation.indices().end());
  turn.resize(size);
  for (Index p = 0; p < size; ++p) turn[order[p]] = p;

  std::vector<Index> parent(size, size);
  std::vector<Index> last_row(size, size);
  lower.start.assign(size + 1, 0);
  upper.start.assign(size + 1, 0);
  for (Index p = 0; p < size; ++p) {
    for (Graph::InnerIterator edge(graph, order[p]); edge; ++edge) {
      for (Index k = turn[static_cast<Index>(edge.index())]; k < p && last_row[k] != p;
           k = parent[k]) {
        last_row[k] = p;
        parent[k] = std::min(parent[k], p);
        lower.unknown.push_back(k);
        ++upper.start[k + 1];
      }
    }
    if (lower.unknown.size() > most_entries) {
      order = turn = {};
      lower = upper = {};
      return;
    }
    std::sort(lower.unknown.begin() + lower.start[p], lower.unknown.end());
    lower.start[p + 1] = static_cast<Index>(lower.unknown.size());
  }

  for (const double count : upper.start) updates += count * count;
  std::partial_sum(upper.start.begin(), upper.start.end(), upper.start.begin());
  std::vector<Index> next = upper.start;
  upper.unknown.resize(lower.unknown.size());
  for (Index p = 0; p < size; ++p) {
    for (Index at = lower.start[p]; at < lower.start[p + 1]; ++at) {
      upper.unknown[next[lower.unknown[at]]++] = order[p];
      lower.unknown[at] = order[lower.unknown[at]];
    }
  }
}

}  // namespace exprb
