#pragma once

#include "phi/contour/elimination/pole_solver.hpp"

namespace exprb {

// Eigenvalues of step M^-1 L beyond this modulus count as fast.
constexpr double kFastMode = 11;

struct DampingTest {
  bool passed;
  double work;
  // Of s M - L for a real s beyond the spectrum. Only M and the algebraic equations cause them.
  std::size_t negative_pivots;
};

// Tests whether all fast modes are well damped, up to the given spectral radius. A rule for
// diffusion treats them so, and from its own solves cannot tell one that oscillates or grows.
//
// Each range of moduli, from |c| to t, gets a power iteration with the rational function
//
//   S(z) = t / (t - z)  z^2 / Q(z, c)  prod_j Q(-z, s_j) / Q(z, s_j),
//
// where Q(z, s) = (z - s) (z - conj s), and the s_j rise geometrically from |c| to t. |S| is small
// near the negative axis and outside the range, so also for algebraic unknowns. Within the range it
// is about 1 on the imaginary axis, and more to the right of that.
DampingTest testDamping(VectorSpace& space, const LinearSystem& system, PoleSolver& solver,
                        double step, double radius);

}  // namespace exprb
