// An explicit program, which gives no Jacobian and no solver. It is compiled for the drop-in.

#include <arkode/arkode_erkstep.h>

#include "switches/runs.hpp"

namespace exprb::test {

Trace traceOfErkStep(const RoughProblem& problem) {
  Solver owner(problem.model, {}, 1);
  void* mem = ERKStepCreate(Solver::rhs(), 0, owner.y, context());
  ERKStepSetUserData(mem, &owner);
  ERKStepSStolerances(mem, problem.relative, problem.absolute);
  ERKStepSetMaxNumSteps(mem, kMostSteps);
  Trace trace = traceOfOutputs(problem, owner.y, [&](double t) {
    return ERKStepEvolve(mem, t, owner.y, &owner.t, ARK_NORMAL);
  });
  ERKStepGetNumSteps(mem, &trace.steps);
  ERKStepFree(&mem);
  return trace;
}

}  // namespace exprb::test
