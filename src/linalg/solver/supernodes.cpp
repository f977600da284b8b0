#include "linalg/solver/supernodes.hpp"

#include <algorithm>
#include <utility>

namespace exprb {
namespace {

constexpr Index kNone = EliminationTree::kNone;

// Renumbers so that each subtree is a range of columns that ends at its root. That adds no fill.
void postorder(EliminationTree& tree, Ordering& ordering) {
  const auto n = static_cast<Index>(ordering.order.size());
  std::vector<Index> size(n, 1);
  for (Index k = 0; k < n; ++k) {
    if (tree.parent[k] != kNone) size[tree.parent[k]] += size[k];
  }
  std::vector<Index> renumbered(n);
  std::vector<Index> free_end(n);  // Of the part of a subtree's range that no child has taken.
  Index free_end_of_roots = n;
  std::vector<Index> order(n);
  EliminationTree result = tree;
  for (Index k = n; k-- > 0;) {
    const Index parent = tree.parent[k];
    Index& end = parent != kNone ? free_end[parent] : free_end_of_roots;
    const Index place = free_end[k] = renumbered[k] = end - 1;
    end -= size[k];
    order[place] = ordering.order[k];
    result.parent[place] = parent != kNone ? renumbered[parent] : kNone;
    result.below[place] = tree.below[k];
  }
  tree = std::move(result);
  ordering = Ordering(std::move(order));
}

// Of a solve with one panel, in entries of the panel: a row below is also gathered and scattered.
std::size_t solveCost(Index width, Index below) {
  constexpr std::size_t kPerPanel = 25;
  constexpr std::size_t kPerRow = 2;
  return width * (width + below) + kPerRow * below + kPerPanel;
}

// A node takes in the child just before it as long as the stored zeros cost less than a panel.
void amalgamate(const EliminationTree& tree, Supernodes& shape) {
  for (Index k = 0; k < shape.order.size(); ++k) {
    Supernodes::Node node{k, 1, tree.below[k], 0, 0};
    while (!shape.nodes.empty() && tree.parent[node.first - 1] <= k) {
      const Supernodes::Node& child = shape.nodes.back();
      const Index width = child.width + node.width;
      const std::size_t apart =
          solveCost(child.width, child.below) + solveCost(node.width, node.below);
      if (width > Supernodes::kMaxWidth || solveCost(width, node.below) > apart) break;
      node.first = child.first;
      node.width = width;
      shape.nodes.pop_back();
    }
    shape.nodes.push_back(node);
  }
}

// A node has the rows of its own columns in A, and those that its children have beyond it.
void listRows(const SymmetricGraph& graph, Supernodes& shape) {
  shape.node_of.resize(shape.order.size());
  for (Index s = 0; s < shape.nodes.size(); ++s) {
    std::fill_n(&shape.node_of[shape.nodes[s].first], shape.nodes[s].width, s);
  }
  std::vector<Index> first_child(shape.nodes.size(), kNone);
  std::vector<Index> next_sibling(shape.nodes.size(), kNone);
  std::vector<Index> listed_for(shape.order.size(), kNone);
  for (Index s = 0; s < shape.nodes.size(); ++s) {
    Supernodes::Node& node = shape.nodes[s];
    const Index end = node.first + node.width;
    node.rows = shape.rows.size();
    const auto list = [&](Index row) {
      if (row >= end && std::exchange(listed_for[row], s) != s) shape.rows.push_back(row);
    };
    for (Index k = node.first; k < end; ++k) graph.forNeighbours(shape, k, list);
    for (Index c = first_child[s]; c != kNone; c = next_sibling[c]) {
      for (Index i = 0; i < shape.nodes[c].below; ++i) list(shape.rows[shape.nodes[c].rows + i]);
    }
    std::sort(shape.rows.begin() + static_cast<std::ptrdiff_t>(node.rows), shape.rows.end());
    if (node.below > 0) {
      next_sibling[s] = std::exchange(first_child[shape.node_of[shape.rows[node.rows]]], s);
    }
    node.values = shape.values;
    shape.values += std::size_t{node.height()} * node.width;
  }
}

}  // namespace

Supernodes::Supernodes(const SparseMatrix& pattern) {
  const SymmetricGraph graph(pattern);
  Ordering::operator=(graph.minimumDegreeOrdering());
  EliminationTree tree = graph.eliminationTree(*this);
  postorder(tree, *this);
  amalgamate(tree, *this);
  listRows(graph, *this);
}

Index Supernodes::placeIn(const Node& node, Index row) const {
  if (row < node.first + node.width) return row - node.first;
  const Index* listed = rows.data() + node.rows;
  return node.width +
         static_cast<Index>(std::lower_bound(listed, listed + node.below, row) - listed);
}

}  // namespace exprb
