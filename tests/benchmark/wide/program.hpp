#pragma once

#include <string>
#include <vector>

#include "benchmark/peers/linear_solvers.hpp"
#include "benchmark/run.hpp"
#include "benchmark/wide/layouts.hpp"

namespace exprb::bench {

// The part of a user's program that is the same for every integrator: the callbacks, the linear
// solver and the loop over the outputs. It lasts for one run, and is the callbacks' user data.
class Program {
 public:
  // solver is one of makeSolver's, kDifferences or empty. An iterative one gets block Jacobi on the
  // left, also where J v is left to differences.
  Program(const WideProblem& problem, const Layouts& layouts, const std::string& solver,
          Deadline& deadline);

  const WideProblem& problem() const { return problem_; }
  bool isSplit() const { return &layouts_.model != problem_.model.get(); }
  bool givesJacobian() const { return gives_jacobian_; }
  N_Vector y() const { return y_.get(); }
  const AttachedSolver& solver() const { return solver_; }
  AttachedSolver makeMassSolver() const { return makeSolverNamed(solver_name_); }

  // Calls advance(tout), which returns an integrator's status, for each output. Returns a changing
  // sample of the entries of y at each, and all of them at the last. Throws RunFailure.
  std::vector<double> integrate(const std::function<int(double)>& advance);

  long rhsEvaluations() const { return rhs_evaluations_; }

  // For ARKODE and CVODE.
  static int rhs(double t, N_Vector y, N_Vector out, void* self);
  static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void* self, N_Vector,
                      N_Vector, N_Vector);
  static int jacobianTimes(N_Vector v, N_Vector out, double t, N_Vector y, N_Vector f, void* self,
                           N_Vector);
  static int setUpJacobi(double t, N_Vector y, N_Vector f, sunbooleantype reuse,
                         sunbooleantype* evaluated, double gamma, void* self);
  static int solveJacobi(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void* self);
  static int mass(double t, SUNMatrix matrix, void* self, N_Vector, N_Vector, N_Vector);

  // For IMEX methods, whose layouts are those of the linear part.
  static int nonlinearPart(double t, N_Vector y, N_Vector out, void* self);

  // For LSRKStep: Gershgorin's bound.
  static int spectralRadius(double t, N_Vector y, N_Vector f, double* real, double* imaginary,
                            void* self, N_Vector, N_Vector, N_Vector);

  // For IDA: f(t, y) - M y', and its Jacobian J - shift M.
  static int residual(double t, N_Vector y, N_Vector slope, N_Vector out, void* self);
  static int residualJacobian(double t, double shift, N_Vector y, N_Vector slope, N_Vector r,
                              SUNMatrix matrix, void* self, N_Vector, N_Vector, N_Vector);

 private:
  static Program& of(void* self) { return *static_cast<Program*>(self); }
  int status() { return deadline_.statusAfter(problem_.size()); }
  AttachedSolver makeSolverNamed(const std::string& name) const;
  Terms termsOf(SUNMatrix matrix, const Places& places) const;
  void addMass(double scale, SUNMatrix matrix) const;

  const WideProblem& problem_;
  const Layouts& layouts_;
  Deadline& deadline_;
  std::vector<double> state_;
  Vector y_;
  bool gives_jacobian_;
  std::string solver_name_;
  AttachedSolver solver_;
  std::vector<double> blocks_;
  std::vector<double> inverses_;
  long rhs_evaluations_ = 0;
};

}  // namespace exprb::bench
