#pragma once

#include "grid/grid_problem.hpp"
#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// The matrices of M U' = A0 U + C g - D e. M and D are empty unless the scheme is compact.
struct GridMatrices {
  SparseMatrix a0, c, mass, d;
};

// The terms with constant coefficients. They exclude the diffusivity function, and the whole flux
// through a side that is not linear.
GridMatrices assembleMatrices(const GridProblem& problem);

}  // namespace exprb
