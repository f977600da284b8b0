#pragma once

#include "linalg/vector/vector_space.hpp"
#include "problem/problem_definition.hpp"

namespace exprb {

// Compares every derivative that the user gave with differences at (t, y), and fails
// (ARK_ILL_INPUT) with the name and the entry of the first that is wrong.
void checkDerivatives(VectorSpace& space, const ProblemDefinition& definition, double t,
                      N_Vector y);

}  // namespace exprb
