// What the functions of an integrator do with one from a grid that has functions of t, x and u.

#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "grid/manufactured.hpp"
#include "method/refusal.hpp"
#include "support/objects.hpp"

namespace exprb::test {
namespace {

// u_t = u_xx - rate u on a ring, where the rate is the user data.
class GridHandle : public testing::Test {
 protected:
  static constexpr sunindextype kCells = 40;

  void SetUp() override {
    const double lower = 0;
    const double upper = 2 * kPi;
    ExpRBGrid grid = ExpRBGridCreate(1, &kCells, &lower, &upper, 1, context());
    ExpRBGridSetPeriodic(grid, 0);
    ExpRBGridSetReactionFn(grid, [](double, const double*, const double* w, double* r, void* data) {
      r[0] = -*static_cast<double*>(data) * w[0];
      return 0;
    });
    N_VScale(1, TestVector(exact(0, 0)), u);
    mem = ExpRBStepCreateOnGrid(grid, nullptr, nullptr, 0, u);
    ExpRBGridFree(&grid);
    ExpRBStepSetUserData(mem, &rate);
    ExpRBStepSStolerances(mem, 1e-8, 1e-8);
  }
  void TearDown() override { ExpRBStepFree(&mem); }

  static Values exact(double t, double decay) {
    const double dx = 2 * kPi / kCells;
    const double wave = std::exp(-t * std::pow(2 * std::sin(dx / 2) / dx, 2));
    Values values;
    for (int k = 0; k < kCells; ++k)
      values.push_back(std::exp(-decay) * (1 + wave * std::sin(k * dx)));
    return values;
  }

  double errorAt(double t, double decay) {
    double reached = 0;
    EXPECT_GE(ExpRBStepEvolve(mem, t, u, &reached, ARK_NORMAL), 0);
    return distance(valuesOf(u), exact(t, decay));
  }

  double rate = 2;
  TestVector u{Values(kCells)};
  void* mem = nullptr;
};

TEST_F(GridHandle, KeepsTheUserDataAndStartsAgain) {
  void* data = nullptr;
  ExpRBStepGetUserData(mem, &data);
  EXPECT_EQ(data, &rate);
  EXPECT_LT(errorAt(1, 2), 1e-7);
  double other_rate = 0.5;
  ExpRBStepSetUserData(mem, &other_rate);
  ASSERT_EQ(ExpRBStepReInit(mem, nullptr, 0, TestVector(exact(0, 0))), ARK_SUCCESS);
  EXPECT_LT(errorAt(1, 0.5), 1e-7);
  ASSERT_EQ(ExpRBStepSetDefaults(mem), ARK_SUCCESS);
  ASSERT_EQ(ExpRBStepReset(mem, 3, TestVector(exact(3, 0))), ARK_SUCCESS);
  EXPECT_LT(errorAt(4, 0.5), 1e-4);
}

TEST_F(GridHandle, TakesTolerancesConstraintsAndACheckOfDerivatives) {
  EXPECT_EQ(ExpRBStepCheckDerivatives(mem, 0, u), ARK_SUCCESS);
  ASSERT_EQ(ExpRBStepSVtolerances(mem, 1e-8, TestVector(Values(kCells, 1e-10))), ARK_SUCCESS);
  ASSERT_EQ(ExpRBStepSetConstraints(mem, TestVector(Values(kCells, 1))), ARK_SUCCESS);
  EXPECT_LT(errorAt(1, 2), 1e-7);
  const ARKEwtFn weights = [](N_Vector, N_Vector w, void* data) {
    N_VConst(1e8 * *static_cast<double*>(data), w);
    return 0;
  };
  ASSERT_EQ(ExpRBStepWFtolerances(mem, weights), ARK_SUCCESS);
  EXPECT_LT(errorAt(2, 4), 1e-7);
}

// The band lacks the corners of the periodic matrix.
TEST_F(GridHandle, TakesTheUsersLinearSolvers) {
  ExpRBStepSetEngine(mem, "shift-invert");
  SUNMatrix band = SUNBandMatrix(kCells, 1, 1, context());
  SUNLinearSolver direct = SUNLinSol_Band(u, band, context());
  ASSERT_EQ(ExpRBStepSetLinearSolver(mem, direct, band), ARK_SUCCESS);
  EXPECT_LT(errorAt(1, 2), 1e-6);
  SUNLinearSolver iterative = SUNLinSol_SPGMR(u, SUN_PREC_NONE, kCells, context());
  ASSERT_EQ(ExpRBStepSetLinearSolver(mem, iterative, nullptr), ARK_SUCCESS);
  EXPECT_LT(errorAt(2, 4), 1e-6);
  ExpRBStepFree(&mem);
  SUNLinSolFree(iterative);
  SUNLinSolFree(direct);
  SUNMatDestroy(band);
}

TEST_F(GridHandle, RefusesAnotherEquationAndLosesNothing) {
  const ARKRhsFn f = [](double, N_Vector, N_Vector, void*) { return -1; };
  const ExpRBPointwiseFn psi = [](N_Vector, N_Vector, void*) { return -1; };
  EXPECT_TRUE(refused(ExpRBStepSetReaction(mem, psi, nullptr), "ExpRBGridSetReactionFn", mem));
  EXPECT_TRUE(refused(ExpRBStepSetSource(mem, nullptr, 0), "grid", mem));
  EXPECT_TRUE(refused(ExpRBStepSetJacFn(mem, nullptr), "grid", mem));
  EXPECT_TRUE(
      refused(ExpRBStepResize(mem, TestVector(Values(3)), 1, 0, nullptr, nullptr), "grid", mem));
  EXPECT_TRUE(refused(ExpRBStepReInit(mem, f, 0, u), "f must be NULL", mem));
  EXPECT_TRUE(refused(ExpRBStepReInitSplit(mem, f, f, 0, u), "grid", mem));
  EXPECT_LT(errorAt(1, 2), 1e-7);
}

}  // namespace
}  // namespace exprb::test
