#pragma once

#include "linalg/matrix/sparse_matrix.hpp"
#include "linalg/vector/vector_space.hpp"

namespace exprb {

// The solver that exprb makes when the user attaches none: KLU with AMD ordering, or SUNDIALS'
// dense solver for a matrix that is mostly full. It works on serial views of any host vector.
struct DirectSolver {
  DirectSolver(const VectorSpace& space, std::size_t nonzeros);

  // The view of x that the solver accepts; which is 0 or 1.
  N_Vector view(std::size_t which, N_Vector x) const;

  Owned<SUNMatrix> matrix;
  Owned<SUNLinearSolver> solver;

 private:
  Owned<N_Vector> views_[2];
};

// What a direct solver's work costs, in the units of support/cost_model.hpp.
struct FactorCosts {
  double factor = 0;
  double solve = 0;
};

// Predicted from the storage format and, for a sparse one, the pattern's size and bandwidth.
FactorCosts predictFactorCosts(SUNMatrix format, std::size_t size, std::size_t nonzeros,
                               std::size_t bandwidth);

}  // namespace exprb
