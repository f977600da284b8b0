#include <cvode/cvode.h>
#include <ida/ida.h>

#include "benchmark/wide/integrators.hpp"

namespace exprb::bench {
namespace {

std::vector<double> runOnCvode(Program& program, Run& run) {
  const WideProblem& problem = program.problem();
  const AttachedSolver& linear = program.solver();
  const Integrator integrator(CVodeCreate(CV_BDF, context()), {CVodeFree});
  void* memory = integrator.get();
  requireAccepted(CVodeInit(memory, Program::rhs, 0, program.y()));
#if SUNDIALS_VERSION_MAJOR < 7
  requireAccepted(CVodeSetErrFile(memory, nullptr));
#endif
  requireAccepted(CVodeSetUserData(memory, &program));
  requireAccepted(CVodeSStolerances(memory, run.tolerance, problem.small_value * run.tolerance));
  requireAccepted(CVodeSetStopTime(memory, problem.end_time));
  requireAccepted(CVodeSetMaxNumSteps(memory, kUnlimitedSteps));
  requireAccepted(CVodeSetLinearSolver(memory, linear.solver.get(), linear.matrix.get()));
  if (linear.matrix) {
    requireAccepted(CVodeSetJacFn(memory, Program::jacobian));
  } else {
    requireAccepted(CVodeSetJacTimes(memory, nullptr, Program::jacobianTimes));
    requireAccepted(CVodeSetPreconditioner(memory, Program::setUpJacobi, Program::solveJacobi));
  }
  std::vector<double> record = program.integrate(
      [&](double time) { return CVode(memory, time, program.y(), &time, CV_NORMAL); });
  Counts& counts = run.counts;
  CVodeGetNumSteps(memory, &counts.steps);
  CVodeGetNumErrTestFails(memory, &counts.rejections);
  CVodeGetNumNonlinSolvIters(memory, &counts.solves);
  CVodeGetNumLinSolvSetups(memory, &counts.factorisations);
  CVodeGetNumJtimesEvals(memory, &counts.products);
  return record;
}

// Solves M y' = f(0, y).
Vector initialSlope(Program& program) {
  const AttachedSolver mass = program.makeMassSolver();
  Vector slope(N_VClone(program.y()));
  Program::rhs(0, program.y(), slope.get(), &program);
  Program::mass(0, mass.matrix.get(), &program, nullptr, nullptr, nullptr);
  requireAccepted(SUNLinSolInitialize(mass.solver.get()));
  requireAccepted(SUNLinSolSetup(mass.solver.get(), mass.matrix.get()));
  requireAccepted(
      SUNLinSolSolve(mass.solver.get(), mass.matrix.get(), slope.get(), slope.get(), 0));
  return slope;
}

std::vector<double> runOnIda(Program& program, Run& run) {
  const WideProblem& problem = program.problem();
  const AttachedSolver& linear = program.solver();
  const Vector slope = initialSlope(program);
  const Integrator integrator(IDACreate(context()), {IDAFree});
  void* memory = integrator.get();
  requireAccepted(IDAInit(memory, Program::residual, 0, program.y(), slope.get()));
#if SUNDIALS_VERSION_MAJOR < 7
  requireAccepted(IDASetErrFile(memory, nullptr));
#endif
  requireAccepted(IDASetUserData(memory, &program));
  requireAccepted(IDASStolerances(memory, run.tolerance, problem.small_value * run.tolerance));
  requireAccepted(IDASetStopTime(memory, problem.end_time));
  requireAccepted(IDASetMaxNumSteps(memory, kUnlimitedSteps));
  requireAccepted(IDASetLinearSolver(memory, linear.solver.get(), linear.matrix.get()));
  requireAccepted(IDASetJacFn(memory, Program::residualJacobian));
  std::vector<double> record = program.integrate([&](double time) {
    return IDASolve(memory, time, &time, program.y(), slope.get(), IDA_NORMAL);
  });
  Counts& counts = run.counts;
  IDAGetNumSteps(memory, &counts.steps);
  IDAGetNumErrTestFails(memory, &counts.rejections);
  IDAGetNumNonlinSolvIters(memory, &counts.solves);
  IDAGetNumLinSolvSetups(memory, &counts.factorisations);
  return record;
}

}  // namespace

std::vector<double> runOnBdf(Program& program, const PeerSettings&, Run& run) {
  std::vector<double> record =
      program.problem().hasMass() ? runOnIda(program, run) : runOnCvode(program, run);
  run.counts.evaluations = program.rhsEvaluations();
  return record;
}

}  // namespace exprb::bench
