#pragma once

#include <array>
#include <vector>

#include "linalg/vector/vector_space.hpp"
#include "support/limits.hpp"

namespace exprb {

// Arnoldi's process, A V = V H, on vectors that are long ones with a short tail. It is orthonormal
// in a weighted norm, and takes two reductions for a vector unless the space is nearly invariant.
class ArnoldiBasis {
 public:
  using Tail = std::array<double, kMaxForcingTerms>;

  ArnoldiBasis(VectorSpace& space, std::size_t capacity);

  // Returns the norm of the first vector.
  double start(Vector head, const Tail& tail, N_Vector weights);
  // Takes A times the newest vector. False if the space is invariant; H is complete either way.
  bool extend(Vector head, Tail tail);
  void clear();

  // The columns of H; it has one more row, and columns are stride() apart.
  std::size_t columns() const { return columns_; }
  std::size_t stride() const { return capacity_ + 1; }
  bool full() const { return columns_ == capacity_; }
  const double* hessenberg() const { return hessenberg_.data(); }
  Span<const N_Vector> heads() const { return handles_; }
  const Tail& newestTail() const { return tails_.back(); }
  // What the tail leaves of the newest vector's norm; 0 if that is too little to tell.
  double newestHeadNorm() const;

 private:
  double orthogonalise(std::size_t first, N_Vector head, Tail& tail, double* column);
  void push(Vector head, Tail tail, double norm);

  VectorSpace& space_;
  std::size_t capacity_;
  std::size_t columns_ = 0;
  N_Vector weights_ = nullptr;
  std::vector<Vector> heads_;
  std::vector<N_Vector> handles_;
  std::vector<Tail> tails_;
  std::vector<double> hessenberg_;
};

}  // namespace exprb
