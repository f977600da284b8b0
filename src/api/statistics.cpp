// The state of a run and its counters.

#include <exprb/exprbstep.h>

#include <algorithm>

#include "api/handle.hpp"

using namespace exprb;

namespace {

// Where the Jacobian that exists now was taken.
const SolvePoint& pointOfJacobian(Integrator& integrator) {
  const SolvePoint* point = integrator.trajectory().solvePoint();
  if (point == nullptr || point->y == nullptr || integrator.work().jacobian_evals == 0) {
    fail(ARK_ILL_INPUT, "no Jacobian has been evaluated yet");
  }
  return *point;
}

long stepsBeforeJacobian(Integrator& integrator) {
  pointOfJacobian(integrator);
  const StepCounters& counters = integrator.stepping().counters;
  const bool is_newer = integrator.work().jacobian_evals != counters.jacobians;
  return is_newer ? counters.steps : counters.steps_before_jacobian;
}

SUNMatrix currentJacobian(Integrator& integrator) {
  pointOfJacobian(integrator);
  SUNMatrix jacobian = integrator.trajectory().method().jacobianMatrix();
  if (jacobian == nullptr && integrator.stepping().counters.explicit_steps > 0) {
    fail(ARK_ILL_INPUT, "the last step was explicit, and took no Jacobian");
  }
  return jacobian;
}

}  // namespace

// Defines a getter whose value is an expression in the Integrator it.
#define EXPRB_GETTER(name, Pointer, out, value)                                  \
  int ExpRBStepGet##name(void* mem, Pointer out) {                               \
    return getValue(mem, __func__, out, [](Integrator& it) { return (value); }); \
  }

EXPRB_GETTER(CurrentTime, sunrealtype*, tcur, it.trajectory().callbackTime())
EXPRB_GETTER(CurrentState, N_Vector*, state, it.trajectory().state())
EXPRB_GETTER(LastTime, sunrealtype*, tn, it.trajectory().time())
EXPRB_GETTER(LastState, N_Vector*, state, it.trajectory().lastingState())
EXPRB_GETTER(ActualInitStep, sunrealtype*, hinused, it.stepping().counters.first_step)
EXPRB_GETTER(LastStep, sunrealtype*, hlast, it.stepping().counters.last_step)
EXPRB_GETTER(CurrentStep, sunrealtype*, hcur, it.stepping().currentStep())
EXPRB_GETTER(StepDirection, sunrealtype*, stepdir, it.stepping().schedule.direction())
EXPRB_GETTER(TolScaleFactor, sunrealtype*, tolsfac, it.stepping().counters.tolerance_scale)
EXPRB_GETTER(UserData, void**, user_data, it.definition().user_data)

EXPRB_GETTER(NumSteps, long int*, nsteps, it.stepping().counters.steps)
EXPRB_GETTER(NumRungeKuttaSteps, long int*, nsteps, it.stepping().counters.explicit_steps)
EXPRB_GETTER(NumStepAttempts, long int*, attempts, it.stepping().counters.attempts)
EXPRB_GETTER(NumErrTestFails, long int*, netfails, it.stepping().counters.error_test_failures)
EXPRB_GETTER(NumStepSolveFails, long int*, nncfails, it.stepping().counters.recoverable_failures)
EXPRB_GETTER(NumConstrFails, long int*, nconstrfails, it.stepping().counters.constraint_failures)
EXPRB_GETTER(NumExpSteps, long int*, expsteps, it.stepping().counters.stability_limited)
EXPRB_GETTER(NumAccSteps, long int*, accsteps, it.stepping().counters.accuracy_limited)
EXPRB_GETTER(NumGEvals, long int*, ngevals, it.roots().evaluations())

EXPRB_GETTER(NumRhsEvals, long int*, nfevals,
             it.work().explicit_rhs_evals + it.work().implicit_rhs_evals)
