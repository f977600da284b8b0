#include <gtest/gtest.h>

#include "grid/manufactured.hpp"

namespace exprb::test {
namespace {

using Eigen::VectorXd;

// 0 = v_xx - 6 t x, with v = t x^3 on the sides, from a wrong guess. The scheme's solution is
// t (x^3 - 3 x dx^2 / 4). The other species is a wave that decays by itself.
TEST(GridElliptic, FollowsItsSourceAndSidesInBothForms) {
  constexpr int kCells = 20;
  const double dx = 1.0 / kCells;
  const auto exact = [&](double t, Input x, Output u) {
    const double rate = std::pow(2 * std::sin(kPi * dx / 2) / dx, 2);
    u << std::exp(-rate * t) * std::sin(kPi * x[0]), t * x[0] * (x[0] * x[0] - 0.75 * dx * dx);
  };
  Grid grid({{kCells, 0, 1}}, 2);
  grid.setElliptic(1);
  grid.setSource([](double t, Input x, Output h) { h[1] = -6 * t * x[0]; });
  grid.setBoundaryData([](double t, int, Input x, Output g) { g[1] = t * std::pow(x[0], 3); });
  const VectorXd start =
      grid.sample([](double, Input x, Output u) { u << std::sin(kPi * x[0]), 7; });
  EXPECT_LT(largest(solve(grid, start, 0, 0.2, 1e-9) - grid.sample(exact, 0.2)), 1e-8);
  grid.setReaction([](double, Input, Input, Output) {});
  EXPECT_LT(largest(solve(grid, start, 0, 0.2, 1e-9) - grid.sample(exact, 0.2)), 1e-8);
}

// Keller and Segel's u_t = div(grad u - 30 u grad v), 0 = div grad v - v + u. A small mode with the
// eigenvalue -k of the Laplacian grows at the rate 30 k / (1 + k) - k.
TEST(GridElliptic, GivesChemotaxisItsRateOfGrowthAndKeepsItsCells) {
  constexpr int kCells = 12;
  constexpr double kSize = 1e-5;
  Grid grid({{kCells, 0, 1}, {kCells, 0, 1}}, 2);
  grid.setElliptic(1);
  grid.setCondition(EXPRB_ALL, EXPRB_ALL, 0, 1);
  grid.setReaction([](double, Input, Input u, Output r) { r[1] = u[0] - u[1]; });
  grid.setFlux([](double, int, Input, Input below, Input above, double distance, Output flux) {
    flux[0] = 30 * (below[0] + above[0]) / 2 * (above[1] - below[1]) / distance;
  });
  const VectorXd start = grid.sample([&](double, Input x, Output u) {
    u[0] = 1 + kSize * std::cos(kPi * x[0]) * std::cos(kPi * x[1]);
  });
  const VectorXd end = solve(grid, start, 0, 0.2, 1e-11);
  const double k = 2 * std::pow(2 * kCells * std::sin(kPi / 2 / kCells), 2);
  EXPECT_NEAR(std::log((end[0] - 1) / (start[0] - 1)) / 0.2, 30 * k / (1 + k) - k, 1e-3);
  EXPECT_NEAR((end[0] - 1) / (end[1] - 1), 1 + k, 1e-2);
  EXPECT_NEAR(grid.integrate(end)[0], 1, 1e-10);
}

TEST(GridElliptic, IsRefusedWhereItCannotHold) {
  EXPECT_ERROR(Grid::compact({{2, 0, 1}}).setElliptic(0), "no elliptic species");
  Grid grid({{6, 0, 1}}, 2);
  EXPECT_ERROR(grid.setElliptic(2), "species = 2");
  grid.setElliptic(1);
  SUNMatrix mass = nullptr;
  EXPECT_ERROR(grid.call(ExpRBGridNewMatrices, nullptr, nullptr, &mass, nullptr), "ExpRBStepSetId");
  grid.setCondition(EXPRB_ALL, 1, 0, 1);
  grid.setSource([](double, Input, Output h) { h[1] = 1; });
  EXPECT_ERROR(solve(grid, VectorXd::Ones(12), 0, 1, 1e-6), "singular");
}

}  // namespace
}  // namespace exprb::test
