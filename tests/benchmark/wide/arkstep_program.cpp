// An ordinary ARKStep program. It is compiled twice, the second time with the drop-in's flag.

#include <arkode/arkode_arkstep.h>

#include "benchmark/exprb_method.hpp"
#include "benchmark/wide/integrators.hpp"

#ifdef EXPRB_ARKODE_NAMES_H
#include <exprb/exprbstep.h>
#endif

namespace exprb::bench {
namespace {

// The solvers must outlive the integrator.
struct ArkStep {
  AttachedSolver mass_solver;
  Integrator integrator{nullptr, {ARK_FUNCTION(Free)}};
};

void attachSolver(Program& program, void* memory) {
  const AttachedSolver& linear = program.solver();
  requireAccepted(ARK_FUNCTION(SetLinearSolver)(memory, linear.solver.get(), linear.matrix.get()));
  if (program.givesJacobian()) {
    requireAccepted(linear.matrix
                        ? ARK_FUNCTION(SetJacFn)(memory, Program::jacobian)
                        : ARK_FUNCTION(SetJacTimes)(memory, nullptr, Program::jacobianTimes));
  }
  if (!linear.matrix) {
    requireAccepted(
        ARK_FUNCTION(SetPreconditioner)(memory, Program::setUpJacobi, Program::solveJacobi));
  }
}

void attachMass(Program& program, ArkStep& stepper) {
  if (!program.problem().hasMass()) return;
  void* memory = stepper.integrator.get();
  const AttachedSolver& mass = stepper.mass_solver = program.makeMassSolver();
  requireAccepted(
      ARK_FUNCTION(SetMassLinearSolver)(memory, mass.solver.get(), mass.matrix.get(), SUNFALSE));
  requireAccepted(ARK_FUNCTION(SetMassFn)(memory, Program::mass));
}

ArkStep createArkStep(Program& program, double tolerance) {
  const WideProblem& problem = program.problem();
  ArkStep stepper;
  stepper.integrator.reset(ARKStepCreate(program.isSplit() ? Program::nonlinearPart : nullptr,
                                         Program::rhs, 0, program.y(), context()));
  void* memory = stepper.integrator.get();
#if SUNDIALS_VERSION_MAJOR < 7
  requireAccepted(ARKStepSetErrFile(memory, nullptr));
#endif
  requireAccepted(ARK_FUNCTION(SetUserData)(memory, &program));
  requireAccepted(ARK_FUNCTION(SStolerances)(memory, tolerance, problem.small_value * tolerance));
  requireAccepted(ARK_FUNCTION(SetStopTime)(memory, problem.end_time));
  requireAccepted(ARK_FUNCTION(SetMaxNumSteps)(memory, kUnlimitedSteps));
  requireAccepted(ARK_FUNCTION(SetMaxHnilWarns)(memory, -1));
  attachSolver(program, memory);
  return stepper;
}

std::vector<double> evolve(Program& program, void* memory) {
  return program.integrate([&](double time) {
    return ARK_FUNCTION(Evolve)(memory, time, program.y(), &time, ARK_NORMAL);
  });
}

}  // namespace

#ifdef EXPRB_ARKODE_NAMES_H

std::vector<double> runOnDropIn(Program& program, const PeerSettings& settings, Run& run) {
  ArkStep stepper = createArkStep(program, run.tolerance);
  void* memory = stepper.integrator.get();
  ExpRBStepSetErrFile(memory, nullptr);
  try {
    if (settings.count("mass") != 0) {
      std::vector<double> id = program.problem().id;
      requireAccepted(ExpRBStepSetId(memory, vectorOver(id).get()));
    } else {
      attachMass(program, stepper);
    }
    for (const auto& [setting, value] : settings) {
      if (setting == "engine") requireAccepted(ExpRBStepSetEngine(memory, value.c_str()));
      if (setting == "table") requireAccepted(ExpRBStepSetTableName(memory, value.c_str()));
    }
    std::vector<double> record = evolve(program, memory);
    readExprbCounts(memory, run);
    run.counts.evaluations = program.rhsEvaluations();
    return record;
  } catch (const std::runtime_error&) {
    throw RunFailure(ExpRBStepGetLastErrorMessage(memory));
  }
}

#else

std::vector<double> runOnArkode(Program& program, const PeerSettings& settings, Run& run) {
  ArkStep stepper = createArkStep(program, run.tolerance);
  void* memory = stepper.integrator.get();
  attachMass(program, stepper);
  // With the default of seven, ARKODE gives up at the jumps of some oscillators.
  requireAccepted(ARK_FUNCTION(SetMaxErrTestFails)(memory, 50));
  for (const auto& [setting, value] : settings) {
    if (setting == "order") requireAccepted(ARK_FUNCTION(SetOrder)(memory, std::stoi(value)));
    if (setting == "linear" && value == "1") requireAccepted(ARK_FUNCTION(SetLinear)(memory, 0));
    if (value == "lagrange") {
      requireAccepted(ARK_FUNCTION(SetInterpolantType)(memory, ARK_INTERP_LAGRANGE));
    }
    if (setting == "predictor") {
      requireAccepted(ARK_FUNCTION(SetPredictorMethod)(memory, std::stoi(value)));
    }
  }
  std::vector<double> record = evolve(program, memory);
  Counts& counts = run.counts;
  counts.evaluations = program.rhsEvaluations();
  ARK_FUNCTION(GetNumSteps)(memory, &counts.steps);
  ARK_FUNCTION(GetNumErrTestFails)(memory, &counts.rejections);
  ARK_FUNCTION(GetNumNonlinSolvIters)(memory, &counts.solves);
  ARK_FUNCTION(GetNumLinSolvSetups)(memory, &counts.factorisations);
  ARK_FUNCTION(GetNumJacEvals)(memory, &counts.jacobians);
  ARK_FUNCTION(GetNumJtimesEvals)(memory, &counts.products);
  return record;
}

#endif

}  // namespace exprb::bench
