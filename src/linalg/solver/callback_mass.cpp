#include "linalg/solver/callback_mass.hpp"

#include <cmath>
#include <utility>

#include "linalg/solver/solver_check.hpp"
#include "support/cost_model.hpp"

namespace exprb {

CallbackMass::CallbackMass(VectorSpace& space, const MassDefinition& definition,
                           void* const& user_data, SolvePoint& point, WorkCounters& counters)
    : space_(space),
      definition_(definition),
      user_data_(user_data),
      point_(point),
      counters_(counters),
      adapter_(space, definition.solver, hooks(), SolverAdapter::kMassCodes, counters.mass),
      readable_(
          actsOnArrays(definition.matrix, definition.solver, definition.product == nullptr, space)),
      matrix_is_exact_(definition.product == nullptr) {
  if (definition.matrix != nullptr && definition.fill == nullptr) {
    fail(ARK_MASSINIT_FAIL, "the mass matrix has no function to fill it: call SetMassFn");
  }
  SUNMatrix matrix = definition.matrix;
  const bool multiplies =
      matrix != nullptr && (isReadable(matrix) ? readable_ : matrix->ops->matvec != nullptr);
  if (!multiplies && definition.product == nullptr) {
    fail(ARK_MASSINIT_FAIL,
         "the mass solver has no matrix that can multiply the solution's vectors, and no product: "
         "call SetMassTimes");
  }
  if (matrix != nullptr && adapter_.type() == SUNLINEARSOLVER_DIRECT) factors_ = cloneOf(matrix);
}

SolverAdapter::Hooks CallbackMass::hooks() {
  SolverAdapter::Hooks hooks;
  hooks.product = [this](N_Vector x, N_Vector out) { multiply(solve_time_, x, out); };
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

void CallbackMass::fill(double t) {
  SUNMatrix matrix = definition_.matrix;
  if (matrix == nullptr || isAt(filled_at_, t)) return;
  filled_at_.reset();
  const StageTime time(point_, t);
  const Vector work[] = {space_.borrow(), space_.borrow(), space_.borrow()};
  if (isZeroedFirst(matrix, definition_.solver)) SUNMatZero(matrix);
  ++counters_.mass_evals;
  checkStatus(definition_.fill(t, matrix, user_data_, work[0], work[1], work[2]),
              "the mass matrix function", ARK_MASSSETUP_FAIL, ARK_CONV_FAILURE);
  if (readable_) reader_.read(matrix, entries_);
  if (readable_ ? entries_.findNonFinite().has_value()
                : isReadable(matrix) && !hasFiniteEntries(matrix, "the mass matrix")) {
    failRecoverably(ARK_MASSSETUP_FAIL, "the mass matrix is not finite");
  }
  if (definition_.product == nullptr && SUNMatMatvecSetup(matrix) != 0) {
    fail(ARK_MASSSETUP_FAIL, "SUNMatMatvecSetup failed");
  }
  filled_at_ = t;
}

SUNMatrix CallbackMass::matrix() {
  if (frozen_at_) fill(*frozen_at_);
  return definition_.matrix;
}

// Any error in the matrix shows in its product with a vector that has no pattern.
bool CallbackMass::matrixEqualsProduct() {
  constexpr double kRounding = 1e-13;
  const Vector x = space_.borrow();
  const Vector by_matrix = space_.borrow();
  const Vector by_product = space_.borrow();
  double* entries = VectorSpace::data(x);
  const double* weights = VectorSpace::data(weights_);
  for (std::size_t i = 0; i < space_.size(); ++i) {
    entries[i] = (2 + std::sin(static_cast<double>(i * i))) / weights[i];
  }
  entries_.multiply(entries, VectorSpace::data(by_matrix));
  multiply(*filled_at_, x, by_product);
  space_.add(-1, by_product, by_matrix);
  return space_.norm(by_matrix, weights_) <= kRounding * space_.norm(by_product, weights_);
}

void CallbackMass::freeze(double t, N_Vector weights) {
  weights_ = weights;
  if (isAt(frozen_at_, t)) return;
  frozen_at_.reset();
  setUpProduct(t);
  fill(t);
  if (readable_) {
    assembled_.assign(entries_);
    if (definition_.product != nullptr) matrix_is_exact_ = matrixEqualsProduct();
  }
  frozen_at_ = t;
}

void CallbackMass::setUpProduct(double t) {
  if (definition_.product_setup == nullptr || isAt(product_at_, t)) return;
  product_at_.reset();
  const StageTime time(point_, t);
  ++counters_.mass_product_setups;
  checkStatus(definition_.product_setup(t, definition_.product_data), "the mass product's set-up",
              ARK_MASSSETUP_FAIL, ARK_CONV_FAILURE);
  product_at_ = t;
}

// A product may use what the set-up or the matrix function has saved.
void CallbackMass::multiply(double t, N_Vector x, N_Vector out) {
  ++counters_.mass_products;
  setUpProduct(t);
  fill(t);
  const StageTime time(point_, t);
  if (definition_.product != nullptr) {
    checkStatus(definition_.product(x, out, t, definition_.product_data), "the mass product",
                ARK_MASSMULT_FAIL, ARK_CONV_FAILURE);
  } else if (readable_) {
    entries_.multiply(VectorSpace::data(x), VectorSpace::data(out));
  } else if (SUNMatMatvec(definition_.matrix, x, out) != 0) {
    fail(ARK_MASSMULT_FAIL, "SUNMatMatvec failed on the mass matrix");
  }
}

void CallbackMass::apply(N_Vector x, N_Vector out) {
  if (assembled() == nullptr) return multiply(*frozen_at_, x, out);
  ++counters_.mass_products;
  assembled_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
}

void CallbackMass::factorise(double t) {
  factorised_at_.reset();
  if (factors_ && readable_) {
    writeMatrix(entries_, factors_.get());  // Adds up repeated indices, which KLU refuses.
  } else if (factors_ && SUNMatCopy(definition_.matrix, factors_.get()) != 0) {
    fail(ARK_MASSSETUP_FAIL, "SUNMatCopy failed on the mass matrix");
  }
  adapter_.setUp(factors_ ? factors_.get() : definition_.matrix, true);
  factorised_at_ = t;
}

void CallbackMass::solveAt(double t, N_Vector weights, N_Vector b, N_Vector x) {
  const StageTime time(point_, t);
  solve_time_ = t;
  const bool factorised = isAt(factorised_at_, t);
  if (!factorised || !factors_) {
    setUpProduct(t);
    fill(t);
  }
  if (!factorised) factorise(t);
  const Vector right_side = space_.borrow();
  space_.copy(b, right_side);
  const bool solves_other_matrix = factors_ && !matrix_is_exact_;
  if (adapter_.iterates() || solves_other_matrix) return refine(weights, right_side, x);
  adapter_.solve(right_side, x, 0, weights);
}

// Nothing corrects an inexact mass solve later, so restart the solver until it is nearly exact.
void CallbackMass::refine(N_Vector weights, N_Vector b, N_Vector x) {
  constexpr double kRelativeResidual = 1e-12;
  constexpr double kAcceptableResidual = 1e-9;  // Where rounding stalls the restarts.
  constexpr double kSolverMargin = 0.1;         // A solver's own measure may be preconditioned.
  // Enough for a lumped matrix as the solver of a consistent one in three dimensions.
  constexpr int kMostRestarts = 1000;
  const Vector residual = space_.borrow();
  const Vector correction = space_.borrow();
  double size = space_.norm(b, weights);
  const double acceptable = kAcceptableResidual * size;
  const double goal = kRelativeResidual * size;
  space_.fill(0, x);
  space_.copy(b, residual);
  for (int restart = 0; restart < kMostRestarts && size > goal; ++restart) {
    adapter_.solve(residual, correction, kSolverMargin * goal, weights);
    space_.add(1, correction, x);
    multiply(solve_time_, x, residual);
    space_.linearSum(1, b, -1, residual, residual);
    const double before = std::exchange(size, space_.norm(residual, weights));
    if (!(size < before)) break;
  }
  if (!(size <= acceptable && std::isfinite(size))) {
    failRecoverably(ARK_MASSSOLVE_FAIL, "the mass matrix solver did not converge");
  }
}

double CallbackMass::cost() const {
  if (assembled() != nullptr) return assembled_.productCost();
  return cost::callback(space_.size());
}

}  // namespace exprb
