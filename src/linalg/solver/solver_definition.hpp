#pragma once

#include <arkode/arkode.h>
#include <arkode/arkode_ls.h>
#include <sundials/sundials_linearsolver.h>

#include <optional>
#include <utility>

namespace exprb {

// What the user attached for solving with M - gamma L. Everything is optional, and stays theirs.
struct SolverDefinition {
  SUNLinearSolver solver = nullptr;
  SUNMatrix matrix = nullptr;
  ARKLsLinSysFn linear_system = nullptr;
  ARKLsPrecSetupFn preconditioner_setup = nullptr;
  ARKLsPrecSolveFn preconditioner_solve = nullptr;
  void* preconditioner_data = nullptr;  // Null: the user data.
};

// ARKODE's mass matrix interface. There is a mass matrix when solver is set.
struct MassDefinition {
  SUNLinearSolver solver = nullptr;
  SUNMatrix matrix = nullptr;
  bool time_dependent = false;
  ARKLsMassFn fill = nullptr;
  ARKLsMassTimesSetupFn product_setup = nullptr;
  ARKLsMassTimesVecFn product = nullptr;
  void* product_data = nullptr;
  ARKLsMassPrecSetupFn preconditioner_setup = nullptr;
  ARKLsMassPrecSolveFn preconditioner_solve = nullptr;
};

// The system being solved, as callbacks and matrix-embedded solvers are told of it.
struct SolvePoint {
  double t = 0;
  double gamma = 0;
  N_Vector y = nullptr;
  N_Vector f = nullptr;  // The part of the right-hand side that the user's Jacobian describes.
  N_Vector weights = nullptr;
  // What ARKODE calls the current time, while a callback runs at another time than t.
  std::optional<double> stage_time = std::nullopt;
};

// Sets a point's stage_time for as long as it lives.
class StageTime {
 public:
  StageTime(SolvePoint& point, double t)
      : point_(point), before_(std::exchange(point.stage_time, t)) {}
  StageTime(const StageTime&) = delete;
  StageTime& operator=(const StageTime&) = delete;
  ~StageTime() { point_.stage_time = before_; }

 private:
  SolvePoint& point_;
  std::optional<double> before_;
};

}  // namespace exprb
