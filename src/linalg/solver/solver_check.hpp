#pragma once

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include <cstddef>

namespace exprb {

// Refuses a solver and work matrix that do not fit each other or a system of this size.
// Either may be null.
void checkSolverAndMatrix(SUNLinearSolver solver, SUNMatrix matrix, std::size_t size);

}  // namespace exprb
