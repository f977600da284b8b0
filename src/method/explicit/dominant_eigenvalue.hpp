#pragma once

#include <complex>

#include "linalg/vector/vector_space.hpp"
#include "method/one_step_method.hpp"

namespace exprb {

struct DominantEigenvalue {
  double radius = 0;           // How much J magnifies the iterate. It is 0 if nothing was learnt.
  std::complex<double> value;  // 0 unless one eigenvalue or one pair explains the iterates.
};

// The power method on the Jacobian J of y' at a point, with differences for the products. It goes
// two products at a time and fits J^2 v = p J v + q v by least squares. The roots of
// x^2 = p x + q then find a complex pair too.
//
// direction is the first iterate, and receives the last. The iteration ends when the radius has
// settled or stays below radius_of_interest. earlier_radius is the last result for direction, or 0.
DominantEigenvalue estimateDominantEigenvalue(VectorSpace& space, OneStepMethod& method,
                                              const SolvePoint& at, N_Vector direction,
                                              double earlier_radius, double radius_of_interest);

}  // namespace exprb
