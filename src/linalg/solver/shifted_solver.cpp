#include "linalg/solver/shifted_solver.hpp"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <cmath>

#include "linalg/matrix/matrix_exchange.hpp"
#include "linalg/operation_costs.hpp"
#include "linalg/solver/row_scale.hpp"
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
// GMRES orthogonalises against each earlier iteration, in two passes that SUNDIALS does not fuse.
constexpr double kCallsPerBasisVector = 0.5;
// The inner products of an iteration, each of which comes with about two other operations.
constexpr double kReductionsPerIteration = 5;
// The iterations of a solve without a preconditioner, until some have been counted.
constexpr double kUnpreconditionedIterations = 20;
// The mean of the iterations follows about five solves.
constexpr double kWeightOfLatest = 0.2;
// Our own GMRES. The outer iteration restarts it.
constexpr int kGmresDimension = 30;
// The reduction that a preconditioner is told of where no iteration asks for one.
constexpr double kReductionOfPreconditioner = 0.1;

bool hasType(SUNLinearSolver solver, SUNLinearSolver_Type type) {
  return solver != nullptr && SUNLinSolGetType(solver) == type;
}

bool hasId(SUNLinearSolver solver, SUNLinearSolver_ID id) {
  return solver->ops->getid != nullptr && SUNLinSolGetID(solver) == id;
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

bool ShiftedSolver::hasMatrices() const {
  const MassOperator* mass = source_.mass();
  return source_.matrixToFactor() != nullptr &&
         (mass == nullptr || mass->matrixToFactor() != nullptr);
}

bool ShiftedSolver::canUseAttachedSolver() const {
  return definition_.solver != nullptr &&
         (definition_.matrix == nullptr || definition_.linear_system != nullptr ||
          source_.opaqueJacobian() != nullptr || hasMatrices());
}

bool ShiftedSolver::available() const {
  if (!usesOwnGmres()) return true;
  const auto* ops = point().weights->ops;
  return ops->nvdotprod != nullptr && ops->nvprod != nullptr && ops->nvdiv != nullptr;
}

// SUNDIALS' direct solvers give the same answers as ours, more slowly, and their matrix may be too
// narrow for M.
bool ShiftedSolver::usesOwnFactors() const {
  return hasMatrices() &&
         (definition_.solver == nullptr ||
          (isStockDirectSolver(definition_.solver) && definition_.linear_system == nullptr));
}

SUNLinearSolver ShiftedSolver::solver() const {
  if (gmres_) return gmres_.get();
  return own_ ? own_->solver.get() : definition_.solver;
}

bool ShiftedSolver::factorisesJacobian() const {
  const bool direct = usesOwnFactors() || (hasType(definition_.solver, SUNLINEARSOLVER_DIRECT) &&
                                           definition_.linear_system == nullptr);
  const MassOperator* mass = source_.mass();
  return direct && source_.jacobian().assembled() != nullptr &&
         (mass == nullptr || mass->assembled() != nullptr);
}

bool ShiftedSolver::iterates() const {
  if (usesOwnGmres()) return !alone_;
  return !alone_ && definition_.solver != nullptr &&
         !hasType(definition_.solver, SUNLINEARSOLVER_DIRECT);
}

bool ShiftedSolver::usesCurrentJacobian() const {
  return !alone_ && (usesOwnGmres() || hasType(definition_.solver, SUNLINEARSOLVER_ITERATIVE));
}

FactorCosts ShiftedSolver::costs() const {
  if (unpivoted_) return unpivoted_->costs();
  const AssembledMatrix* l = source_.matrixToFactor();
  if (l != nullptr && !alone_ && !iterates()) {
    if (std::exchange(predicted_pattern_, l->patternVersion()) != l->patternVersion()) {
      predicted_ = predictFactorCosts(*l);
    }
    const bool supernodal = usesOwnFactors() && !needs_pivoting_;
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
  const bool keeps_basis = usesOwnGmres() || hasId(definition_.solver, SUNLINEARSOLVER_SPGMR) ||
                           hasId(definition_.solver, SUNLINEARSOLVER_SPFGMR);
  const double basis = keeps_basis ? std::min<double>(iterations, kGmresDimension) / 2 : 0;
  const double each =
      source_.jacobian().cost() + (mass != nullptr ? mass->cost() : 0) +
      (kCallsPerIteration + kCallsPerBasisVector * basis) * call +
      kReductionsPerIteration * (cost::reduction(space_) + 2 * cost::launch(space_));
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
  source_.jacobian().revisitPointForSolve();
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
  if (usesOwnFactors()) {
    own_.emplace(space_, space_.size() + source_.matrixToFactor()->couplings().nonzeros());
  }
  if (usesOwnGmres()) {
    const int side = hooks.precondition ? SUN_PREC_LEFT : SUN_PREC_NONE;
    gmres_ = own(SUNLinSol_SPGMR(point().weights, side, kGmresDimension, space_.context()));
  }
  adapter_.emplace(space_, solver(), std::move(hooks), SolverAdapter::kShiftedCodes, counters_);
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
  ++set_ups_;
  alone_ = false;
  // A Jacobian can gain or lose its entries during a run.
  if (adapter_ && (own_.has_value() != usesOwnFactors() || (gmres_ != nullptr) != usesOwnGmres())) {
    adapter_.reset();
    own_.reset();
    gmres_.reset();
  }
  if (!usesOwnFactors()) unpivoted_.reset();
  const bool after_failure = std::exchange(gamma_, 0) == 0;
  same_jacobian_ = reuse.jacobian && !after_failure;
  source_.point().gamma = gamma;
  if (!needs_pivoting_ && usesOwnFactors()) {
    if (reuse.pivots && factoriseWithoutPivoting(gamma)) {
      gamma_ = gamma;
      return;
    }
    needs_pivoting_ = true;
    unpivoted_.reset();
  }
  if (!adapter_) connect();
  SUNMatrix matrix = own_ ? own_->matrix.get() : gmres_ ? nullptr : definition_.matrix;
  const bool new_pattern = matrix != nullptr && fill(matrix, gamma);
  adapter_->setUp(matrix, new_pattern || !reuse.pivots || after_failure);
  gamma_ = gamma;
}

// SUNDIALS has no way to ask a solver for its sides, so watch it at work.
void ShiftedSolver::findSides() {
  if (sides_ || !iterates() || definition_.preconditioner_solve == nullptr) return;
  const Vector b = space_.borrow();
  const Vector x = space_.borrow();
  space_.invert(point().weights, b);
  iterate(b, x, {kReductionOfPreconditioner, 1, nullptr, -1, false});
  sides_ = sides_.value_or(SUN_PREC_NONE);
}

bool ShiftedSolver::usePreconditionerAlone(bool alone) {
  alone_ = false;
  if (!alone || !iterates() || definition_.preconditioner_solve == nullptr) return false;
  findSides();
  alone_ = *sides_ != SUN_PREC_NONE;
  if (alone_) mean_iterations_.reset();
  return alone_;
}

// With both sides, the preconditioner is the product of the left and the right one.
void ShiftedSolver::applyPreconditioner(N_Vector b, double tolerance, int sides, N_Vector x) {
  const double goal = tolerance * std::sqrt(static_cast<double>(space_.size()));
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
int ShiftedSolver::iterate(N_Vector b, N_Vector x, const SolveGoal& goal) {
  // Together these reach a residual that is scaled by 1e-8.
  constexpr int kMostTries = 6;
  constexpr double kTighter = 0.03;
  const auto* ops = solver()->ops;
  const int sides = sides_.value_or(SUN_PREC_NONE);
  const bool left = (sides & SUN_PREC_LEFT) != 0 && !hasId(solver(), SUNLINEARSOLVER_PCG);
  N_Vector weights = point().weights;
  N_Vector residual_weights = weights;
  Vector scaled;
  if (goal.row_scale != nullptr && !left) {
    residual_weights = scaled = space_.borrow();
    space_.abs(goal.row_scale, scaled);
    space_.multiply(scaled, weights, scaled);
  }
  const long version = scaled == nullptr ? goal.weights_version : -1;
  adapter_->expectSameWeights(std::exchange(weights_version_, version) == version && version >= 0);
  double norm = goal.norm > 0 && scaled == nullptr ? goal.norm : space_.norm(b, residual_weights);
  if (left) {
    applyPreconditioner(b, goal.reduction * norm, SUN_PREC_LEFT, x);
    norm = space_.norm(x, weights);
  }
  space_.fill(0, x);
  const Vector input = space_.borrow();
  SolverAdapter::Outcome outcome;
  double factor = goal_factor_;
  for (int tries = 0; tries < kMostTries && norm > 0; ++tries, factor *= kTighter) {
    space_.copy(b, input);
    // The unknowns of a solver that preconditions on the right are residuals.
    outcome = adapter_->solve(input, x, goal.reduction * factor * norm, residual_weights,
                              sides == SUN_PREC_RIGHT ? residual_weights : weights);
    const bool idle = ops->numiters != nullptr && outcome.iterations == 0;
    if (!idle || outcome.excess > 0 || space_.norm(x, weights) != 0) break;
  }
  if (goal.learn) goal_factor_ = factor;
  unsolved_part_ = goal.reduction * outcome.excess;
  return outcome.iterations;
}

Vector ShiftedSolver::rowScale() {
  return findRowScale(space_, point().weights, source_.mass(),
                      [this](N_Vector x, N_Vector out) { applyShifted(x, out); });
}

double ShiftedSolver::precondition(N_Vector b, N_Vector x) {
  if (!iterates()) return solve(b, x, {kReductionOfPreconditioner});
  const double norm = space_.norm(b, point().weights);
  applyPreconditioner(b, kReductionOfPreconditioner * norm, *sides_, x);
  return kCallsPerIteration * cost::callback(space_.size());
}

double ShiftedSolver::solve(N_Vector b, N_Vector x, const SolveGoal& goal) {
  unsolved_part_ = 0;
  if (alone_) {
    ++counters_.solves;
    const double norm = goal.norm > 0 ? goal.norm : space_.norm(b, point().weights);
    applyPreconditioner(b, goal.reduction * norm, *sides_, x);
  } else if (iterates()) {
    const double iterations = 1 + iterate(b, x, goal);
    const double mean = mean_iterations_.value_or(iterations);
    if (goal.learn) mean_iterations_ = mean + kWeightOfLatest * (iterations - mean);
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

// Iterative refinement. A correction shows the error before it, unless the solver fell short.
bool ShiftedSolver::refine(N_Vector b, double tolerance, N_Vector x) {
  constexpr double kReduction = 1e-4;
  constexpr double kRounding = 1e-12;  // Of x.
  // A restarted solver is slow without a preconditioner, but nothing else could start the run.
  constexpr int kMostSolves = 1000;
  constexpr double kSlowestReduction = 0.99;
  constexpr int kMostWithoutGain = 3;
  const Vector row_scale = iterates() ? rowScale() : Vector();
  const Vector residual = space_.borrow();
  const Vector correction = space_.borrow();
  space_.fill(0, x);
  space_.copy(b, residual);
  double least = kInfinity;
  for (int solves = 0, without_gain = 0; solves < kMostSolves && without_gain < kMostWithoutGain;
       ++solves) {
    solve(residual, correction, {kReduction, 0, row_scale, -1, false});
    space_.add(1, correction, x);
    const double size = space_.norm(correction, point().weights);
    const double allowed = std::max(tolerance, kRounding * space_.norm(x, point().weights));
    if (!std::isfinite(size)) return false;
    if (size <= allowed * (1 - unsolved_part_)) return true;
    const bool gained = size < least || (unsolved_part_ > 0 && unsolved_part_ < kSlowestReduction);
    without_gain = gained ? 0 : without_gain + 1;
    least = std::min(least, size);
    applyShifted(x, residual);
    space_.linearSum(1, b, -1, residual, residual);
  }
  return false;
}

bool ShiftedSolver::solveAccurately(double gamma, bool same_jacobian, N_Vector b, double tolerance,
                                    N_Vector x) {
  if (!available()) fail(ARK_ILL_INPUT, "this problem needs a linear solver");
  if (!same_jacobian || gamma != gamma_) {
    setUp(gamma, {same_jacobian, true});
    findSides();
  }
  if (refine(b, tolerance, x)) return true;
  if (!factorisesJacobian() && !alone_) return false;
  setUp(gamma, {true, false});
  return refine(b, tolerance, x);
}

}  // namespace exprb
