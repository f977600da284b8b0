#include "linalg/solver/shifted_solver.hpp"

#include <algorithm>

#include "linalg/matrix/matrix_exchange.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

bool hasType(SUNLinearSolver solver, SUNLinearSolver_Type type) {
  return solver != nullptr && SUNLinSolGetType(solver) == type;
}

}  // namespace

ShiftedSolver::ShiftedSolver(VectorSpace& space, const SolverDefinition& definition,
                             ShiftedSource& source, SolverCounters& counters)
    : space_(space), definition_(definition), source_(source), counters_(counters) {}

bool ShiftedSolver::available() const {
  if (definition_.solver != nullptr) {
    if (definition_.matrix == nullptr || definition_.linear_system != nullptr) return true;
    if (source_.opaqueJacobian() != nullptr) return true;
  }
  const MassOperator* mass = source_.mass();
  return source_.matrixToFactor() != nullptr && (mass == nullptr || mass->assembled() != nullptr);
}

bool ShiftedSolver::iterates() const {
  return hasType(definition_.solver, SUNLINEARSOLVER_ITERATIVE) ||
         hasType(definition_.solver, SUNLINEARSOLVER_MATRIX_ITERATIVE);
}

bool ShiftedSolver::preconditioned() const {
  return !hasType(definition_.solver, SUNLINEARSOLVER_ITERATIVE) ||
         definition_.preconditioner_solve != nullptr;
}

FactorCosts ShiftedSolver::predictCosts() const {
  const AssembledMatrix* l = source_.matrixToFactor();
  if (l == nullptr || iterates()) {
    const double pass = cost::callback(space_.size());
    return {20 * pass, source_.jacobian().cost() + 5 * pass};
  }
  return predictFactorCosts(definition_.solver != nullptr ? definition_.matrix : nullptr, l->size(),
                            l->size() + l->couplings().nonzeros(),
                            std::max(l->lowerBandwidth(), l->upperBandwidth()));
}

void* ShiftedSolver::preconditionerData() const {
  return definition_.preconditioner_data != nullptr ? definition_.preconditioner_data
                                                    : source_.userData();
}

void ShiftedSolver::applyShifted(N_Vector x, N_Vector out) {
  const double gamma = source_.point().gamma;
  source_.jacobian().apply(x, out);
  if (source_.mass() == nullptr) return space_.linearSum(1, x, -gamma, out, out);
  const Vector product = space_.borrow();
  source_.mass()->apply(x, product);
  space_.linearSum(1, product, -gamma, out, out);
}

void ShiftedSolver::connect() {
  SolverAdapter::Hooks hooks;
  hooks.product = [this](N_Vector x, N_Vector out) { applyShifted(x, out); };
  if (definition_.preconditioner_setup != nullptr) {
    hooks.set_up_preconditioner = [this] {
      const SolvePoint& at = source_.point();
      sunbooleantype current = SUNFALSE;
      checkStatus(definition_.preconditioner_setup(at.t, at.y, at.f, SUNFALSE, &current, at.gamma,
                                                   preconditionerData()),
                  "the preconditioner's set-up", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
    };
  }
  if (definition_.preconditioner_solve != nullptr) {
    hooks.precondition = [this](N_Vector r, N_Vector z, double tolerance, int side) {
      const SolvePoint& at = source_.point();
      checkStatus(definition_.preconditioner_solve(at.t, at.y, at.f, r, z, at.gamma, tolerance,
                                                   side, preconditionerData()),
                  "the preconditioner's solve", ARK_LSOLVE_FAIL, ARK_CONV_FAILURE);
    };
  }
  if (definition_.solver == nullptr) {
    own_.emplace(space_, space_.size() + source_.matrixToFactor()->couplings().nonzeros());
  }
  adapter_.emplace(space_, own_ ? own_->solver.get() : definition_.solver, std::move(hooks),
                   SolverAdapter::Codes{ARK_LINIT_FAIL, ARK_LSETUP_FAIL, ARK_LSOLVE_FAIL},
                   counters_);
}

// Returns whether the pattern has changed.
bool ShiftedSolver::assemble(const AssembledMatrix& l, double gamma) {
  const AssembledMatrix* m = source_.mass() != nullptr ? source_.mass()->assembled() : nullptr;
  const std::size_t known = shifted_.nonzeros();
  shifted_.clear(l.size());
  shifted_.accumulate([&](const auto& add) {
    if (m != nullptr) m->forEach(add);
    for (Index i = 0; m == nullptr && i < l.size(); ++i) add(i, i, 1.0);
    l.forEach([&](Index i, Index j, double value) { add(i, j, -gamma * value); });
  });
  return shifted_.nonzeros() != known;
}

void ShiftedSolver::fillOpaque(SUNMatrix matrix, double gamma) {
  SUNMatrix m = source_.massMatrix();
  if (SUNMatCopy(source_.opaqueJacobian(), matrix) != 0 ||
      (m != nullptr ? SUNMatScaleAdd(-gamma, matrix, m) : SUNMatScaleAddI(-gamma, matrix)) != 0) {
    fail(ARK_LSETUP_FAIL, "the matrix's operations failed to form M - gamma J");
  }
}

// Returns whether the pattern may have changed.
bool ShiftedSolver::fill(SUNMatrix matrix, double gamma) {
  if (definition_.linear_system != nullptr && !own_) {
    const SolvePoint& at = source_.point();
    const Vector work[] = {space_.borrow(), space_.borrow(), space_.borrow()};
    sunbooleantype current = SUNFALSE;
    if (!iterates()) SUNMatZero(matrix);
    checkStatus(
        definition_.linear_system(at.t, at.y, at.f, matrix, source_.massMatrix(), SUNFALSE,
                                  &current, gamma, source_.userData(), work[0], work[1], work[2]),
        "the linear system function", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
    // KLU would read past the arrays of a malformed matrix.
    if (isReadable(matrix) && !hasFiniteEntries(matrix, "the linear system")) {
      failRecoverably(ARK_CONV_FAILURE, "the linear system is not finite");
    }
    return true;
  }
  if (source_.opaqueJacobian() != nullptr) {
    fillOpaque(matrix, gamma);
    return false;
  }
  const bool changed = assemble(*source_.matrixToFactor(), gamma);
  if (!writeMatrix(shifted_, matrix)) {
    fail(ARK_ILL_INPUT, "the solver's band matrix is narrower than M - gamma J");
  }
  return changed;
}

void ShiftedSolver::setUp(double gamma, bool distrust) {
  const bool after_failure = std::exchange(gamma_, 0) == 0;
  if (!adapter_) connect();
  source_.point().gamma = gamma;
  SUNMatrix matrix = own_ ? own_->matrix.get() : definition_.matrix;
  const bool new_pattern = matrix != nullptr && fill(matrix, gamma);
  adapter_->setUp(matrix, new_pattern || distrust || after_failure);
  gamma_ = gamma;
}

int ShiftedSolver::solve(N_Vector b, N_Vector x, double tolerance) {
  N_Vector weights = source_.point().weights;
  if (own_) return adapter_->solve(own_->view(0, b), own_->view(1, x), tolerance, weights);
  return adapter_->solve(b, x, tolerance, weights);
}

}  // namespace exprb
