#pragma once

#include "method/exponential/linearised_problem.hpp"

namespace exprb {

// Solves the algebraic equations of M y' = f(t, y) for y, and keeps M y.
//
// Nobody need say which unknowns are algebraic. For a gamma below the time scale of every
// differential mode, B = (M - gamma L)^-1 M is nearly the projection on those modes, along the null
// space of M. So a step of the implicit Euler method, less its part in the range of B, is Newton's
// correction of the algebraic unknowns alone.
class ConsistentState {
 public:
  explicit ConsistentState(LinearisedProblem& problem)
      : problem_(problem), space_(problem.space()) {}

  // Changes the problem's start, for a run towards t_far, unless that is within `harmless`
  // tolerances of a consistent state. Returns the norm of the change. After a failure there is
  // none.
  double solve(double t_far, double harmless);

 private:
  void chooseGamma();
  void solveShifted(N_Vector b, double size, N_Vector x);
  void removeDifferentialPart(N_Vector x);
  double correction(N_Vector f, double expected, N_Vector out);
  bool takeDampedStep(N_Vector correction, double size, N_Vector x);

  LinearisedProblem& problem_;
  VectorSpace& space_;
  double gamma_ = 0;
  bool is_set_up_ = false;    // For the present L.
  bool is_accurate_ = false;  // Whether each solve since then has met its tolerance.
};

}  // namespace exprb
