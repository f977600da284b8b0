#pragma once

#include "phi/phi_engine.hpp"

namespace exprb {

// The solution of a request as a power series x = sum_j a_j theta^j, with a_0 = 0 and
//
//   (j + 1) M a_(j+1) = step (L a_j + forcing[j]),
//
// on substeps that are so short that its terms do not cancel.
//
// It is accurate to rounding, and its cost grows in proportion to the spectral radius. The contour
// and Chebyshev engines lose digits on high powers of theta, and turn to it when those are wanted.
class TaylorSeries {
 public:
  TaylorSeries(VectorSpace& space, const LinearSystem& system) : space_(space), system_(system) {}

  // radius is about the spectral radius of step M^-1 L. Infinite where a shorter step is better.
  double cost(double radius) const;
  // False if the cost is infinite, or the terms show that the radius is far too small.
  bool solve(const PhiRequest& request, double radius);

 private:
  bool sum(const PhiRequest& request);

  VectorSpace& space_;
  const LinearSystem& system_;
};

}  // namespace exprb
