#include <gtest/gtest.h>

#include "grid/manufactured.hpp"

namespace exprb::test {
namespace {

using Eigen::VectorXd;

// u_t + (u^2 / 2)_x = u_xx / 10 has a front that moves at the speed 1 / 2.
TEST(GridFlux, MovesBurgersFrontWithOrderTwo) {
  const auto exact = [](double t, Input x, Output u) {
    u[0] = 1 / (1 + std::exp(5 * (x[0] - t / 2)));
  };
  const auto error = [&](int cells) {
    Grid grid({{cells, -0.3, 1}});
    grid.setDiffusion(0, 0.1);
    grid.setFlux([](double, int, Input, Input below, Input above, double, Output flux) {
      flux[0] = (below[0] * below[0] + above[0] * above[0]) / 4;
    });
    grid.setBoundaryData([&](double t, int, Input x, Output g) { exact(t, x, g); });
    return largest(solve(grid, grid.sample(exact), 0, 1, 1e-8) - grid.sample(exact, 1));
  };
  EXPECT_NEAR(std::log2(error(50) / error(100)), 2, 0.1);
  EXPECT_LT(error(100), 3e-4);
}

// With upwinding each cell relaxes to the one before it, so a step at the inlet gives Poisson's
// sums.
TEST(GridFlux, UpwindsFromEitherSide) {
  constexpr int kCells = 20;
  for (const bool forward : {true, false}) {
    Grid grid({{kCells, 0, 1}});
    grid.setDiffusion(0, 0);
    grid.setFlux([=](double, int, Input, Input below, Input above, double, Output flux) {
      flux[0] = forward ? below[0] : -above[0];
    });
    grid.setBoundaryData([](double, int, Input, Output g) { g[0] = 1; });
    const VectorXd end = solve(grid, VectorXd::Zero(kCells), 0, 0.5, 1e-9);
    double term = std::exp(-0.5 * kCells);
    double sum = 0;
    for (int k = 0; k < kCells; term *= 0.5 * kCells / ++k) {
      sum += term;
      EXPECT_NEAR(end[forward ? k : kCells - 1 - k], 1 - sum, 1e-7) << k;
    }
  }
}

TEST(GridFlux, CanStateTheGridsOwnDiffusion) {
  const auto run = [](bool by_function) {
    Grid grid({{5, 0.5, 1}, {4, 0, 2}});
    grid.setGeometry(EXPRB_CYLINDER);
    grid.setFaces(0, VectorXd::LinSpaced(6, 0.25, 1).cwiseSqrt());
    grid.setMaterial({}, VectorXd::LinSpaced(20, 1, 3));
    grid.setCondition(EXPRB_Y_LOWER, 0, 2, 1);
    grid.setBoundaryData([](double t, int side, Input x, Output g) { g[0] = t * side + x[1]; });
    grid.setDiffusion(0, by_function ? 0.25 : 1);
    if (by_function) {
      grid.setFlux([](double, int, Input, Input below, Input above, double distance, Output flux) {
        flux = 0.75 * (below - above) / distance;
      });
    }
    return solve(grid, VectorXd::Zero(20), 0, 0.1, 1e-10);
  };
  EXPECT_LT(largest(run(true) - run(false)), 1e-8);
}

// Cells climb the gradient of a signal that they make.
TEST(GridFlux, ConservesTheCellsOfChemotaxisWithoutDifferencesOfF) {
  Grid grid({{8, 0, 1}, {6, 0, 1}, {5, 0, 1}}, 2);
  grid.setPeriodic(1);
  grid.setCondition(EXPRB_ALL, EXPRB_ALL, 0, 1);
  grid.setReaction([](double, Input, Input u, Output r) { r[1] = u[0] - u[1]; });
  grid.setFlux([](double, int, Input, Input below, Input above, double distance, Output flux) {
    flux[0] = 15 * (below[0] + above[0]) / 2 * (above[1] - below[1]) / distance;
  });
  const VectorXd start = grid.sample(
      [](double, Input x, Output u) { u << 1 + std::cos(kPi * x[0]) / 20 + x[1] * x[2] / 50, 1; });
  Integrator integrator(grid, 0, start);
  integrator.setFixedStep(0.02);
  const VectorXd end = integrator.evolve(0.8);
  EXPECT_GT(end[0] - end[14], 2 * (start[0] - start[14]));
  EXPECT_NEAR(grid.integrate(end)[0], grid.integrate(start)[0], 1e-7);
  EXPECT_LT(integrator.get(ExpRBStepGetNumLinRhsEvals), 80);
}

TEST(GridFlux, IsNamedWhenItFailsOrDoesNotFit) {
  const ExpRBFluxFn failing = [](double, int, const double*, const double*, const double*, double,
                                 double*, void*) { return -7; };
  EXPECT_ERROR(Grid::compact({{2, 0, 1}}).call(ExpRBGridSetFluxFn, failing), "no flux function");
  Grid grid({{4, 0, 1}});
  grid.call(ExpRBGridSetFluxFn, failing);
  EXPECT_ERROR(solve(grid, VectorXd::Ones(4), 0, 1, 1e-6), "the flux returned -7");
  EXPECT_ERROR(grid.call(ExpRBGridNewMatrices, nullptr, nullptr, nullptr, nullptr),
               "no constant matrices");
  grid.call(ExpRBGridSetFluxFn, nullptr);
  EXPECT_LT(largest(solve(grid, VectorXd::Ones(4), 0, 3, 1e-8)), 1e-7);
}

}  // namespace
}  // namespace exprb::test
