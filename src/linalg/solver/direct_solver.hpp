#pragma once

#include "linalg/matrix/sparse_matrix.hpp"
#include "linalg/vector/vector_space.hpp"

namespace exprb {

// The solver with pivoting that exprb makes for itself: KLU with AMD ordering, which scales the
// rows. It works on serial views of any host vector.
struct DirectSolver {
  DirectSolver(const VectorSpace& space, std::size_t nonzeros);

  // The view of x that the solver accepts; which is 0 or 1.
  N_Vector view(std::size_t which, N_Vector x) const;

  Owned<SUNMatrix> matrix;
  Owned<SUNLinearSolver> solver;

 private:
  Owned<N_Vector> views_[2];
};

}  // namespace exprb
