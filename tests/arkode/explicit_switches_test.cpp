// The problems with switches, as explicit programs that give no Jacobian and no solver.

#include <arkode/arkode_erkstep.h>
#include <gtest/gtest.h>

#include "switches/runs.hpp"

namespace exprb::test {
namespace {

Trace traceOfErkStep(const RoughProblem& problem) {
  Solver owner(problem.model, {}, 1);
  void* mem = ERKStepCreate(Solver::rhs(), 0, owner.y, context());
  ERKStepSetUserData(mem, &owner);
  ERKStepSStolerances(mem, problem.relative, problem.absolute);
  ERKStepSetMaxNumSteps(mem, 200000);
  Trace trace;
  for (const double t : problem.output_times) {
    if (ERKStepEvolve(mem, t, owner.y, &owner.t, ARK_NORMAL) < 0) break;
    trace.states.push_back(valuesOf(owner.y));
  }
  ERKStepGetNumSteps(mem, &trace.steps);
  ERKStepFree(&mem);
  return trace;
}

TEST(ExplicitPrograms, AreRightOnSwitches) {
  for (std::uint32_t seed = 0; seed < 3 * kKindsOfSwitch; ++seed) {
    const RoughProblem problem = problemWithSwitch(seed);
    const Verdict verdict = judge(problem, traceOfErkStep(problem), referenceOf(problem));
    EXPECT_FALSE(verdict.failed || verdict.wrong)
        << problem.kind << ", seed " << seed << ": " << verdict.tolerances << " tolerances";
  }
}

}  // namespace
}  // namespace exprb::test
