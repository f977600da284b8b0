#include "linalg/solver/solver_adapter.hpp"

#include <sunlinsol/sunlinsol_klu.h>

#include <cmath>
#include <utility>

#include "linalg/solver/singular_mass.hpp"
#include "support/limits.hpp"

namespace exprb {

const SolverAdapter::Codes SolverAdapter::kShiftedCodes = {
    ARK_LINIT_FAIL, ARK_LSETUP_FAIL, ARK_LSOLVE_FAIL, ARK_CONV_FAILURE, kSingularPencil};
const SolverAdapter::Codes SolverAdapter::kMassCodes = {
    ARK_MASSINIT_FAIL, ARK_MASSSETUP_FAIL, ARK_MASSSOLVE_FAIL, ARK_MASSSETUP_FAIL, kSingularMass};

SolverAdapter::SolverAdapter(VectorSpace& space, SUNLinearSolver solver, Hooks hooks, Codes codes,
                             SolverCounters& counters)
    : space_(space),
      solver_(solver),
      type_(SUNLinSolGetType(solver)),
      hooks_(std::move(hooks)),
      codes_(codes),
      counters_(counters) {}

template <typename Action>
int SolverAdapter::guarded(void* self, const Action& action) {
  auto& adapter = *static_cast<SolverAdapter*>(self);
  try {
    action(adapter);
    return 0;
  } catch (...) {
    adapter.pending_ = std::current_exception();
    return -1;
  }
}

void SolverAdapter::connect() {
  const SUNATimesFn product = [](void* self, N_Vector x, N_Vector out) {
    return guarded(self, [&](SolverAdapter& adapter) { adapter.hooks_.product(x, out); });
  };
  const SUNPSetupFn set_up = [](void* self) {
    return guarded(self, [](SolverAdapter& adapter) {
      ++adapter.counters_.preconditioner_setups;
      adapter.hooks_.set_up_preconditioner();
    });
  };
  const SUNPSolveFn precondition = [](void* self, N_Vector r, N_Vector z, double goal, int side) {
    return guarded(self, [&](SolverAdapter& adapter) {
      ++adapter.counters_.preconditioner_solves;
      adapter.hooks_.precondition(r, z, goal, side);
    });
  };
  if (solver_->ops->setatimes != nullptr) {
    check(SUNLinSolSetATimes(solver_, this, product), "SUNLinSolSetATimes", codes_.initialize);
  }
  if (solver_->ops->setpreconditioner != nullptr) {
    check(SUNLinSolSetPreconditioner(solver_, this, hooks_.set_up_preconditioner ? set_up : nullptr,
                                     hooks_.precondition ? precondition : nullptr),
          "SUNLinSolSetPreconditioner", codes_.initialize);
  }
}

void SolverAdapter::check(int status, const char* name, int code) {
  counters_.last_flag = status;
  if (pending_) std::rethrow_exception(std::exchange(pending_, nullptr));
  checkStatus(status, name, code, ARK_CONV_FAILURE);
}

void SolverAdapter::setUp(SUNMatrix matrix, bool afresh) {
  const bool klu = solver_->ops->getid != nullptr && SUNLinSolGetID(solver_) == SUNLINEARSOLVER_KLU;
  if (!initialized_ || (afresh && type_ == SUNLINEARSOLVER_DIRECT)) {
    connect();
    check(SUNLinSolInitialize(solver_), "SUNLinSolInitialize", codes_.initialize);
  }
  initialized_ = false;  // A failed set-up may leave KLU's analysis half done.
  matrix_ = matrix;
  ++counters_.setups;
  const int status = SUNLinSolSetup(solver_, matrix);
  counters_.last_flag = status;
  // SUNDIALS has one fatal code for all of KLU's failures.
  const auto cause = klu && status != 0 ? SUNLinSol_KLUGetCommon(solver_)->status : KLU_OK;
  if (cause == KLU_OUT_OF_MEMORY) fail(ARK_MEM_FAIL, "KLU ran out of memory");
  if (cause == KLU_SINGULAR || status == SUNLS_LUFACT_FAIL) {
    failRecoverably(codes_.singular, "%s", codes_.singular_message);
  }
  check(status, "SUNLinSolSetup", codes_.setup);
  initialized_ = true;
}

// SUNDIALS' solvers bound the 2-norm of the scaled residual; one that cannot scale gets the mean.
double SolverAdapter::residualGoal(double tolerance, N_Vector weights,
                                   N_Vector weights_of_unknowns) {
  const double goal = tolerance * std::sqrt(static_cast<double>(space_.size()));
  if (solver_->ops->setscalingvectors != nullptr) {
    check(SUNLinSolSetScalingVectors(solver_, weights, weights_of_unknowns),
          "SUNLinSolSetScalingVectors", codes_.solve);
    return goal;
  }
  if (goal == 0) return 0;
  if (!same_weights_ || mean_weight_ == 0) {
    const Vector ones = space_.borrow();
    space_.fill(1, ones);
    mean_weight_ = space_.norm(ones, weights);
  }
  return goal / mean_weight_;
}

SolverAdapter::Outcome SolverAdapter::solve(N_Vector b, N_Vector x, double tolerance,
                                            N_Vector weights, N_Vector weights_of_unknowns) {
  double goal = 0;
  if (type_ != SUNLINEARSOLVER_DIRECT) {
    goal = residualGoal(tolerance, weights,
                        weights_of_unknowns != nullptr ? weights_of_unknowns : weights);
    space_.fill(0, x);
    check(SUNLinSolSetZeroGuess(solver_, SUNTRUE), "SUNLinSolSetZeroGuess", codes_.solve);
  }
  ++counters_.solves;
  const int status = SUNLinSolSolve(solver_, matrix_, x, b, goal);
  const int iterations = solver_->ops->numiters != nullptr ? SUNLinSolNumIters(solver_) : 0;
  counters_.iterations += iterations;
  const bool fell_short = status == SUNLS_RES_REDUCED || status == SUNLS_CONV_FAIL;
  if (fell_short) ++counters_.convergence_failures;
  check(fell_short ? 0 : status, "SUNLinSolSolve", codes_.solve);
  counters_.last_flag = status;
  if (!fell_short) return {iterations, 0};
  const bool has_norm = solver_->ops->resnorm != nullptr && goal > 0;
  return {iterations, has_norm ? SUNLinSolResNorm(solver_) / goal : kInfinity};
}

}  // namespace exprb
