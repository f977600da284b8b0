#include "benchmark/wide/integrators.hpp"

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
#include <arkode/arkode_lsrkstep.h>
#endif

namespace exprb::bench {

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702

std::vector<double> runOnLsrk(Program& program, const PeerSettings& settings, Run& run) {
  constexpr int kMostStages = 2000;
  const WideProblem& problem = program.problem();
  const Integrator integrator(LSRKStepCreateSTS(Program::rhs, 0, program.y(), context()),
                              {ARKodeFree});
  void* memory = integrator.get();
  const bool chebyshev = settings.at("solver") == "rkc";
  requireAccepted(LSRKStepSetSTSMethod(memory, chebyshev ? ARKODE_LSRK_RKC_2 : ARKODE_LSRK_RKL_2));
  requireAccepted(LSRKStepSetDomEigFn(memory, Program::spectralRadius));
  requireAccepted(LSRKStepSetMaxNumStages(memory, kMostStages));
  requireAccepted(ARKodeSetUserData(memory, &program));
  requireAccepted(ARKodeSStolerances(memory, run.tolerance, problem.small_value * run.tolerance));
  requireAccepted(ARKodeSetStopTime(memory, problem.end_time));
  requireAccepted(ARKodeSetMaxNumSteps(memory, kUnlimitedSteps));
  std::vector<double> record = program.integrate(
      [&](double time) { return ARKodeEvolve(memory, time, program.y(), &time, ARK_NORMAL); });
  run.counts.evaluations = program.rhsEvaluations();
  ARKodeGetNumSteps(memory, &run.counts.steps);
  ARKodeGetNumErrTestFails(memory, &run.counts.rejections);
  return record;
}

#else

std::vector<double> runOnLsrk(Program&, const PeerSettings&, Run&) {
  throw std::invalid_argument("LSRKStep needs SUNDIALS 7.2 or later");
}

#endif

}  // namespace exprb::bench
