#include "method/exponential/collocation/node_history.hpp"

#include <algorithm>
#include <utility>

namespace exprb {

void NodeHistory::truncate(std::size_t size) {
  for (; size_ > size; --size_) entries_[size_ - 1] = {};
}

void NodeHistory::append(double time, Vector x, Vector slope) {
  truncate(kCapacity - 1);
  for (std::size_t i = size_++; i > 0; --i) entries_[i] = std::move(entries_[i - 1]);
  entries_[0] = {time, std::move(x), std::move(slope)};
}

void NodeHistory::moveStart() {
  Entry& start = entries_[0];
  for (std::size_t i = 1; i < size_; ++i) {
    Entry& entry = entries_[i];
    entry.time -= start.time;
    if (entry.x != nullptr) {
      space_.add(-1, start.x, entry.x);
    } else {
      space_.scale(-1, start.x, entry.x = space_.borrow());
    }
  }
  start.time = 0;
  start.x.reset();
}

void NodeHistory::select(double step, NodeSet& out) const {
  // Nodes that are closer than this part of the step would amplify their errors across it.
  constexpr double kLeastDistance = 0.15;
  out.clear();
  for (std::size_t i = 0; i < size_; ++i) {
    const Entry& entry = entries_[i];
    const double theta = entry.time / step;
    if (i == 0 || theta <= out[out.size() - 1].theta - kLeastDistance) {
      out.add({theta, entry.x, entry.slope});
    }
  }
}

}  // namespace exprb
