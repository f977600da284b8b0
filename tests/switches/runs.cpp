#include "switches/runs.hpp"

#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <algorithm>
#include <cmath>

namespace exprb::test {
namespace {

Trace runCvode(const RoughProblem& problem, double relative, double absolute, double longest_step,
               bool with_jacobian) {
  Solver owner(problem.model, {}, 1);
  const TestMatrix matrix(problem.model.jacobianAt(dataOf(owner.y)), problem.format);
  SUNLinearSolver solver = (problem.format == Format::kBand ? SUNLinSol_Band : SUNLinSol_Dense)(
      owner.y, matrix, context());
  void* mem = CVodeCreate(CV_BDF, context());
  CVodeInit(mem, Solver::rhs(), 0, owner.y);
  CVodeSetUserData(mem, &owner);
  CVodeSStolerances(mem, relative, absolute);
  CVodeSetLinearSolver(mem, solver, matrix);
  if (with_jacobian) CVodeSetJacFn(mem, Solver::jacobian());
  CVodeSetMaxNumSteps(mem, kMostSteps);
  CVodeSetMaxStep(mem, longest_step);
  if (longest_step > 0) CVodeSetMaxErrTestFails(mem, 50);
  Trace trace = traceOfOutputs(
      problem, owner.y, [&](double t) { return CVode(mem, t, owner.y, &owner.t, CV_NORMAL); });
  CVodeGetNumSteps(mem, &trace.steps);
  CVodeFree(&mem);
  SUNLinSolFree(solver);
  return trace;
}

}  // namespace

Trace traceOf(const RoughProblem& problem, Route route, const char* table) {
  route.format = problem.format;
  if (route.algebra == Algebra::kExact && !problem.gives_jacobian) {
    route.algebra = Algebra::kDifferences;
  }
  Solver run(problem.model, route, 1);
  run.setTolerances(problem.relative, problem.absolute);
  run.setMaxSteps(kMostSteps);
  if (table != nullptr) ExpRBStepSetTableName(run, table);
  Trace trace = traceOfOutputs(problem, run.y, [&](double t) { return run.evolve(t); });
  trace.steps = run.steps();
  if (route.front != Front::kArkode) trace.message = run.message();
  return trace;
}

Trace traceOfCvode(const RoughProblem& problem) {
  return runCvode(problem, problem.relative, problem.absolute, 0, problem.gives_jacobian);
}

Trace referenceOf(const RoughProblem& problem) {
  return runCvode(problem, 1e-11, 1e-12, problem.output_times.back() / 2000, true);
}

Trace exactTraceOf(const RoughProblem& problem) {
  Trace trace;
  for (const double t : problem.output_times) trace.states.push_back(problem.model.exact(t));
  return trace;
}

Verdict judge(const RoughProblem& problem, const Trace& trace, const Trace& reference) {
  if (trace.states.size() < problem.output_times.size()) return {true};
  const Values zero(problem.model.size());
  double size = distance(problem.model.exact(0), zero);
  double error = 0;
  for (std::size_t i = 0; i < trace.states.size(); ++i) {
    size = std::max(size, distance(reference.states.at(i), zero));
    error = std::max(error, distance(trace.states[i], reference.states[i]));
  }
  const double tolerances = error / (problem.absolute + problem.relative * size);
  return {false, tolerances, tolerances > 100 && error > 1e-3 * size};
}

}  // namespace exprb::test