EXPRB_GETTER(Jac, SUNMatrix*, J, currentJacobian(it))
EXPRB_GETTER(JacTime, sunrealtype*, t_J, pointOfJacobian(it).t)
EXPRB_GETTER(JacNumSteps, long int*, nst_J, stepsBeforeJacobian(it))
EXPRB_GETTER(NumLinRhsEvals, long int*, nfevalsLS, it.work().difference_rhs_evals)
EXPRB_GETTER(NumJacEvals, long int*, njevals, it.work().jacobian_evals)
EXPRB_GETTER(NumJTSetupEvals, long int*, njtsetups, it.work().jacobian_product_setups)
EXPRB_GETTER(NumJtimesEvals, long int*, njvevals, it.work().jacobian_products)
EXPRB_GETTER(NumLinSolvSetups, long int*, nlinsetups, it.work().shifted.setups)
EXPRB_GETTER(NumLinSolves, long int*, nsolves, it.work().shifted.solves)
EXPRB_GETTER(NumLinIters, long int*, nliters, it.work().shifted.iterations)
EXPRB_GETTER(NumLinConvFails, long int*, nlcfails, it.work().shifted.convergence_failures)
EXPRB_GETTER(NumPrecEvals, long int*, npevals, it.work().shifted.preconditioner_setups)
EXPRB_GETTER(NumPrecSolves, long int*, npsolves, it.work().shifted.preconditioner_solves)
EXPRB_GETTER(LastLinFlag, long int*, flag, it.work().shifted.last_flag)

EXPRB_GETTER(NumMassSetups, long int*, nmsetups, it.work().mass.setups)
EXPRB_GETTER(NumMassMultSetups, long int*, nmvsetups, it.work().mass_evals)
EXPRB_GETTER(NumMTSetups, long int*, nmtsetups, it.work().mass_product_setups)
EXPRB_GETTER(NumMassMult, long int*, nmvevals, it.work().mass_products)
EXPRB_GETTER(NumMassSolves, long int*, nmsolves, it.work().mass.solves)
EXPRB_GETTER(NumMassIters, long int*, nmiters, it.work().mass.iterations)
EXPRB_GETTER(NumMassConvFails, long int*, nmcfails, it.work().mass.convergence_failures)
EXPRB_GETTER(NumMassPrecEvals, long int*, nmpevals, it.work().mass.preconditioner_setups)
EXPRB_GETTER(NumMassPrecSolves, long int*, nmpsolves, it.work().mass.preconditioner_solves)
EXPRB_GETTER(LastMassFlag, long int*, flag, it.work().mass.last_flag)

#undef EXPRB_GETTER

int ExpRBStepGetNumSplitRhsEvals(void* mem, long int* nfe_evals, long int* nfi_evals) {
  return guarded(mem, __func__, [&](Handle& handle) {
    *required(nfe_evals, "nfe_evals") = handle.integrator.work().explicit_rhs_evals;
    *required(nfi_evals, "nfi_evals") = handle.integrator.work().implicit_rhs_evals;
  });
}

int ExpRBStepGetStepStats(void* mem, long int* nsteps, sunrealtype* hinused, sunrealtype* hlast,
                          sunrealtype* hcur, sunrealtype* tcur) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const StepLoop& stepping = handle.integrator.stepping();
    *required(nsteps, "nsteps") = stepping.counters.steps;
    *required(hinused, "hinused") = stepping.counters.first_step;
    *required(hlast, "hlast") = stepping.counters.last_step;
    *required(hcur, "hcur") = stepping.currentStep();
    *required(tcur, "tcur") = handle.integrator.trajectory().callbackTime();
  });
}

// A program may skip work in the first or the last stage. So any other call is said to be between.
int ExpRBStepGetStageIndex(void* mem, int* stage, int* max_stages) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const StageIndex index =
        handle.integrator.trajectory().method().stageIndex().value_or(StageIndex{1, 3});
    *required(stage, "stage") = index.stage;
    *required(max_stages, "max_stages") = index.stages;
  });
}

int ExpRBStepGetErrWeights(void* mem, N_Vector eweight) {
  return guarded(mem, __func__, [&](Handle& handle) {
    Integrator& integrator = handle.integrator;
    requireLikeSolution(handle, eweight, "eweight");
    if (N_Vector weights = integrator.trajectory().weights()) {
      integrator.space().copy(weights, eweight);
    } else {
      integrator.stepping().tolerances.computeWeights(integrator.space(),
                                                      integrator.trajectory().state(),
                                                      integrator.definition().user_data, eweight);
    }
  });
}

int ExpRBStepGetEstLocalErrors(void* mem, N_Vector ele) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireLikeSolution(handle, ele, "ele");
    handle.integrator.space().copy(handle.integrator.trajectory().localError(), ele);
  });
}

int ExpRBStepGetWorkSpace(void* mem, long int* lenrw, long int* leniw) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const VectorSpace& space = handle.integrator.space();
    *required(lenrw, "lenrw") = static_cast<long>(space.vectorsAllocated() * space.size());
    *required(leniw, "leniw") = static_cast<long>(space.vectorsAllocated());
  });
}
