#pragma once

#include <array>

#include "linalg/vector/vector_space.hpp"
#include "support/factorial.hpp"
#include "support/limits.hpp"

namespace exprb {

// A polynomial in theta, the fraction of the step, with vectors as coefficients. Those that were
// never set are zero and take no memory.
class Polynomial {
 public:
  explicit Polynomial(VectorSpace& space) : space_(space) {}

  // One more than the degree.
  std::size_t size() const { return size_; }
  // Null for zero.
  N_Vector operator[](std::size_t m) const { return terms_[m]; }

  // The coefficient itself, to be overwritten.
  N_Vector overwrite(std::size_t m);
  // Adds weight * x * theta^m; x may be null.
  void add(std::size_t m, double weight, N_Vector x);
  void add(double weight, const Polynomial& other);
  // The same, but takes over the vectors of other and leaves it empty.
  void absorb(double weight, Polynomial& other);
  // Drops the powers from size on.
  void truncate(std::size_t size);

  // Takes term j for the value at node j, and makes this the polynomial through those values.
  void interpolate(Span<const double> nodes);

  // out += weight * (the value at theta).
  void addValue(double weight, double theta, N_Vector out) const;

 private:
  VectorSpace& space_;
  std::array<Vector, kMaxForcingTerms> terms_;
  std::size_t size_ = 0;
};

}  // namespace exprb
