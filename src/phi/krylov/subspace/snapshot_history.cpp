#include "phi/krylov/subspace/snapshot_history.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// Room for the snapshots of all calls of an ordinary step.
constexpr Eigen::Index kSpareColumns = 60;
// What is left of a column is rounding below this part of the largest.
constexpr double kRounding = 100 * kEpsilon;

}  // namespace

SnapshotHistory::SnapshotHistory(Eigen::Index capacity)
    : columns_(capacity, capacity + kSpareColumns),
      directions_(capacity, capacity),
      sizes_(capacity) {}

void SnapshotHistory::add(const SmallBlock& snapshots) {
  const Eigen::Index capacity = columns_.rows();
  if (count_ + snapshots.cols() > columns_.cols()) {
    count_ = factorise(capacity, capacity, 0);
    columns_.leftCols(count_) = directions_.leftCols(count_) * sizes_.head(count_).asDiagonal();
  }
  auto added = columns_.middleCols(count_, snapshots.cols());
  added.setZero();
  added.topRows(snapshots.rows()) = snapshots;
  count_ += snapshots.cols();
}

// Gram-Schmidt with column pivoting, which is nearly as good as singular vectors. Consumes the
// columns, and returns the number of directions.
Eigen::Index SnapshotHistory::factorise(Eigen::Index size, Eigen::Index most, double least) {
  auto columns = columns_.topLeftCorner(size, count_);
  Eigen::Index found = 0;
  for (; found < std::min({most, size, count_}); ++found) {
    Eigen::Index pivot = 0;
    sizes_[found] = std::sqrt(columns.colwise().squaredNorm().maxCoeff(&pivot));
    if (!(sizes_[found] > std::max(least, kRounding * sizes_[0]))) break;
    // What is left of a large column has lost its orthogonality.
    const auto known = directions_.topLeftCorner(size, found);
    const SmallVector overlaps = known.transpose().lazyProduct(columns.col(pivot));
    auto direction = directions_.col(found).head(size);
    direction = columns.col(pivot) - known.lazyProduct(overlaps);
    direction /= direction.norm();
    for (auto column : columns.colwise()) column -= direction.dot(column) * direction;
  }
  return found;
}

SmallBlock SnapshotHistory::dominantDirections(Eigen::Index size, Eigen::Index most, double least) {
  count_ = factorise(size, most, least);
  columns_.leftCols(count_).setZero();
  columns_.diagonal().head(count_) = sizes_.head(count_);
  return directions_.topLeftCorner(size, count_);
}

}  // namespace exprb
