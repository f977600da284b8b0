#include "linalg/solver/row_scale.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/solver/probe_vector.hpp"

namespace exprb {
namespace {

// Their mean gives the diagonal of a Laplacian to a quarter.
constexpr int kProbes = 8;
// Algebraic rows within this factor of each other share a scale, which keeps their symmetry.
constexpr double kAlike = 4;
// A penalty is this many times the rest of its row, and its mass.
constexpr double kDominance = 100;

}  // namespace

Vector findRowScale(VectorSpace& space, N_Vector weights, LinearOperator* mass,
                    FunctionRef<void(N_Vector x, N_Vector out)> multiply) {
  if (!space.onHost()) {
    Vector ones = space.borrow();
    space.fill(1, ones);
    return mass != nullptr ? std::move(ones) : Vector();
  }
  // The mean and the mean square of (A x)_i / x_i. The first is about the diagonal.
  const Vector diagonal = space.borrow();
  const Vector squares = space.borrow();
  const Vector image = space.borrow();
  space.fill(0, diagonal);
  space.fill(0, squares);
  for (std::uint32_t seed = 0; seed < kProbes; ++seed) {
    const Vector x = probeVector(space, weights, seed);
    multiply(x, image);
    space.invert(x, x);
    space.multiply(image, x, image);
    space.add(1.0 / kProbes, image, diagonal);
    space.multiply(image, image, image);
    space.add(1.0 / kProbes, image, squares);
  }

  Vector scale = space.borrow();
  const Vector penalised = space.borrow();  // One tolerance in each unknown with a penalty.
  space.invert(weights, penalised);
  mass != nullptr ? mass->apply(penalised, scale) : space.copy(penalised, scale);
  space.multiply(scale, weights, scale);
  double* divisors = VectorSpace::data(scale);
  double* marks = VectorSpace::data(penalised);
  double shared = 1;
  const double* d = VectorSpace::data(diagonal);
  for (std::size_t i = 0; i < space.localSize(); ++i) {
    const double variance = VectorSpace::data(squares)[i] - d[i] * d[i];
    const double rest = std::max(std::abs(divisors[i]), std::sqrt(std::abs(variance)));
    if (!(std::abs(d[i]) > kDominance * rest)) marks[i] = 0;
    if (divisors[i] != 0 || marks[i] != 0) continue;
    if (!(d[i] / shared < kAlike && d[i] / shared > 1 / kAlike) && d[i] != 0) shared = d[i];
    divisors[i] = shared;
  }

  if (mass == nullptr && N_VMaxNorm(penalised) == 0) return {};
  multiply(penalised, image);
  space.multiply(image, weights, image);
  double* actions = VectorSpace::data(image);
  for (std::size_t i = 0; i < space.localSize(); ++i) {
    actions[i] = marks[i] == 0 ? actions[i] / divisors[i] : 0;
  }
  const double action = std::max(1.0, N_VMaxNorm(image));
  for (std::size_t i = 0; i < space.localSize(); ++i) {
    if (marks[i] != 0 && std::abs(d[i]) > action * std::abs(divisors[i]))
      divisors[i] = d[i] / action;
  }
  space.invert(scale, scale);
  return scale;
}

}  // namespace exprb
