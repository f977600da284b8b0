#include "linalg/solver/callback_mass.hpp"

#include <cmath>

#include "linalg/matrix/matrix_exchange.hpp"
#include "support/cost_model.hpp"

namespace exprb {

CallbackMass::CallbackMass(VectorSpace& space, const MassDefinition& definition,
                           void* const& user_data, WorkCounters& counters)
    : space_(space),
      definition_(definition),
      user_data_(user_data),
      counters_(counters),
      adapter_(space, definition.solver, hooks(),
               {ARK_MASSINIT_FAIL, ARK_MASSSETUP_FAIL, ARK_MASSSOLVE_FAIL}, counters.mass),
      readable_(definition.matrix != nullptr && isReadable(definition.matrix) &&
                space.addressable()) {
  if (definition.matrix != nullptr && definition.fill == nullptr) {
    fail(ARK_MASSINIT_FAIL, "the mass matrix has no function to fill it: call SetMassFn");
  }
  if (definition.matrix == nullptr && definition.product == nullptr) {
    fail(ARK_MASSINIT_FAIL, "the mass solver has no matrix and no product: call SetMassTimes");
  }
  if (definition.matrix != nullptr) factors_ = cloneOf(definition.matrix);
}

SolverAdapter::Hooks CallbackMass::hooks() {
  SolverAdapter::Hooks hooks;
  hooks.product = [this](N_Vector x, N_Vector out) {
    multiply(solve_time_, factors_.get(), x, out);
  };
  if (definition_.preconditioner_setup != nullptr) {
    hooks.set_up_preconditioner = [this] {
      checkStatus(definition_.preconditioner_setup(solve_time_, user_data_),
                  "the mass preconditioner's set-up", ARK_MASSSETUP_FAIL, ARK_CONV_FAILURE);
    };
  }
  if (definition_.preconditioner_solve != nullptr) {
    hooks.precondition = [this](N_Vector r, N_Vector z, double tolerance, int side) {
      checkStatus(definition_.preconditioner_solve(solve_time_, r, z, tolerance, side, user_data_),
                  "the mass preconditioner's solve", ARK_MASSSOLVE_FAIL, ARK_CONV_FAILURE);
    };
  }
  return hooks;
}

bool CallbackMass::isAt(const std::optional<double>& time, double t) const {
  return time && (!definition_.time_dependent || *time == t);
}

void CallbackMass::fill(double t, SUNMatrix matrix) {
  const Vector work[] = {space_.borrow(), space_.borrow(), space_.borrow()};
  if (adapter_.type() == SUNLINEARSOLVER_DIRECT || isReadable(matrix)) SUNMatZero(matrix);
  ++counters_.mass_evals;
  checkStatus(definition_.fill(t, matrix, user_data_, work[0], work[1], work[2]),
              "the mass matrix function", ARK_MASSSETUP_FAIL, ARK_CONV_FAILURE);
  if (isReadable(matrix) && !hasFiniteEntries(matrix, "the mass matrix")) {
    failRecoverably(ARK_MASSSETUP_FAIL, "the mass matrix is not finite");
  }
  if (SUNMatMatvecSetup(matrix) != 0) fail(ARK_MASSSETUP_FAIL, "SUNMatMatvecSetup failed");
}

void CallbackMass::freeze(double t, N_Vector weights) {
  weights_ = weights;
  if (isAt(frozen_at_, t)) return;
  frozen_at_.reset();
  if (definition_.matrix != nullptr) fill(t, definition_.matrix);
  if (readable_) {
    readMatrix(definition_.matrix, "the mass matrix", entries_);
    assembled_.assign(entries_);
  }
  frozen_at_ = t;
}

void CallbackMass::multiply(double t, SUNMatrix matrix, N_Vector x, N_Vector out) {
  ++counters_.mass_products;
  if (definition_.product == nullptr) {
    if (SUNMatMatvec(matrix, x, out) != 0) fail(ARK_MASSMULT_FAIL, "SUNMatMatvec failed");
    return;
  }
  if (definition_.product_setup != nullptr && !isAt(product_at_, t)) {
    product_at_.reset();
    ++counters_.mass_product_setups;
    checkStatus(definition_.product_setup(t, definition_.product_data), "the mass product's set-up",
                ARK_MASSSETUP_FAIL, ARK_CONV_FAILURE);
    product_at_ = t;
  }
  checkStatus(definition_.product(x, out, t, definition_.product_data), "the mass product",
              ARK_MASSMULT_FAIL, ARK_CONV_FAILURE);
}

void CallbackMass::apply(N_Vector x, N_Vector out) {
  if (!readable_) return multiply(*frozen_at_, definition_.matrix, x, out);
  ++counters_.mass_products;
  assembled_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
}

void CallbackMass::solveAt(double t, N_Vector weights, N_Vector b, N_Vector x) {
  solve_time_ = t;
  if (!isAt(factorised_at_, t)) {
    factorised_at_.reset();
    if (factors_) fill(t, factors_.get());
    adapter_.setUp(factors_.get(), true);
    factorised_at_ = t;
  }
  const Vector right_side = space_.borrow();
  space_.copy(b, right_side);
  if (adapter_.iterates()) return refine(weights, right_side, x);
  adapter_.solve(right_side, x, 0, weights);
}

// Nothing corrects an inexact mass solve later, so restart the solver until it is nearly exact.
void CallbackMass::refine(N_Vector weights, N_Vector b, N_Vector x) {
  constexpr double kRelativeResidual = 1e-12;
  constexpr int kMostRestarts = 100;
  const Vector residual = space_.borrow();
  const Vector correction = space_.borrow();
  double size = space_.norm(b, weights);
  const double goal = kRelativeResidual * size;
  space_.fill(0, x);
  space_.copy(b, residual);
  for (int restart = 0; restart < kMostRestarts && size > goal; ++restart) {
    adapter_.solve(residual, correction, 0.1 * goal, weights);
    space_.add(1, correction, x);
    multiply(solve_time_, factors_.get(), x, residual);
    space_.linearSum(1, b, -1, residual, residual);
    const double before = std::exchange(size, space_.norm(residual, weights));
    if (!(size < before)) break;
  }
  if (!(size <= 1e3 * goal && std::isfinite(size))) {
    failRecoverably(ARK_MASSSOLVE_FAIL, "the mass matrix solver did not converge");
  }
}

double CallbackMass::cost() const {
  if (readable_) return assembled_.productCost();
  return cost::callback(space_.size());
}

}  // namespace exprb
