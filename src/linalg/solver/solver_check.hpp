#pragma once

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// Refuses a solver and work matrix that do not fit each other or a system of this size.
// Either may be null. A solver of the user's own may have a matrix of any size.
void checkSolverAndMatrix(SUNLinearSolver solver, SUNMatrix matrix, std::size_t size);

// Whether a matrix is zeroed before the user's function fills it. ARKODE does that only for a
// direct solver, so the others may keep a pattern, or more, in theirs.
bool isZeroedFirst(SUNMatrix matrix, SUNLinearSolver solver);

// Whether the entries of the matrix can be read, and are those of an operator on the arrays of this
// space. A vector of the user's own counts as one array if the solver needs that, or the caller
// knows that ARKODE would.
bool actsOnArrays(SUNMatrix matrix, SUNLinearSolver solver, bool arkode_needs_array,
                  VectorSpace& space);

}  // namespace exprb
