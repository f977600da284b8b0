#include "phi/contour/elimination/elimination_order.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace exprb {
namespace {

// With more, the lists of updates would take more memory than the factors.
constexpr double kMostProductsPerEntry = 128;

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
      *this = {};
      return;
    }
    std::sort(lower.unknown.begin() + lower.start[p], lower.unknown.end());
    lower.start[p + 1] = static_cast<Index>(lower.unknown.size());
  }

  for (const double count : upper.start) products += count * count;
  if (products > kMostProductsPerEntry * static_cast<double>(most_entries) ||
      products > std::numeric_limits<Index>::max()) {
    *this = {};
    return;
  }
  std::partial_sum(upper.start.begin(), upper.start.end(), upper.start.begin());
  std::vector<Index> next = upper.start;
  upper.unknown.resize(lower.unknown.size());
  lower_entry.resize(lower.unknown.size());
  for (Index p = 0; p < size; ++p) {
    for (Index at = lower.start[p]; at < lower.start[p + 1]; ++at) {
      lower_entry[at] = next[lower.unknown[at]]++;
      upper.unknown[lower_entry[at]] = order[p];
      lower.unknown[at] = order[lower.unknown[at]];
    }
  }
}

Index EliminationOrder::entryAt(Index earlier_turn, Index later_turn) const {
  const auto first = upper.unknown.begin();
  const auto found =
      std::partition_point(first + upper.start[earlier_turn], first + upper.start[earlier_turn + 1],
                           [&](Index unknown) { return turn[unknown] < later_turn; });
  return static_cast<Index>(found - first);
}

void EliminationOrder::listUpdates() {
  if (!update_start.empty()) return;
  std::vector<Index> entry_in_row(order.size());
  const auto for_each_update = [&](const auto& visit) {
    for (std::size_t p = 0; p < order.size(); ++p) {
      for (Index e = upper.start[p]; e < upper.start[p + 1]; ++e)
        entry_in_row[upper.unknown[e]] = e;
      for (Index at = lower.start[p]; at < lower.start[p + 1]; ++at) {
        const Index end = upper.start[turn[lower.unknown[at]] + 1];
        for (Index e = lower_entry[at] + 1; e < end; ++e) {
          visit(entry_in_row[upper.unknown[e]], Update{lower_entry[at], e});
        }
      }
    }
  };
  std::vector<Index> start(entries() + 2, 0);
  for_each_update([&](Index entry, Update) { ++start[entry + 2]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  updates.resize(start.back());
  for_each_update([&](Index entry, Update update) { updates[start[entry + 1]++] = update; });
  update_start = std::move(start);
}

}  // namespace exprb
