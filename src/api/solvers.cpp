// Linear solvers, Jacobians and ARKODE's mass matrices.

#include <exprb/exprbstep.h>

#include "api/handle.hpp"
#include "linalg/solver/solver_check.hpp"

using namespace exprb;

namespace {

// Outside a solve: the current state, and no gamma.
SolvePoint currentSolvePoint(Integrator& integrator) {
  Trajectory& trajectory = integrator.trajectory();
  const SolvePoint* point = trajectory.solvePoint();
  if (point != nullptr && point->y != nullptr) return *point;
  return {trajectory.time(), 0, trajectory.state()};
}

template <typename Value>
void storeIfWanted(Value* out, Value value) {
  if (out != nullptr) *out = value;
}

// Without its solver a mass matrix would be left out in silence.
MassDefinition& attachedMass(Handle& handle) {
  MassDefinition& mass = handle.ode().mass;
  if (mass.solver == nullptr) fail(ARK_ILL_INPUT, "attach the mass matrix's linear solver first");
  return mass;
}

}  // namespace

int ExpRBStepSetLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix A) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkSolverAndMatrix(LS, A, handle.integrator.space().size());
    SolverDefinition& solver = handle.integrator.editDefinition().solver;
    solver.solver = LS;
    solver.matrix = A;
  });
}

int ExpRBStepSetJacFn(void* mem, ARKLsJacFn jac) {
  return guarded(mem, __func__, [&](Handle& handle) { handle.ode().jacobian = jac; });
}

int ExpRBStepSetJacTimes(void* mem, ARKLsJacTimesSetupFn jtsetup, ARKLsJacTimesVecFn jtimes) {
  return guarded(mem, __func__, [&](Handle& handle) {
    OdeDefinition& ode = handle.ode();
    ode.jacobian_product_setup = jtimes != nullptr ? jtsetup : nullptr;
    ode.jacobian_product = jtimes;
  });
}

int ExpRBStepSetLinSysFn(void* mem, ARKLsLinSysFn linsys) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.editDefinition().solver.linear_system = linsys;
  });
}

int ExpRBStepSetPreconditioner(void* mem, ARKLsPrecSetupFn psetup, ARKLsPrecSolveFn psolve) {
  return guarded(mem, __func__, [&](Handle& handle) {
    SolverDefinition& solver = handle.integrator.editDefinition().solver;
    solver.preconditioner_setup = psetup;
    solver.preconditioner_solve = psolve;
    solver.preconditioner_data = nullptr;
  });
}

int ExpRBStepGetNonlinearSystemData(void* mem, sunrealtype* tcur, N_Vector* zpred, N_Vector* z,
                                    N_Vector* Fi, sunrealtype* gamma, N_Vector* sdata,
                                    void** user_data) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const SolvePoint point = currentSolvePoint(handle.integrator);
    storeIfWanted(tcur, point.stage_time.value_or(point.t));
    storeIfWanted(zpred, point.y);
    storeIfWanted(z, point.y);
    storeIfWanted(Fi, point.f);
    storeIfWanted(gamma, point.gamma);
    storeIfWanted<N_Vector>(sdata, nullptr);
    storeIfWanted(user_data, handle.integrator.definition().user_data);
  });
}

int ExpRBStepGetCurrentGamma(void* mem, sunrealtype* gamma) {
  return getValue(mem, __func__, gamma,
                  [](Integrator& integrator) { return currentSolvePoint(integrator).gamma; });
}

int ExpRBStepSetMassLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix M,
                                 sunbooleantype time_dep) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkSolverAndMatrix(required(LS, "LS"), M, handle.integrator.space().size());
    MassDefinition& mass = handle.ode().mass;
    mass.solver = LS;
    mass.matrix = M;
    mass.time_dependent = time_dep != 0;
  });
}

int ExpRBStepSetMassFn(void* mem, ARKLsMassFn mass) {
  return guarded(mem, __func__, [&](Handle& handle) {
    MassDefinition& definition = attachedMass(handle);
    required(definition.matrix, "the mass solver's matrix M");
    definition.fill = required(mass, "mass");
  });
}

int ExpRBStepSetMassTimes(void* mem, ARKLsMassTimesSetupFn msetup, ARKLsMassTimesVecFn mtimes,
                          void* mtimes_data) {
  return guarded(mem, __func__, [&](Handle& handle) {
    MassDefinition& mass = attachedMass(handle);
    mass.product = required(mtimes, "mtimes");
    mass.product_setup = msetup;
    mass.product_data = mtimes_data;
  });
}

int ExpRBStepSetMassPreconditioner(void* mem, ARKLsMassPrecSetupFn psetup,
                                   ARKLsMassPrecSolveFn psolve) {
  return guarded(mem, __func__, [&](Handle& handle) {
    MassDefinition& mass = attachedMass(handle);
    mass.preconditioner_setup = psetup;
    mass.preconditioner_solve = psolve;
  });
}

int ExpRBStepGetCurrentMassMatrix(void* mem, SUNMatrix* M) {
  return getValue(mem, __func__, M, [](Integrator& integrator) {
    const auto* ode = std::get_if<OdeDefinition>(&integrator.definition().equations);
    return ode != nullptr ? ode->mass.matrix : nullptr;
  });
}
