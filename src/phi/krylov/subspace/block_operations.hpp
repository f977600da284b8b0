#pragma once

// Products of tall blocks of vectors. On host arrays each vector is read from memory once, where
// operations on single vectors would read it once for each vector of the other block.

#include <algorithm>
#include <vector>

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// Vectors on loan, and their handles side by side.
class VectorBlock {
 public:
  explicit VectorBlock(std::size_t capacity) {
    vectors_.reserve(capacity);
    handles_.reserve(capacity);
  }

  const std::vector<N_Vector>& handles() const { return handles_; }
  void push(Vector v) {
    handles_.push_back(v);
    vectors_.push_back(std::move(v));
  }
  void truncate(std::size_t count) {
    vectors_.resize(std::min(vectors_.size(), count));
    handles_.resize(vectors_.size());
  }

 private:
  std::vector<Vector> vectors_;
  std::vector<N_Vector> handles_;
};

// This process's terms of X' D Y, by columns that are stride apart. D is diagonal; null means I.
void localBlockDots(VectorSpace& space, Span<const N_Vector> x, N_Vector d, Span<const N_Vector> y,
                    double* local_sums, std::size_t stride);

// Y = X C, where the columns of C are stride apart. The vectors of Y may be among those of X.
void blockCombine(VectorSpace& space, Span<const N_Vector> x, const double* c, std::size_t stride,
                  Span<const N_Vector> y);

// Of either operation on blocks of these widths, in the units of support/cost_model.hpp.
double blockCost(const VectorSpace& space, double x_vectors, double y_vectors);

}  // namespace exprb
