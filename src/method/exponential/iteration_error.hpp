#pragma once

// The test of convergence that all tables share.
//
// Fitting the remainder and solving again is a simplified Newton iteration with the Jacobian L of
// the step's start. A forcing `added` changes x by `change`, which in turn changes the remainder
// by `defect`. The engine damps `added` as L would. If the true Jacobian has become far weaker,
// as when a stiff term has switched off, `change` is tiny and yet the iteration has got nowhere.

#include "method/exponential/linearised_problem.hpp"

namespace exprb {

// For how much of the step the value of a forcing at one stage stands.
constexpr double kStageDuration = 0.25;

// Whether L has damped a forcing of this undamped size so much that its response, of the size
// `change`, could hide an error.
bool mayHideError(double undamped, double change);

struct LastCorrection {
  double theta;
  N_Vector x;  // With the change.
  N_Vector added;
  N_Vector change;
  N_Vector defect;
};

struct IterationError {
  double damped = 0;
  double undamped = 0;  // The defect over the stage's duration.
};

// The error that is left at one stage. It is taken by entries, so that a switch in one unknown does
// not hide behind the others:
//
//   |defect| / (1 / duration + (1 - rho)^3 |added - defect| / |change|),
//
// where rho = |defect| / (|defect| + |added - defect|) is the contraction. The last quotient is the
// rate of damping that the equation has just shown, which alone would give Newton's usual
// |change| rho / (1 - rho). The cube allows for a rate that is still falling, as on the
// flank of a smoothed switch. Without any damping the defect acts for the stage's duration.
IterationError iterationError(LinearisedProblem& problem, const LastCorrection& last);

// For a step that cannot be cut, and has no error test. Fails if the iteration leaves an error
// that is above the tolerance and a sizeable part of the step's increment.
void requireConvergence(double iteration_error, double increment);

}  // namespace exprb
