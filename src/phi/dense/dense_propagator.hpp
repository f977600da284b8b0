#pragma once

#include <cstddef>

#include "support/aligned_array.hpp"
#include "support/double_double.hpp"

namespace exprb {

// Solves a small problem dx/dtheta = A x + sum_m b_m theta^m, x(0) = 0, for theta in [0, 1].
//
// Over an interval h the solution advances as x += E x + B p, where E = exp(hA) - I and p holds the
// powers of theta. E and B come from Taylor's series for a short h and then by doubling, and all
// levels are kept, so any theta is a sum of them. Leaving I out of E keeps slow modes accurate
// beside very fast ones. Matrices are stored by columns.
template <typename Real>
class BasicPropagator {
 public:
  // Makes room, so that problems up to this size and of ordinary stiffness allocate nothing.
  void reserve(std::size_t size);

  // A and b are factor times the given entries. False if A is not finite, or absurdly large.
  bool setMatrix(std::size_t size, const Real* a, std::size_t stride, double factor);
  void setForcing(std::size_t terms, const Real* b, std::size_t stride, double factor);
  void evaluate(double theta, Real* x);

  // The largest 2-norm of a column of exp(theta A), from the first on, at theta = 1, 1/2, 1/4, ...
  double amplification(std::size_t first) const;

  // The 1-norm of A.
  double norm() const { return norm_; }

  // Of setMatrix and of setForcing, in the units of support/cost_model.hpp.
  static double matrixCost(double size, double norm);
  static double forcingCost(double size, double norm);

 private:
  using Array = std::vector<Real, CacheLineAllocator<Real>>;
  template <std::size_t Width, bool Tiny>
  struct Kernels;
  template <typename Action>
  void dispatch(const Action& action);

  std::size_t size_ = 0;
  std::size_t stride_ = 0;
  std::size_t reserved_ = 0;
  std::size_t terms_ = 0;
  std::size_t doublings_ = 0;
  double shortest_ = 1;  // The h of the series.
  double norm_ = 0;
  Array a_;
  Array b_;
  Array growth_;    // E for h = 1, 1/2, 1/4, ...
  Array response_;  // B likewise.
  Array work_;
};

using DensePropagator = BasicPropagator<double>;

}  // namespace exprb
