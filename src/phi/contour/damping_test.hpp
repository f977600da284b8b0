#pragma once

#include "phi/contour/elimination/pole_solver.hpp"

namespace exprb {

// Eigenvalues of step M^-1 L beyond this modulus count as fast.
constexpr double kFastMode = 11;

struct DampingTest {
  bool passed;
  double work;
};

// Tests whether all fast modes are well damped, up to the given spectral radius. A rule for
// diffusion treats them so, and from its own solves cannot tell one that oscillates or grows.
//
// It is a power iteration with the rational function
//
//   S(z) = z^2 / ((z - s_0) (z - conj s_0))  prod_j (z + s_j) (z + conj s_j) / ((z - s_j) (z - conj
//   s_j)),
//
// where the s_j rise geometrically along the positive axis. |S| is small for slow modes and near
// the negative axis. For fast modes it is 1 on the imaginary axis, and more to the right of that.
// The test overwrites the solver's factors.
DampingTest testDamping(VectorSpace& space, const LinearSystem& system, PoleSolver& solver,
                        double step, double radius);

}  // namespace exprb
