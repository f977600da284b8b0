#include "phi/contour/elimination/elimination_order.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace exprb {
namespace {

// With more, the lists of updates would take more memory than the factors.
constexpr double kMostProductsPerEntry = 128;

// A zero on the diagonal of both matrices, as in the row of a voltage source, is no pivot. It fills
// in once a partner has been eliminated that is coupled to it both ways, and so is put off until
// then. False if some zero has no partner of its own.
bool delayZeroPivots(const AssembledMatrix& l, const AssembledMatrix& mass, Ordering& ordering) {
  const auto is_zero = [&](Index i) { return l.diagonal()[i] == 0 && mass.diagonal()[i] == 0; };
  const SparseMatrix& couplings = l.couplings();
  std::vector<Index> turn = ordering.position;
  std::vector<bool> taken(l.size());
  for (const Index i : ordering.order) {
    if (!is_zero(i)) continue;
    Index partner = i;
    for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
      const Index j = couplings.column[at];
      if (taken[j] || is_zero(j) || couplings.find(j, i) == couplings.nonzeros()) continue;
      if (partner == i || turn[j] < turn[partner]) partner = j;
    }
    if (partner == i) return false;
    taken[partner] = true;
    turn[i] = std::max(turn[i], turn[partner]);
  }
  std::sort(ordering.order.begin(), ordering.order.end(), [&](Index i, Index j) {
    return std::pair(turn[i], is_zero(i)) < std::pair(turn[j], is_zero(j));
  });
  ordering = Ordering(std::move(ordering.order));
  return true;
}

}  // namespace

EliminationOrder::EliminationOrder(const AssembledMatrix& l, const AssembledMatrix* mass,
                                   std::size_t most_entries) {
  SymmetricGraph graph(l.couplings(), mass != nullptr ? &mass->couplings() : nullptr);
  Ordering ordering = graph.minimumDegreeOrdering();
  if (mass != nullptr && !delayZeroPivots(l, *mass, ordering)) {
    refusal = "it exchanges no rows, and an equation has a zero on the diagonal of M and of J";
    return;
  }
  EliminationTree tree = graph.eliminationTree(ordering, most_entries);
  for (const double count : tree.below) products += count * count;
  if (tree.below.empty() || products > kMostProductsPerEntry * static_cast<double>(most_entries) ||
      products > std::numeric_limits<Index>::max()) {
    refusal = "the factors of the Jacobian would have too many entries";
    return;
  }
  upper.start.assign(tree.below.size() + 1, 0);
  std::partial_sum(tree.below.begin(), tree.below.end(), upper.start.begin() + 1);
  Ordering::operator=(std::move(ordering));
  graph_ = std::move(graph);
  parent_ = std::move(tree.parent);
}

void EliminationOrder::list() {
  if (!update_start.empty()) return;
  listEntries();
  listUpdates();
  graph_ = {};
  parent_ = std::vector<Index>();
}

void EliminationOrder::listEntries() {
  std::vector<Index> last_row(order.size(), EliminationTree::kNone);
  std::vector<Index> next = upper.start;
  lower.start.assign(order.size() + 1, 0);
  for (std::vector<Index>* each : {&lower.unknown, &upper.unknown, &lower_entry}) {
    each->resize(entries());
  }
  for (Index p = 0; p < order.size(); ++p) {
    Index end = lower.start[p];
    graph_.forNeighbours(*this, p, [&](Index k) {
      for (; k < p && std::exchange(last_row[k], p) != p; k = parent_[k]) lower.unknown[end++] = k;
    });
    std::sort(lower.unknown.begin() + lower.start[p], lower.unknown.begin() + end);
    lower.start[p + 1] = end;
    for (Index at = lower.start[p]; at < end; ++at) {
      lower_entry[at] = next[lower.unknown[at]]++;
      upper.unknown[lower_entry[at]] = order[p];
      lower.unknown[at] = order[lower.unknown[at]];
    }
  }
}

Index EliminationOrder::entryAt(Index earlier_position, Index later_position) const {
  const auto first = upper.unknown.begin();
  const auto found = std::partition_point(
      first + upper.start[earlier_position], first + upper.start[earlier_position + 1],
      [&](Index unknown) { return position[unknown] < later_position; });
  return static_cast<Index>(found - first);
}

void EliminationOrder::listUpdates() {
  std::vector<Index> entry_in_row(order.size());
  const auto for_each_update = [&](const auto& visit) {
    for (std::size_t p = 0; p < order.size(); ++p) {
      for (Index e = upper.start[p]; e < upper.start[p + 1]; ++e)
        entry_in_row[upper.unknown[e]] = e;
      for (Index at = lower.start[p]; at < lower.start[p + 1]; ++at) {
        const Index end = upper.start[position[lower.unknown[at]] + 1];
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
