#include "problem/jacobian/domain.hpp"

#include <cmath>

namespace exprb {
namespace {

// Of the tolerance: above the errors of the engines, and small beside that of a step.
constexpr double kLeastShrinkage = 1.0 / 16;

}  // namespace

N_Vector Domain::constraints() const {
  return constraints_ != nullptr ? constraints_->get() : nullptr;
}

bool Domain::keepsConstraints(N_Vector y) const {
  return constraints() == nullptr || N_VConstrMask(constraints(), y, space_.borrow()) != 0;
}

void Domain::turnInward(N_Vector y, N_Vector increment) const {
  if (constraints() == nullptr) return;
  const Vector moved = space_.borrow();
  const Vector broken = space_.borrow();
  space_.linearSum(1, y, 2, increment, moved);
  if (N_VConstrMask(constraints(), moved, broken) != 0) return;
  space_.multiply(broken, increment, broken);
  space_.add(-2, broken, increment);
}

bool Domain::tryAt(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const {
  try {
    f(y, out);
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    return false;
  }
  return weights == nullptr || std::isfinite(space_.norm(out, weights));
}

// y with zeros where it breaks the constraints. Null if it keeps them, or is more than a tolerance
// away from that.
Vector Domain::withinConstraints(N_Vector y, N_Vector weights) const {
  if (constraints() == nullptr) return {};
  Vector result = space_.borrow();
  if (N_VConstrMask(constraints(), y, result) != 0) return {};
  space_.multiply(result, y, result);
  if (!(space_.norm(result, weights) <= 1)) return {};
  space_.linearSum(1, y, -1, result, result);
  return result;
}

// y with zeros for the entries of this sign, or for 0 of both, that are below their tolerance.
// Null if there are none.
Vector Domain::withZeros(N_Vector y, N_Vector weights, double sign) const {
  if (y->ops->nvcompare == nullptr) return {};
  Vector part = space_.borrow();
  const Vector large = space_.borrow();
  space_.multiply(y, weights, part);
  N_VCompare(1, part, large);
  N_VAbs(y, part);
  space_.linearSum(sign == 0 ? 1 : 0.5, y, sign / 2, part, part);
  space_.multiply(large, part, large);
  space_.add(-1, large, part);
  if (!(N_VMaxNorm(part) > 0)) return {};
  space_.linearSum(1, y, -1, part, part);
  return part;
}

// y with each entry closer to zero by this part of its tolerance, and none of them past it.
Vector Domain::shrunk(N_Vector y, N_Vector weights, double part) const {
  Vector result = space_.borrow();
  // The factor is 1 - part / (|y w| + part).
  space_.multiply(y, weights, result);
  space_.errorWeights(1, part, result, result);
  space_.multiply(y, result, result);
  space_.linearSum(1, y, -part, result, result);
  return result;
}

void Domain::evaluate(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const {
  evaluateNear(f, y, weights, kLeastShrinkage, out);
}

// No shorter step can mend an accepted state. The error test is on a mean, so it has let single
// entries err by a few tolerances, and the state may move by as much.
void Domain::evaluateAccepted(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const {
  constexpr double kMostShrinkage = 4;
  const Vector nearby = evaluateNear(f, y, weights, kMostShrinkage, out);
  if (nearby != nullptr) space_.copy(nearby, y);
}

// Returns the state that f has taken, or null for y.
Vector Domain::evaluateNear(StateFunction f, N_Vector y, N_Vector weights, double most_shrinkage,
                            N_Vector out) const {
  Vector nearby = withinConstraints(y, weights);
  if (nearby != nullptr) y = nearby;
  try {
    f(y, out);
    if (std::isfinite(space_.norm(out, weights))) return nearby;
    failRecoverably(ARK_REPTD_RHSFUNC_ERR, "%s is not finite", name_);
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    for (const double sign : {-1.0, 1.0, 0.0}) {
      Vector cleared = withZeros(y, weights, sign);
      if (cleared != nullptr && tryAt(f, cleared, weights, out)) return cleared;
    }
    for (double part = kLeastShrinkage; part <= most_shrinkage; part *= 4) {
      Vector smaller = shrunk(y, weights, part);
      if (tryAt(f, smaller, weights, out)) return smaller;
    }
    throw;
  }
}

}  // namespace exprb
