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
  if (program.givesJacobian()) {
    requireAccepted(linear.matrix ? CVodeSetJacFn(memory, Program::jacobian)
                                  : CVodeSetJacTimes(memory, nullptr, Program::jacobianTimes));
  }
  if (!linear.matrix) {
    requireAccepted(CVodeSetPreconditioner(memory, Program::setUpJacobi, Program::solveJacobi));
  }
  std::vector<double> record = program.integrate(
      [&](double time) { return CVode(memory, time, program.y(), &time, CV_NORMAL); });
  Counts& counts = run.counts;
  CVodeGetNumSteps(memory, &counts.steps);
  CVodeGetNumErrTestFails(memory, &counts.rejections);
  CVodeGetNumNonlinSolvIters(memory, &counts.solves);
  CVodeGetNumLinSolvSetups(memory, &counts.factorisations);
  CVodeGetNumJacEvals(memory, &counts.jacobians);
  CVodeGetNumJtimesEvals(memory, &counts.products);
  return record;
}

// That of a tiny implicit Euler step, (M / k - J) k y' = f(k, y), which a singular M has too.
Vector initialSlope(Program& program) {
  constexpr double kStep = 1e-9;
  const AttachedSolver linear = program.makeMassSolver();
  SUNMatrix matrix = linear.matrix.get();
  Vector slope(N_VClone(program.y()));
  Program::rhs(kStep, program.y(), slope.get(), &program);
  Program::residualJacobian(0, 1 / kStep, program.y(), nullptr, nullptr, matrix, &program, nullptr,
                            nullptr, nullptr);
  requireAccepted(SUNLinSolInitialize(linear.solver.get()));
  requireAccepted(SUNLinSolSetup(linear.solver.get(), matrix));
  requireAccepted(SUNLinSolSolve(linear.solver.get(), matrix, slope.get(), slope.get(), 0));
  N_VScale(-1 / kStep, slope.get(), slope.get());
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
  if (program.givesJacobian()) requireAccepted(IDASetJacFn(memory, Program::residualJacobian));
  std::vector<double> record = program.integrate([&](double time) {
    return IDASolve(memory, time, &time, program.y(), slope.get(), IDA_NORMAL);
  });
  Counts& counts = run.counts;
  IDAGetNumSteps(memory, &counts.steps);
  IDAGetNumErrTestFails(memory, &counts.rejections);
  IDAGetNumNonlinSolvIters(memory, &counts.solves);
  IDAGetNumJacEvals(memory, &counts.jacobians);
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
