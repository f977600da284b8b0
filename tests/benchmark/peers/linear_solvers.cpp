#include "benchmark/peers/linear_solvers.hpp"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <stdexcept>

namespace exprb::bench {
namespace {

Index halfBandwidth(const Problem& problem) {
  const Index* starts = SM_INDEXPTRS_S(problem.matrix);
  const Index* rows = SM_INDEXVALS_S(problem.matrix);
  Index width = 0;  // The first node's columns reach as far as any.
  for (Index column = 0; column < problem.stencil.species; ++column) {
    width = std::max(width, rows[starts[column + 1] - 1] - column);
  }
  return width;
}

SUNLinearSolver makeKrylovSolver(const std::string& name, N_Vector y, int side) {
  const std::size_t digits = name.find_first_of("0123456789");
  const std::string kind = name.substr(0, digits);
  const auto make = kind == "pcg"        ? SUNLinSol_PCG
                    : kind == "gmres"    ? SUNLinSol_SPGMR
                    : kind == "bicgstab" ? SUNLinSol_SPBCGS
                                         : nullptr;
  if (make == nullptr || digits == std::string::npos) {
    throw std::invalid_argument("there is no linear solver named " + name);
  }
  return make(y, side, std::stoi(name.substr(digits)), context());
}

}  // namespace

std::vector<std::string> solverNames(const Problem& problem) {
  if (problem.isOde()) return {"dense"};
  std::vector<std::string> names = {"gmres30", "gmres5", "bicgstab100"};
  if (problem.isSymmetric()) names = {"pcg1000", "pcg20", "gmres30"};
  if (problem.stencil.dimension == 1) names.insert(names.begin(), {"band", "klu"});
  if (problem.stencil.dimension == 2) names.insert(names.begin() + 1, "klu");
  if (problem.stencil.dimension == 2 && halfBandwidth(problem) < 200) names.emplace_back("band");
  return names;
}

AttachedSolver makeSolver(const std::string& name, const Problem& problem, N_Vector y) {
  if (!problem.matrix && (name == "dense" || name == "band" || name == "klu")) {
    throw std::invalid_argument(problem.name + " has no matrix for the solver " + name);
  }
  if (!problem.matrix) return makeSolver(name, MatrixShape{}, y, SUN_PREC_NONE);
  return makeSolver(name, {halfBandwidth(problem), SM_NNZ_S(problem.matrix)}, y, SUN_PREC_NONE);
}

AttachedSolver makeSolver(const std::string& name, MatrixShape shape, N_Vector y, int side) {
  const Index size = N_VGetLength(y);
  AttachedSolver attached;
  if (name == "dense") {
    attached.matrix.reset(SUNDenseMatrix(size, size, context()));
    attached.solver.reset(SUNLinSol_Dense(y, attached.matrix.get(), context()));
  } else if (name == "band") {
    const Index width = shape.half_bandwidth;
    attached.matrix.reset(SUNBandMatrix(size, width, width, context()));
    attached.solver.reset(SUNLinSol_Band(y, attached.matrix.get(), context()));
  } else if (name == "klu") {
    constexpr int kAmdOrdering = 0;
    attached.matrix.reset(SUNSparseMatrix(size, size, shape.entries, CSC_MAT, context()));
    attached.solver.reset(SUNLinSol_KLU(y, attached.matrix.get(), context()));
    SUNLinSol_KLUSetOrdering(attached.solver.get(), kAmdOrdering);
  } else {
    attached.solver.reset(makeKrylovSolver(name, y, side));
  }
  return attached;
}

}  // namespace exprb::bench
