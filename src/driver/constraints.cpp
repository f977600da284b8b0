#include "driver/constraints.hpp"

#include <algorithm>
#include <utility>

#include "support/limits.hpp"

namespace exprb {

void Constraints::set(N_Vector signs) {
  if (signs == nullptr) {
    signs_.reset();
    return;
  }
  const auto& ops = *signs->ops;
  if (ops.nvconstrmask == nullptr || ops.nvminquotient == nullptr) {
    fail(ARK_ILL_INPUT, "constraints need a vector with N_VConstrMask and N_VMinQuotient");
  }
  if (!(N_VMaxNorm(signs) <= 2.5)) {
    fail(ARK_ILL_INPUT, "constraints has an entry other than 0, 1, -1, 2 and -2");
  }
  Owned<N_Vector> copy = cloneOf(signs);
  N_VScale(1, signs, copy.get());
  signs_ = std::move(copy);
}

bool Constraints::holdFor(VectorSpace& space, N_Vector y) const {
  return !signs_ || N_VConstrMask(signs_.get(), y, space.borrow()) != 0;
}

bool Constraints::enforce(VectorSpace& space, N_Vector y, N_Vector weights) const {
  // Of the tolerance. Above what the engines may err by, and small beside the step's own error.
  constexpr double kNegligible = 0.05;
  if (!signs_) return true;
  const Vector violated = space.borrow();
  if (N_VConstrMask(signs_.get(), y, violated) != 0) return true;
  const Vector correction = space.borrow();
  space.multiply(violated, y, correction);
  if (!(space.norm(correction, weights) <= kNegligible)) return false;
  space.add(-1, correction, y);
  if (N_VConstrMask(signs_.get(), y, violated) != 0) return true;
  // What is left are zeros under a strict inequality.
  space.invert(weights, correction);
  space.multiply(signs_.get(), correction, correction);
  space.multiply(violated, correction, correction);
  space.add(kEpsilon, correction, y);
  return true;
}

double Constraints::safeFraction(VectorSpace& space, N_Vector start, N_Vector end) const {
  const Vector violated = space.borrow();
  const Vector drop = space.borrow();
  N_VConstrMask(signs_.get(), end, violated);
  space.linearSum(1, start, -1, end, drop);
  space.multiply(violated, drop, drop);
  // A straight line first crosses zero at the least start / drop. The factors are ARKODE's.
  constexpr double kSafety = 0.9;
  constexpr double kLeastFraction = 0.1;
  return std::clamp(kSafety * N_VMinQuotient(start, drop), kLeastFraction, kSafety);
}

}  // namespace exprb
