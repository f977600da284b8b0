#include "linalg/solver/direct_solver.hpp"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_klu.h>

namespace exprb {

DirectSolver::DirectSolver(const VectorSpace& space, std::size_t nonzeros) {
  constexpr int kAmdOrdering = 0;  // Twice as fast as KLU's default in SUNDIALS on a 2D Laplacian.
  const auto n = static_cast<sunindextype>(space.size());
  SUNContext context = space.context();
  for (auto& view : views_) view = own(N_VNewEmpty_Serial(n, context));
  matrix = own(SUNSparseMatrix(n, n, static_cast<sunindextype>(nonzeros), CSC_MAT, context));
  solver = own(SUNLinSol_KLU(views_[0].get(), matrix.get(), context));
  SUNLinSol_KLUSetOrdering(solver.get(), kAmdOrdering);
}

N_Vector DirectSolver::view(std::size_t which, N_Vector x) const {
  N_VSetArrayPointer(VectorSpace::data(x), views_[which].get());
  return views_[which].get();
}

}  // namespace exprb
