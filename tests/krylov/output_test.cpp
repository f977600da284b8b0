// Output never changes a run, on any engine.

#include <exprb/exprbstep.h>
#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

#include <cmath>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

constexpr std::size_t kCells = 90;
constexpr double kEnd = 0.3;

// A front that invades u = 0, behind a first cell that follows cos 9t at this rate.
struct Front {
  double transfer;

  static double laplacianAt(std::size_t i, const double* u) {
    return 0.2 * kCells * kCells *
           (u[i > 0 ? i - 1 : i] - 2 * u[i] + u[i + 1 < kCells ? i + 1 : i]);
  }
  static int rhs(double t, N_Vector y, N_Vector out, void* data) {
    const double* u = dataOf(y);
    for (std::size_t i = 0; i < kCells; ++i)
      dataOf(out)[i] = laplacianAt(i, u) + 30 * u[i] * (1 - u[i]);
    dataOf(out)[0] += static_cast<Front*>(data)->transfer * (0.8 + 0.2 * std::cos(9 * t) - u[0]);
    return 0;
  }
  static int product(N_Vector x, N_Vector out, double, N_Vector y, N_Vector, void* data, N_Vector) {
    const double* v = dataOf(x);
    for (std::size_t i = 0; i < kCells; ++i) {
      dataOf(out)[i] = laplacianAt(i, v) + 30 * (1 - 2 * dataOf(y)[i]) * v[i];
    }
    dataOf(out)[0] -= static_cast<Front*>(data)->transfer * v[0];
    return 0;
  }
};

enum class Attached { kBand, kGmres, kGmresWithBand };

// The time and the state after each step, with so many outputs inside it.
Values record(const char* engine, Attached attached, double transfer, int outputs) {
  Front front{transfer};
  Values start(kCells);
  for (std::size_t i = 0; i < kCells; ++i) start[i] = std::exp(-0.02 * static_cast<double>(i * i));
  const TestVector y(start);
  const TestVector output(start);
  SUNMatrix matrix = attached == Attached::kBand ? SUNBandMatrix(kCells, 1, 1, context()) : nullptr;
  const int side = attached == Attached::kGmresWithBand ? SUN_PREC_LEFT : SUN_PREC_NONE;
  SUNLinearSolver solver = matrix != nullptr ? SUNLinSol_Band(y, matrix, context())
                                             : SUNLinSol_SPGMR(y, side, 20, context());
  void* mem = ExpRBStepCreate(Front::rhs, 0, y, context());
  ExpRBStepSetUserData(mem, &front);
  ExpRBStepSStolerances(mem, 1e-5, 1e-8);
  ExpRBStepSetEngine(mem, engine);
  ExpRBStepSetLinearSolver(mem, solver, matrix);
  if (matrix == nullptr) ExpRBStepSetJacTimes(mem, nullptr, Front::product);
  if (side == SUN_PREC_LEFT) ExpRBStepBandPrecInit(mem, kCells, 1, 1);
  Values steps;
  for (double t = 0; t < kEnd;) {
    const double before = t;
    if (ExpRBStepEvolve(mem, kEnd, y, &t, ARK_ONE_STEP) < 0) break;
    steps.push_back(t);
    steps.insert(steps.end(), dataOf(y), dataOf(y) + kCells);
    for (int i = 0; i < outputs; ++i) {
      const double part = (i + 0.37) / outputs;
      EXPECT_EQ(ExpRBStepGetDky(mem, before + part * (t - before), i % 5 == 4, output),
                ARK_SUCCESS);
    }
  }
  EXPECT_GE(steps.at(steps.size() - kCells - 1), kEnd);
  ExpRBStepFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  return steps;
}

void expectSameBits(const char* engine, Attached attached, double transfer) {
  const Values plain = record(engine, attached, transfer, 0);
  for (const int outputs : {1, 20}) {
    EXPECT_TRUE(record(engine, attached, transfer, outputs) == plain)
        << engine << ", solver " << static_cast<int>(attached) << ", transfer " << transfer << ", "
        << outputs << " outputs";
  }
}

TEST(Output, ChangesNoLaterStepWithAMatrix) {
  for (const char* engine : {"auto", "dense", "shift-invert", "contour", "chebyshev", "arnoldi"}) {
    expectSameBits(engine, Attached::kBand, 1e3);
  }
}

TEST(Output, ChangesNoLaterStepWithoutOne) {
  for (const char* engine : {"auto", "shift-invert", "chebyshev", "arnoldi"}) {
    expectSameBits(engine, Attached::kGmres, 1e3);
  }
  for (const char* engine : {"auto", "shift-invert"})
    expectSameBits(engine, Attached::kGmresWithBand, 1e3);
}

TEST(Output, ChangesNoLaterStepWithAPenalty) {
  for (const char* engine : {"auto", "shift-invert"}) {
    for (const Attached attached : {Attached::kBand, Attached::kGmresWithBand})
      expectSameBits(engine, attached, 1e17);
  }
}

}  // namespace
}  // namespace exprb::test
