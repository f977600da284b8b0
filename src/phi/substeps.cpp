#include "phi/substeps.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace exprb {
namespace {

// theta^m holds s^j with the coefficient binomial(m, j) start^(m-j) length^j.
void shiftForcing(VectorSpace& space, Span<const N_Vector> forcing, double start, double length,
                  const std::array<N_Vector, kMaxForcingTerms>& shifted) {
  for (std::size_t j = 0; j < forcing.size(); ++j) {
    std::array<double, kMaxForcingTerms> coefficients{};
    std::array<N_Vector, kMaxForcingTerms> terms{};
    std::size_t count = 0;
    double coefficient = std::pow(length, j);
    for (std::size_t m = j; m < forcing.size(); ++m) {
      coefficients[count] = coefficient;
      if (forcing[m] != nullptr) terms[count++] = forcing[m];
      coefficient *= start * static_cast<double>(m + 1) / static_cast<double>(m + 1 - j);
    }
    space.combine(coefficients.data(), {terms.data(), count}, shifted[j]);
  }
}

}  // namespace

bool solveInSubsteps(VectorSpace& space, const LinearSystem& system, const PhiRequest& request,
                     int count, double growth, FunctionRef<bool(const PhiRequest&)> solve) {
  if (count == 1) return solve(request);
  std::array<Vector, kMaxForcingTerms> borrowed;
  std::array<N_Vector, kMaxForcingTerms> forcing{};
  for (std::size_t m = 0; m < request.forcing.size(); ++m)
    forcing[m] = borrowed[m] = space.borrow();
  const Vector x = space.borrow();
  const Vector change = space.borrow();
  space.fill(0, x);

  const PhiOutput* next = request.outputs.begin();
  const PhiOutput* const end = request.outputs.end();
  for (int done = 0; next != end; ++done) {
    shiftForcing(space, request.forcing, static_cast<double>(done) / count, 1.0 / count, forcing);
    if (done > 0) {
      system.l->apply(x, change);
      space.add(1, change, forcing[0]);
    }
    double tolerance = kInfinity;
    std::for_each(next, end,
                  [&](const auto& later) { tolerance = std::min(tolerance, later.tolerance); });
    tolerance /= count * std::exp(growth * (count - 1 - done) / count);

    // The substep's end is one more output, if others follow.
    std::array<PhiOutput, kMaxPhiOutputs> outputs{};
    std::size_t inside = 0;
    for (; next != end && next->theta * count <= done + 1; ++next) {
      outputs[inside++] = {next->theta * count - done, tolerance, next->x};
    }
    std::size_t all = inside;
    if (next != end) outputs[all++] = {1, tolerance, change};
    if (!solve({request.step / count,
                {forcing.data(), request.forcing.size()},
                {outputs.data(), all},
                kInfinity,
                request.for_output})) {
      return false;
    }
    for (std::size_t o = 0; o < inside; ++o) space.add(1, x, outputs[o].x);
    if (next != end) space.add(1, change, x);
  }
  return true;
}

}  // namespace exprb
