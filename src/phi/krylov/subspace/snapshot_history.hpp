#pragma once

#include "phi/krylov/subspace/small_pencil.hpp"

namespace exprb {

// Earlier solutions, as coefficients in the current basis. The directions that span them best are
// the ones to keep when the space is full, and to start the next step from.
class SnapshotHistory {
 public:
  explicit SnapshotHistory(Eigen::Index capacity);

  void clear() { count_ = 0; }
  void add(const SmallBlock& snapshots);
  // Lets all that is known so far count for less.
  void fade(double factor) { columns_.leftCols(count_) *= factor; }

  // At most so many orthonormal directions in a basis of this size, without those in which no
  // snapshot reaches least. The history is then rewritten for the basis that they form.
  SmallBlock dominantDirections(Eigen::Index size, Eigen::Index most, double least);

 private:
  Eigen::Index factorise(Eigen::Index size, Eigen::Index most, double least);

  Eigen::MatrixXd columns_;
  Eigen::Index count_ = 0;
  Eigen::MatrixXd directions_;
  Eigen::VectorXd sizes_;
};

}  // namespace exprb
