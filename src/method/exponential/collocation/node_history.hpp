#pragma once

#include <array>
#include <utility>

#include "method/exponential/collocation/node_set.hpp"

namespace exprb {

// The start of the step and the latest nodes before it.
//
// A node keeps the slope of the computed solution, and not f. The two differ by J times the error
// of the iteration, which in a stiff problem is too large to be interpolated.
class NodeHistory {
 public:
  // One less than a fit has, since each step brings a new node.
  static constexpr std::size_t kCapacity = kMostNodes - 1;

  explicit NodeHistory(VectorSpace& space) : space_(space) {}

  bool empty() const { return size_ == 0; }
  // Keeps this many of the latest nodes at most.
  void truncate(std::size_t size);
  // Adds a node that lies beyond the others, at this time after the start.
  void append(double time, Vector x, Vector slope);
  // Makes the latest node the start.
  void moveStart();

  N_Vector slopeAtStart() const { return entries_[0].slope; }
  // Sets out to the start and, going back in time, the nodes that suit a step of this length.
  void select(double step, NodeSet& out) const;

  void swap(NodeHistory& other) {
    entries_.swap(other.entries_);
    std::swap(size_, other.size_);
  }
  template <typename Visitor>
  void forEachSlope(const Visitor& visit) {
    for (std::size_t i = 0; i < size_; ++i) visit(entries_[i].slope);
  }

 private:
  // Time and x are counted from the start. The latest node comes first.
  struct Entry {
    double time = 0;
    Vector x;
    Vector slope;
  };

  VectorSpace& space_;
  std::array<Entry, kCapacity> entries_;
  std::size_t size_ = 0;
};

}  // namespace exprb
