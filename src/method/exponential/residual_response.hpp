#pragma once

#include "method/exponential/linearised_problem.hpp"

namespace exprb {

// The error of a step from what its polynomial in time leaves of a forcing.
//
// That residual changes sign between the nodes, so it acts for about a quarter of the step, and a
// stiff mode follows it at once. `line` is a + b (1 - 4 theta) for two measures a and b of it,
// which never vanish together. The responses at 1/4 and 1/2 are independent mixtures of the two.
//
// Returns the weighted size of the error, and sets as_vector to about that error. If even the
// undamped bound is below `harmless`, it is returned and spares a call of the engine.
double respondToResidual(LinearisedProblem& problem, const Polynomial& line, double weight,
                         double harmless, Vector& as_vector);

}  // namespace exprb
