#include "contracts/program.hpp"

#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <utility>

namespace exprb::test {

Program::Program(const Values& y0, Rhs implicit_part, Rhs explicit_part, Storage storage)
    : y(y0, storage),
      implicit_part_(std::move(implicit_part)),
      explicit_part_(std::move(explicit_part)) {
  const ARKRhsFn fe = [](double time, N_Vector state, N_Vector out, void* self) {
    ++from(self).calls;
    return from(self).explicit_part_(time, dataOf(state), dataOf(out));
  };
  mem = ARKStepCreate(explicit_part_ ? fe : nullptr, implicitFunction(), 0, y, context());
  ARKStepSetUserData(mem, this);
  ARKStepSetMaxNumSteps(mem, 20000);
}

ARKRhsFn Program::implicitFunction() {
  return [](double time, N_Vector state, N_Vector out, void* self) {
    ++from(self).calls;
    return from(self).implicit_part_(time, dataOf(state), dataOf(out));
  };
}

Program::~Program() {
  ARKStepFree(&mem);
  for (SUNLinearSolver solver : solvers_) SUNLinSolFree(solver);
}

void Program::setTolerances(double relative, double absolute) const {
  EXPECT_EQ(ARKStepSStolerances(mem, relative, absolute), ARK_SUCCESS);
}

SUNMatrix Program::matrix(const Triplets& pattern, Format format) {
  return matrices_.emplace_back(pattern, format);
}

SUNLinearSolver Program::directSolver(SUNMatrix matrix) {
  if (SUNMatGetID(matrix) == SUNMATRIX_BAND) return keep(SUNLinSol_Band(y, matrix, context()));
  if (SUNMatGetID(matrix) == SUNMATRIX_DENSE) return keep(SUNLinSol_Dense(y, matrix, context()));
  return keep(SUNLinSol_KLU(y, matrix, context()));
}

void Program::attach(const Triplets& pattern, Format format, Jacobian jacobian) {
  SUNMatrix a = matrix(pattern, format);
  EXPECT_EQ(ARKStepSetLinearSolver(mem, directSolver(a), a), ARK_SUCCESS);
  if (!jacobian) return;
  jacobian_ = std::move(jacobian);
  ARKStepSetJacFn(mem, [](double, N_Vector state, N_Vector, SUNMatrix j, void* self, N_Vector,
                          N_Vector, N_Vector) {
    assign(from(self).jacobian_(dataOf(state)), j);
    return 0;
  });
}

void Program::attachGmres(int side) {
  EXPECT_EQ(ARKStepSetLinearSolver(mem, keep(SUNLinSol_SPGMR(y, side, 30, context())), nullptr),
            ARK_SUCCESS);
}

long Program::count(int (*getter)(void*, long*)) const {
  long value = -1;
  EXPECT_EQ(getter(mem, &value), ARK_SUCCESS);
  return value;
}

Triplets band(std::size_t size, std::size_t width, double diagonal, double off) {
  Triplets matrix{size, size, {}};
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = i - std::min(i, width); j < std::min(size, i + width + 1); ++j) {
      matrix.entries.push_back({i, j, i == j ? diagonal : off});
    }
  }
  return matrix;
}

}  // namespace exprb::test
