#include "linalg/solver/singular_mass.hpp"

#include <cmath>
#include <string_view>

#include "linalg/solver/constant_mass.hpp"
#include "linalg/solver/probe_vector.hpp"

namespace exprb {
namespace {

// Jacobi's iteration for M x = 0 keeps the part of x that lies in a null space. In a random x that
// is far more than this, so M is regular if less is left.
constexpr double kNothingLeft = 1e-7;
// It converges on the mass matrices of linear elements, for much less than a factorisation costs.
// It is given up at a slower rate than this.
constexpr double kSlowestContraction = 0.95;
// A solve that cannot tell M x from M (x + a null vector) errs by more than this part of x.
constexpr double kLargestError = 1e-4;

bool jacobiConverges(VectorSpace& space, const AssembledMatrix& m, N_Vector weights) {
  const Vector x = probeVector(space, weights);
  const Vector inverse = space.borrow();
  const Vector image = space.borrow();
  space.fill(0, inverse);
  double* row_sums = VectorSpace::data(inverse);
  m.forEach([&](Index i, Index, double value) { row_sums[i] += std::abs(value); });
  space.invert(inverse, inverse);
  for (double bound = 1;; bound *= kSlowestContraction) {
    const double left = space.norm(x, weights);
    if (left < kNothingLeft || !(left <= bound)) return left < kNothingLeft;
    m.multiply(VectorSpace::data(x), VectorSpace::data(image), space.threads());
    space.multiply(image, inverse, image);
    space.add(-1, image, x);
  }
}

bool findsKnownAnswer(VectorSpace& space, MassOperator& mass, N_Vector weights) {
  const Vector x = probeVector(space, weights);
  const Vector answer = space.borrow();
  const Vector sizes = space.borrow();
  mass.apply(x, answer);
  space.abs(answer, sizes);
  if (N_VMin(sizes) == 0) return false;
  try {
    mass.solve(answer, answer);
  } catch (const Failure& failure) {
    if (std::string_view(failure.what()) != kSingularMass) throw;
    return false;
  }
  space.add(-1, x, answer);
  return space.norm(answer, weights) < kLargestError;
}

}  // namespace

bool isSingular(VectorSpace& space, MassOperator& mass, N_Vector weights) {
  const AssembledMatrix* m = mass.assembled();
  if (m == nullptr) return !findsKnownAnswer(space, mass, weights);
  if (jacobiConverges(space, *m, weights)) return false;
  SparseMatrix entries;
  entries.clear(m->size());
  entries.accumulate([&](const auto& add) { m->forEach(add); });
  WorkCounters uncounted;
  ConstantMass own(space, entries, uncounted);
  return !findsKnownAnswer(space, own, weights);
}

}  // namespace exprb
