#include "linalg/solver/shifted_solver.hpp"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>

#include <algorithm>
#include <cmath>

#include "linalg/matrix/matrix_exchange.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// KLU and its like, against the supernodal factorisation on a mesh.
constexpr double kSlowerFactorisation = 5;
constexpr double kSlowerSolve = 3;
// Guesses at the user's routines, in calls of a right-hand side.
constexpr double kCallsPerSetUp = 30;
constexpr double kCallsPerSolve = 4;
// The same for one iteration of a solver, beyond its product. A preconditioner that cannot stand
// alone is a weak one, and those are cheap.
constexpr double kCallsPerIteration = 0.5;
// The iterations of a solve without a preconditioner, until some have been counted.
constexpr double kUnpreconditionedIterations = 20;
// The mean of the iterations follows about five solves.
constexpr double kWeightOfLatest = 0.2;

bool hasType(SUNLinearSolver solver, SUNLinearSolver_Type type) {
  return solver != nullptr && SUNLinSolGetType(solver) == type;
}

// One of SUNDIALS' direct solvers, with no operation replaced.
bool isStockDirectSolver(SUNLinearSolver solver) {
  const auto has = [&](auto set_up, auto solve) {
    return solver->ops->setup == set_up && solver->ops->solve == solve;
  };
  return has(SUNLinSolSetup_KLU, SUNLinSolSolve_KLU) ||
         has(SUNLinSolSetup_Band, SUNLinSolSolve_Band) ||
         has(SUNLinSolSetup_Dense, SUNLinSolSolve_Dense);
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
  return source_.matrixToFactor() != nullptr &&
         (mass == nullptr || mass->matrixToFactor() != nullptr);
}

// SUNDIALS' direct solvers give the same answers as ours, more slowly, and their matrix may be too
// narrow for M.
bool ShiftedSolver::usesOwnSolver() const {
  if (definition_.solver == nullptr) return true;
  const MassOperator* mass = source_.mass();
  return isStockDirectSolver(definition_.solver) && definition_.linear_system == nullptr &&
         source_.matrixToFactor() != nullptr &&
         (mass == nullptr || mass->matrixToFactor() != nullptr);
}

bool ShiftedSolver::factorisesJacobian() const {
  const bool direct = usesOwnSolver() || (hasType(definition_.solver, SUNLINEARSOLVER_DIRECT) &&
                                          definition_.linear_system == nullptr);
  const MassOperator* mass = source_.mass();
  return direct && source_.jacobian().assembled() != nullptr &&
         (mass == nullptr || mass->assembled() != nullptr);
}

bool ShiftedSolver::iterates() const {
  return !alone_ && definition_.solver != nullptr &&
         !hasType(definition_.solver, SUNLINEARSOLVER_DIRECT);
}

bool ShiftedSolver::usesCurrentJacobian() const {
  return !alone_ && hasType(definition_.solver, SUNLINEARSOLVER_ITERATIVE);
}

