#include "linalg/solver/direct_solver.hpp"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <cmath>

#include "linalg/matrix/matrix_exchange.hpp"
#include "support/cost_model.hpp"

namespace exprb {

DirectSolver::DirectSolver(const VectorSpace& space, std::size_t nonzeros) {
  constexpr int kAmdOrdering = 0;  // Twice as fast as KLU's default in SUNDIALS on a 2D Laplacian.
  const auto n = static_cast<sunindextype>(space.size());
  SUNContext context = space.context();
  for (auto& view : views_) view = own(N_VNewEmpty_Serial(n, context));
  if (2 * nonzeros > space.size() * space.size()) {
    matrix = own(SUNDenseMatrix(n, n, context));
    solver = own(SUNLinSol_Dense(views_[0].get(), matrix.get(), context));
    return;
  }
  matrix = own(SUNSparseMatrix(n, n, static_cast<sunindextype>(nonzeros), CSC_MAT, context));
  solver = own(SUNLinSol_KLU(views_[0].get(), matrix.get(), context));
  SUNLinSol_KLUSetOrdering(solver.get(), kAmdOrdering);
}

N_Vector DirectSolver::view(std::size_t which, N_Vector x) const {
  N_VSetArrayPointer(VectorSpace::data(x), views_[which].get());
  return views_[which].get();
}

FactorCosts predictFactorCosts(SUNMatrix format, std::size_t size, std::size_t nonzeros,
                               std::size_t bandwidth) {
  const auto n = static_cast<double>(size);
  const auto banded = [&](double width) {
    return FactorCosts{n * (2 * width * width * cost::kFactorFlop + 20 * width),
                       n * (3 * width * cost::kStreamedEntry * 2 + 10)};
  };
  const SUNMatrix_ID kind =
      format != nullptr && isReadable(format) ? SUNMatGetID(format) : SUNMATRIX_SPARSE;
  if (kind == SUNMATRIX_DENSE) return banded(n / 2);
  if (kind == SUNMATRIX_BAND) return banded(static_cast<double>(SM_LBAND_B(format) + 1));

  // A grid's widest separator is about its bandwidth. Dissection fills that as a dense block, and
  // each of its levels adds entries in proportion to the matrix's own.
  const double per_row = static_cast<double>(nonzeros) / n;
  const double separator =
      std::min(static_cast<double>(bandwidth), std::pow(n, 2.0 / 3) * std::cbrt(per_row));
  const double levels = std::log2(separator + 1);
  const double entries = n * per_row * std::max(1.0, levels * 1.2) + 8 * separator * separator;
  const double flops = 25 * std::pow(separator, 3) + 4 * entries;
  return {flops * cost::kFactorFlop + 100 * n * per_row,
          entries * cost::kIndexedEntry * cost::cacheFactor(entries) + 6 * n};
}

}  // namespace exprb
