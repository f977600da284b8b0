#include "parallel/device_front.hpp"

#include <cvode/cvode.h>
#include <exprb/exprbstep.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <cmath>

namespace exprb::test {
namespace {

constexpr double kLength = 4;
constexpr double kEnd = 5;
constexpr long kMostSteps = 100000;

struct Front {
  double conductance() const { return std::pow(static_cast<double>(program.side) / kLength, 2); }

  void diffuse(const Values& u, Values& out) const {
    const std::size_t n = program.side;
    const double c = conductance();
    for (std::size_t row = 0, i = 0; row < n; ++row) {
      for (std::size_t column = 0; column < n; ++column, ++i) {
        out[i] = c * (u[column > 0 ? i - 1 : i] + u[column + 1 < n ? i + 1 : i] +
                      u[row > 0 ? i - n : i] + u[row + 1 < n ? i + n : i] - 4 * u[i]);
      }
    }
  }

  FrontProgram program;
  FrontRun run;
};

Front& launchOn(void* data, long vectors) {
  Front& front = *static_cast<Front*>(data);
  front.run.device.launch(vectors);
  return front;
}

int rhs(double /*t*/, N_Vector y, N_Vector f, void* data) {
  Front& front = launchOn(data, 2);
  ++front.run.callbacks;
  const Values& u = deviceEntries(y);
  Values& out = deviceEntries(f);
  front.diffuse(u, out);
  for (std::size_t i = 0; i < u.size(); ++i) out[i] += u[i] * (1 - u[i]);
  return 0;
}

int product(N_Vector v, N_Vector jv, double /*t*/, N_Vector y, N_Vector /*f*/, void* data,
            N_Vector /*work*/) {
  Front& front = launchOn(data, 3);
  ++front.run.callbacks;
  const Values& u = deviceEntries(y);
  const Values& x = deviceEntries(v);
  Values& out = deviceEntries(jv);
  front.diffuse(x, out);
  for (std::size_t i = 0; i < u.size(); ++i) out[i] += (1 - 2 * u[i]) * x[i];
  return 0;
}

int jacobi(double /*t*/, N_Vector /*y*/, N_Vector /*f*/, N_Vector r, N_Vector z, double gamma,
           double /*delta*/, int /*side*/, void* data) {
  N_VScale(1 / (1 + 4 * gamma * static_cast<Front*>(data)->conductance()), r, z);
  return 0;
}

bool solveByExprb(Front& front, SUNLinearSolver solver, double tolerance, N_Vector y) {
  void* mem = ExpRBStepCreate(rhs, 0, y, context());
  ExpRBStepSetUserData(mem, &front);
  if (front.program.engine != nullptr) ExpRBStepSetEngine(mem, front.program.engine);
  ExpRBStepSStolerances(mem, tolerance, tolerance);
  ExpRBStepSetMaxNumSteps(mem, kMostSteps);
  ExpRBStepSetLinearSolver(mem, solver, nullptr);
  if (front.program.product) ExpRBStepSetJacTimes(mem, nullptr, product);
  if (front.program.jacobi) ExpRBStepSetPreconditioner(mem, nullptr, jacobi);
  double t = 0;
  const int flag = ExpRBStepEvolve(mem, kEnd, y, &t, ARK_NORMAL);
  ExpRBStepFree(&mem);
  return flag == ARK_SUCCESS;
}

bool solveByCvode(Front& front, SUNLinearSolver solver, double tolerance, N_Vector y) {
  void* mem = CVodeCreate(CV_BDF, context());
  CVodeInit(mem, rhs, 0, y);
  CVodeSetUserData(mem, &front);
  CVodeSStolerances(mem, tolerance, tolerance);
  CVodeSetMaxNumSteps(mem, kMostSteps);
  CVodeSetLinearSolver(mem, solver, nullptr);
  if (front.program.product) CVodeSetJacTimes(mem, nullptr, product);
  if (front.program.jacobi) CVodeSetPreconditioner(mem, nullptr, jacobi);
  double t = 0;
  const int flag = CVode(mem, kEnd, y, &t, CV_NORMAL);
  CVodeFree(&mem);
  return flag == CV_SUCCESS;
}

}  // namespace

FrontRun runFront(const FrontProgram& program, FrontSolver kind, double tolerance) {
  Front front{program, {}};
  const std::size_t n = program.side;
  N_Vector y = newDeviceVector(front.run.device, n * n, program.fused_operations);
  const auto from_centre = [&](std::size_t cell, double centre) {
    return std::pow((static_cast<double>(cell) + 0.5) * kLength / static_cast<double>(n) - centre,
                    2);
  };
  for (std::size_t i = 0; i < n * n; ++i) {
    deviceEntries(y)[i] = std::exp(-4 * (from_centre(i / n, 1) + from_centre(i % n, 0.5)));
  }
  const int side = program.jacobi ? SUN_PREC_LEFT : SUN_PREC_NONE;
  // CG needs no vector for each iteration. exprb gets GMRES with its default of five.
  SUNLinearSolver solver =
      kind == FrontSolver::kCvodeCg
          ? SUNLinSol_PCG(y, side, 200, context())
          : SUNLinSol_SPGMR(y, side, kind == FrontSolver::kExprb ? 0 : 20, context());
  const auto solve = kind == FrontSolver::kExprb ? solveByExprb : solveByCvode;
  if (solve(front, solver, tolerance, y)) front.run.u = deviceEntries(y);
  SUNLinSolFree(solver);
  N_VDestroy(y);
  return front.run;
}

Values frontReference(std::size_t side) {
  return runFront({side, true}, FrontSolver::kCvodeCg, 1e-10).u;
}

FrontRun runFrontToError(const FrontProgram& program, FrontSolver solver, const Values& reference,
                         double target) {
  for (int j = 4; j < 20; ++j) {
    FrontRun run = runFront(program, solver, std::pow(10, -0.5 * j));
    if (!run.u.empty() && distance(run.u, reference) <= target) return run;
  }
  return {};
}

}  // namespace exprb::test
