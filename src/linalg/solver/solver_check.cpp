#include "linalg/solver/solver_check.hpp"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <optional>

#include "linalg/matrix/matrix_exchange.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

SUNLinearSolver_ID solverKindOf(SUNLinearSolver solver) {
  return solver->ops->getid != nullptr ? SUNLinSolGetID(solver) : SUNLINEARSOLVER_CUSTOM;
}

// Null stands for exprb's own direct solver.
bool solvesOnArrays(SUNLinearSolver solver) {
  if (solver == nullptr) return true;
  const SUNLinearSolver_ID id = solverKindOf(solver);
  return id == SUNLINEARSOLVER_DENSE || id == SUNLINEARSOLVER_LAPACKDENSE ||
         id == SUNLINEARSOLVER_BAND || id == SUNLINEARSOLVER_LAPACKBAND ||
         id == SUNLINEARSOLVER_KLU || id == SUNLINEARSOLVER_SUPERLUMT;
}

// SUNDIALS' solvers keep work space of the size that they were made for, and never compare it.
std::optional<sunindextype> sizeMadeFor(SUNLinearSolver solver) {
  switch (solverKindOf(solver)) {
    case SUNLINEARSOLVER_DENSE:
      return static_cast<SUNLinearSolverContent_Dense>(solver->content)->N;
    case SUNLINEARSOLVER_BAND:
      return static_cast<SUNLinearSolverContent_Band>(solver->content)->N;
    case SUNLINEARSOLVER_PCG:
    case SUNLINEARSOLVER_SPBCGS:
    case SUNLINEARSOLVER_SPFGMR:
    case SUNLINEARSOLVER_SPGMR:
    case SUNLINEARSOLVER_SPTFQMR:
      if (solver->ops->resid == nullptr || SUNLinSolResid(solver)->ops->nvgetlength == nullptr) {
        return std::nullopt;
      }
      return N_VGetLength(SUNLinSolResid(solver));
    default:
      return std::nullopt;
  }
}

void checkFormatFits(SUNLinearSolver solver, SUNMatrix matrix) {
  const SUNLinearSolver_ID id = solverKindOf(solver);
  const auto require = [&](SUNMatrix_ID kind, const char* format) {
    if (kindOf(matrix) != kind) fail(ARK_ILL_INPUT, "the solver needs a %s matrix", format);
  };
  if (id == SUNLINEARSOLVER_DENSE || id == SUNLINEARSOLVER_LAPACKDENSE) {
    require(SUNMATRIX_DENSE, "dense");
  } else if (id == SUNLINEARSOLVER_KLU || id == SUNLINEARSOLVER_SUPERLUMT) {
    require(SUNMATRIX_SPARSE, "sparse");
  } else if (id == SUNLINEARSOLVER_BAND || id == SUNLINEARSOLVER_LAPACKBAND) {
    require(SUNMATRIX_BAND, "band");
    if (SM_SUBAND_B(matrix) <
        std::min(SM_ROWS_B(matrix) - 1, SM_UBAND_B(matrix) + SM_LBAND_B(matrix))) {
      fail(ARK_ILL_INPUT, "the band matrix has no room for its factors: smu < min(N - 1, mu + ml)");
    }
  }
}

}  // namespace

bool isZeroedFirst(SUNMatrix matrix, SUNLinearSolver solver) {
  return solver == nullptr || SUNLinSolGetType(solver) == SUNLINEARSOLVER_DIRECT ||
         kindOf(matrix) == SUNMATRIX_DENSE || kindOf(matrix) == SUNMATRIX_BAND;
}

bool actsOnArrays(SUNMatrix matrix, SUNLinearSolver solver, bool arkode_needs_array,
                  VectorSpace& space) {
  if (matrix == nullptr || !isSquareOfSize(matrix, space.size())) return false;
  if ((arkode_needs_array || solvesOnArrays(solver)) && space.addressable()) space.assumeOneArray();
  if (solver != nullptr && solvesOnArrays(solver) && !space.hasOneArray() && !space.onHost()) {
    fail(ARK_ILL_INPUT, "SUNDIALS' direct solvers need a vector with one array in host memory");
  }
  return space.hasOneArray();
}

void checkSolverAndMatrix(SUNLinearSolver solver, SUNMatrix matrix, std::size_t size) {
  if (solver != nullptr && (solver->ops == nullptr || solver->ops->gettype == nullptr ||
                            solver->ops->solve == nullptr)) {
    fail(ARK_ILL_INPUT, "the solver lacks SUNLinSolGetType or SUNLinSolSolve");
  }
  if (matrix != nullptr && isReadable(matrix) && !isSquareOfSize(matrix, size) &&
      (solver == nullptr || solverKindOf(solver) != SUNLINEARSOLVER_CUSTOM)) {
    const auto [rows, columns] = shapeOf(matrix);
    fail(ARK_ILL_INPUT, "the matrix is %ld by %ld, but the solution has %zu entries",
         static_cast<long>(rows), static_cast<long>(columns), size);
  }
  if (solver == nullptr) return;
  if (const auto made_for = sizeMadeFor(solver);
      made_for && static_cast<std::size_t>(*made_for) != size) {
    fail(ARK_ILL_INPUT, "the solver was made for %ld unknowns, but the solution has %zu entries",
         static_cast<long>(*made_for), size);
  }
  const SUNLinearSolver_Type type = SUNLinSolGetType(solver);
  if (type == SUNLINEARSOLVER_MATRIX_EMBEDDED) {
    if (matrix != nullptr) fail(ARK_ILL_INPUT, "a matrix-embedded solver takes no matrix");
  } else if (type == SUNLINEARSOLVER_ITERATIVE) {
    if (solver->ops->setatimes == nullptr) fail(ARK_ILL_INPUT, "the solver lacks SetATimes");
  } else if (matrix == nullptr) {
    fail(ARK_ILL_INPUT, "the solver needs a matrix, but that is NULL");
  } else {
    checkFormatFits(solver, matrix);
  }
}

}  // namespace exprb
