#include "method/explicit/dominant_eigenvalue.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/limits.hpp"

namespace exprb {
namespace {

// Eight products bring the radius of a Laplacian to within a tenth, from any rough vector.
constexpr int kMostDoubleProducts = 4;
constexpr double kSettledChange = 0.05;
// Of y. It leaves nine digits of a difference, and as many for the curvature of f.
constexpr double kRelativePerturbation = 1e-7;
// With a smaller squared sine between v and J v, the fit would be singular and v is an eigenvector.
constexpr double kParallel = 1e-6;
// The fit must leave less than this part of J^2 v, and its root must agree with the radius as well.
constexpr double kLargestMisfit = 0.2;

// A smooth vector hides the fast modes. Adding a huge multiple of it and taking that away leaves
// rounding errors of about a tenth of each entry, which serve as noise for any kind of vector.
void roughen(const VectorSpace& space, N_Vector v, N_Vector work) {
  constexpr double kHuge = 0.3 / kEpsilon;
  space.linearSum(kHuge, v, 1, v, work);
  space.linearSum(1, work, -kHuge, v, v);
}

// v has length 1, and the arguments are the inner products of v, a = J v and b = J a.
DominantEigenvalue fitEigenvalue(double va, double aa, double vb, double ab, double bb) {
  const double determinant = aa - va * va;
  const double q = determinant > kParallel * aa ? (aa * vb - va * ab) / determinant : 0;
  const double p = (ab - q * va) / aa;
  const std::complex<double> root = std::sqrt(std::complex(p * p + 4 * q));
  const std::complex<double> value = (p >= 0 ? p + root : p - root) / 2.0;
  const double radius = std::pow(bb, 0.25);
  const bool fits = bb - p * ab - q * vb <= kLargestMisfit * kLargestMisfit * bb &&
                    std::abs(std::abs(value) - radius) <= kLargestMisfit * radius;
  return {radius, fits ? value : 0};
}

}  // namespace

DominantEigenvalue estimateDominantEigenvalue(VectorSpace& space, OneStepMethod& method,
                                              const SolvePoint& at, N_Vector direction,
                                              double earlier_radius, double radius_of_interest) {
  const Vector slope = space.borrow();
  const Vector a = space.borrow();
  const Vector b = space.borrow();
  const Vector moved = space.borrow();
  const double perturbation = kRelativePerturbation * std::max(space.norm(at.y, at.weights), 1.0);
  const auto multiply = [&](N_Vector x, N_Vector out) {
    const double factor = perturbation / space.norm(x, at.weights);
    if (!std::isnormal(factor)) return false;
    space.linearSum(1, at.y, factor, x, moved);
    method.derivative(at.t, moved, at.weights, out);
    space.linearSum(1 / factor, out, -1 / factor, slope, out);
    return true;
  };

  if (earlier_radius == 0) roughen(space, direction, a);
  DominantEigenvalue estimate;
  try {
    method.derivative(at.t, at.y, at.weights, slope);
    for (int i = 0; i < kMostDoubleProducts; ++i) {
      if (!multiply(direction, a) || !multiply(a, b)) break;
      std::array dots = {
          space.localDot(direction, direction), space.localDot(direction, a), space.localDot(a, a),
          space.localDot(direction, b),         space.localDot(a, b),         space.localDot(b, b)};
      space.allReduce(dots);
      const auto [vv, va, aa, vb, ab, bb] = dots;
      if (!std::isnormal(bb / vv)) break;
      estimate = fitEigenvalue(va / vv, aa / vv, vb / vv, ab / vv, bb / vv);
      space.scale(1 / std::sqrt(bb), b, direction);
      if (std::abs(estimate.radius - earlier_radius) <= kSettledChange * estimate.radius) break;
      if (i > 0 && estimate.radius < radius_of_interest) break;
      earlier_radius = estimate.radius;
    }
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;  // Otherwise f is not defined off the solution.
  }
  return estimate;
}

}  // namespace exprb
