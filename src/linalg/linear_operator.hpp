#pragma once

#include "linalg/matrix/assembled_matrix.hpp"
#include "linalg/vector/vector_space.hpp"
#include "support/limits.hpp"

namespace exprb {

// A linear map on a VectorSpace. x and out are different vectors.
class LinearOperator {
 public:
  virtual ~LinearOperator() = default;

  virtual void apply(N_Vector x, N_Vector out) = 0;

  // The same product, from a caller who knows the weighted norm of x to a few per cent. That spares
  // a difference quotient its reduction.
  virtual void applyKnowingNorm(N_Vector x, double /*norm*/, N_Vector out) { apply(x, out); }

  // The same product, but for a diagonal part that the caller adds in a loop of its own. Returns
  // that diagonal, or null if out is complete.
  virtual N_Vector applyExceptDiagonal(N_Vector x, N_Vector out) {
    apply(x, out);
    return nullptr;
  }

  // To be called before the user's preconditioner or linear system function. These may use what f
  // saved in its last call, so that call must have been at the point of linearisation.
  virtual void revisitPoint() {}
  // The same before the preconditioner's solve, which needs it in few programs.
  virtual void revisitPointForSolve() {}

  // The entries, if they are known and the vectors are addressable.
  virtual const AssembledMatrix* assembled() const { return nullptr; }

  // The Jacobian as the user's function gave it, or else in the format of the attached matrix. Null
  // if there is neither. It is for the user to read, until the next step.
  virtual SUNMatrix asUsersMatrix() { return nullptr; }

  // For the statistics, from an engine that multiplies by assembled() itself.
  virtual void countProduct() {}

  // Of one product, in the units of support/cost_model.hpp.
  virtual double cost() const = 0;

  // The relative error of a product.
  virtual double noise() const { return kEpsilon; }
};

class MassOperator : public LinearOperator {
 public:
  // x may be b.
  virtual void solve(N_Vector b, N_Vector x) = 0;

  // M, or a matrix near it that the user gave beside its product, such as a lumped one.
  virtual const AssembledMatrix* matrixToFactor() const { return assembled(); }
};

}  // namespace exprb
