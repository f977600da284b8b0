#pragma once

#include <atomic>
#include <memory>

#include "grid/grid_problem.hpp"
#include "linalg/handles.hpp"
#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// The name of a function that has changed a grid since its last integrator was made, or null. The
// grid and its integrators share it, perhaps across threads.
using LateSetting = std::shared_ptr<std::atomic<const char*>>;

// The handle of a new integrator, which has its own copy of the problem. Its form is
// M U' = A0 U + C g + ... if all coefficients are constant, and otherwise y' = f(t, y).
void* createIntegrator(const GridProblem& problem, ExpRBSideFn g, ExpRBFieldFn h, double t0,
                       N_Vector y0, SUNContext context, const LateSetting& late_setting);

Owned<N_Vector> zeroVector(std::size_t length, SUNContext context);
// In compressed rows. Null if the matrix has no rows or no columns.
Owned<SUNMatrix> toSunMatrix(const SparseMatrix& matrix, SUNContext context);

}  // namespace exprb