FactorCosts ShiftedSolver::costs() const {
  if (unpivoted_) return unpivoted_->costs();
  const AssembledMatrix* l = source_.matrixToFactor();
  if (l != nullptr && !alone_ && !iterates()) {
    if (std::exchange(predicted_pattern_, l->patternVersion()) != l->patternVersion()) {
      predicted_ = predictFactorCosts(*l);
    }
    const bool supernodal = usesOwnSolver() && !needs_pivoting_;
    if (supernodal) return predicted_;
    return {kSlowerFactorisation * predicted_.factor, kSlowerSolve * predicted_.solve};
  }
  const double call = cost::callback(space_.size());
  if (!usesCurrentJacobian()) {
    return {kCallsPerSetUp * call, kCallsPerSolve * call * meanIterations()};
  }
  const bool preconditioned = definition_.preconditioner_solve != nullptr;
  const double iterations =
      mean_iterations_.value_or(preconditioned ? 1 : kUnpreconditionedIterations);
  const MassOperator* mass = source_.mass();
  const double each =
      source_.jacobian().cost() + (mass != nullptr ? mass->cost() : 0) + kCallsPerIteration * call;
  return {definition_.preconditioner_setup != nullptr ? kCallsPerSetUp * call : 0,
          iterations * each};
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

void ShiftedSolver::callPreconditioner(N_Vector r, N_Vector z, double tolerance, int side) {
  // With products by differences, ARKODE too has called f elsewhere since.
  if (source_.jacobian().noise() <= kEpsilon) source_.jacobian().revisitPoint();
  const SolvePoint& at = source_.point();
  checkStatus(definition_.preconditioner_solve(at.t, at.y, at.f, r, z, at.gamma, tolerance, side,
                                               preconditionerData()),
              "the preconditioner's solve", ARK_LSOLVE_FAIL, ARK_CONV_FAILURE);
}

void ShiftedSolver::connect() {
  SolverAdapter::Hooks hooks;
  hooks.product = [this](N_Vector x, N_Vector out) { applyShifted(x, out); };
  if (definition_.preconditioner_setup != nullptr) {
    hooks.set_up_preconditioner = [this] {
      const SolvePoint& at = source_.point();
      sunbooleantype current = SUNFALSE;
      source_.jacobian().revisitPoint();
      checkStatus(definition_.preconditioner_setup(at.t, at.y, at.f, same_jacobian_, &current,
                                                   at.gamma, preconditionerData()),
                  "the preconditioner's set-up", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
    };
  }
  if (definition_.preconditioner_solve != nullptr) {
    hooks.precondition = [this](N_Vector r, N_Vector z, double tolerance, int side) {
      sides_ = sides_.value_or(0) | side;
      callPreconditioner(r, z, tolerance, side);
    };
  }
  if (usesOwnSolver()) {
    own_.emplace(space_, space_.size() + source_.matrixToFactor()->couplings().nonzeros());
  }
  adapter_.emplace(space_, own_ ? own_->solver.get() : definition_.solver, std::move(hooks),
                   SolverAdapter::Codes{ARK_LINIT_FAIL, ARK_LSETUP_FAIL, ARK_LSOLVE_FAIL},
                   counters_);
}

// Returns whether the pattern has changed.
bool ShiftedSolver::assemble(const AssembledMatrix& l, double gamma) {
  const AssembledMatrix* m = source_.mass() != nullptr ? source_.mass()->matrixToFactor() : nullptr;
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
    source_.jacobian().revisitPoint();
    checkStatus(
        definition_.linear_system(at.t, at.y, at.f, matrix, source_.massMatrix(), same_jacobian_,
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
  if (writeMatrix(shifted_, matrix)) return changed;
  // A sum with a wider band widens the matrix, as it does in ARKODE.
  SUNMatrix m = source_.massMatrix();
  if (m == nullptr || kindOf(m) != kindOf(matrix) || SUNMatScaleAdd(0, matrix, m) != 0 ||
      !writeMatrix(shifted_, matrix)) {
    fail(ARK_ILL_INPUT, "the solver's band matrix is narrower than M - gamma J");
  }
  return changed;
}

const SymmetricScaling& ShiftedSolver::scalingOf(const AssembledMatrix& l) {
  scaling_.update(l);
  return scaling_;
}

bool ShiftedSolver::factoriseWithoutPivoting(double gamma) {
  constexpr double kWidestScaling = 1e100;  // Beyond it, products of scaled entries could overflow.
  const AssembledMatrix& l = *source_.matrixToFactor();
  // The analysis is put back only once it is complete, since it can run out of memory.
  std::optional<SupernodalLu> factors = std::exchange(unpivoted_, std::nullopt);
  if (assemble(l, gamma) || !factors) factors.emplace().analyse(shifted_);
  unpivoted_ = std::move(factors);
  ++counters_.setups;
  const MassOperator* mass = source_.mass();
  if (l.symmetric() || mass != nullptr) {
    const bool symmetric =
        l.symmetric() && (mass == nullptr || mass->matrixToFactor()->symmetric());
    return unpivoted_->factorise(shifted_, symmetric, nullptr);
  }
  const SymmetricScaling& scaling = scalingOf(l);
  const bool symmetric = scaling.exact() && scaling.spread() < kWidestScaling;
  return unpivoted_->factorise(shifted_, symmetric,
                               symmetric ? scaling.diagonal().data() : nullptr);
}

void ShiftedSolver::setUp(double gamma, Reuse reuse) {
  const bool after_failure = std::exchange(gamma_, 0) == 0;
  same_jacobian_ = reuse.jacobian && !after_failure;
  source_.point().gamma = gamma;
  if (!needs_pivoting_ && usesOwnSolver()) {
    if (reuse.pivots && factoriseWithoutPivoting(gamma)) {
      gamma_ = gamma;
      return;
    }
    needs_pivoting_ = true;
    unpivoted_.reset();
  }
  if (!adapter_) connect();
  SUNMatrix matrix = own_ ? own_->matrix.get() : definition_.matrix;
  const bool new_pattern = matrix != nullptr && fill(matrix, gamma);
  adapter_->setUp(matrix, new_pattern || !reuse.pivots || after_failure);
  gamma_ = gamma;
}

bool ShiftedSolver::usePreconditionerAlone(bool alone) {
  alone_ = false;
  if (!alone || !iterates() || definition_.preconditioner_solve == nullptr) return false;
  if (!sides_) {
    // SUNDIALS has no way to ask a solver for its sides, so watch it at work.
    const Vector b = space_.borrow();
    const Vector x = space_.borrow();
    space_.invert(point().weights, b);
    iterate(b, 1, x);
    sides_ = sides_.value_or(SUN_PREC_NONE);
    goal_factor_ = 1;
  }
  alone_ = *sides_ != SUN_PREC_NONE;
  if (alone_) mean_iterations_.reset();
  return alone_;
}

// With both sides, the preconditioner is the product of the left and the right one.
void ShiftedSolver::applyPreconditioner(N_Vector b, double norm, int sides, N_Vector x) {
  const double goal = reduction_ * norm * std::sqrt(static_cast<double>(space_.size()));
  const Vector input = space_.borrow();  // The user's function may overwrite it.
  for (const int side : {SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
    if ((sides & side) == 0) continue;
    space_.copy(std::exchange(b, x), input);
    ++counters_.preconditioner_solves;
    callPreconditioner(input, x, goal, side);
  }
}

// Solvers take an absolute tolerance, and with a left preconditioner P apply it to P^-1 r. Only PCG
// does not. A solver that stops before it has started measures a still smaller residual.
int ShiftedSolver::iterate(N_Vector b, double norm, N_Vector x) {
  // Together these reach a residual that is scaled by 1e-8.
  constexpr int kMostTries = 6;
  constexpr double kTighter = 0.03;
  SUNLinearSolver solver = definition_.solver;
  N_Vector weights = point().weights;
  if (std::exchange(weights_time_, point().t) != point().t) adapter_->renewWeights();
  const bool pcg = solver->ops->getid != nullptr && SUNLinSolGetID(solver) == SUNLINEARSOLVER_PCG;
  if ((sides_.value_or(0) & SUN_PREC_LEFT) != 0 && !pcg) {
    applyPreconditioner(b, norm, SUN_PREC_LEFT, x);
    norm = space_.norm(x, weights);
  }
  const Vector input = space_.borrow();
  SolverAdapter::Outcome outcome;
  for (int tries = 0; tries < kMostTries && norm > 0; ++tries, goal_factor_ *= kTighter) {
    space_.copy(b, input);
    outcome = adapter_->solve(input, x, reduction_ * goal_factor_ * norm, weights);
    const bool idle = solver->ops->numiters != nullptr && outcome.iterations == 0;
    if (!idle || outcome.excess > 0 || space_.norm(x, weights) != 0) break;
  }
  unsolved_part_ = reduction_ * outcome.excess;
  return outcome.iterations;
}

double ShiftedSolver::precondition(N_Vector b, N_Vector x) {
  if (!alone_ && !iterates()) return solve(b, 0, x);
  applyPreconditioner(b, space_.norm(b, point().weights), *sides_, x);
  return (alone_ ? kCallsPerSolve : kCallsPerIteration) * cost::callback(space_.size());
}

double ShiftedSolver::solve(N_Vector b, double norm, N_Vector x) {
  unsolved_part_ = 0;
  if (alone_) {
    ++counters_.solves;
    applyPreconditioner(b, norm, *sides_, x);
  } else if (iterates()) {
    space_.fill(0, x);
    const double iterations = 1 + iterate(b, norm, x);
    const double mean = mean_iterations_.value_or(iterations);
    mean_iterations_ = mean + kWeightOfLatest * (iterations - mean);
  } else if (unpivoted_) {
    ++counters_.solves;
    unpivoted_->solve(VectorSpace::data(b), VectorSpace::data(x));
  } else if (own_) {
    adapter_->solve(own_->view(0, b), own_->view(1, x), 0, nullptr);
  } else {
    const Vector input = space_.borrow();  // A user's solver may overwrite it.
    space_.copy(b, input);
    adapter_->solve(input, x, 0, nullptr);
  }
  return costs().solve;
}

}  // namespace exprb
