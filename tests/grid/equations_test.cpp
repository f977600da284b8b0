#include <gtest/gtest.h>

#include "grid/manufactured.hpp"

namespace exprb::test {
namespace {

using Eigen::VectorXd;

void expectOrderTwoInSpace(int dimensions, int cells, unsigned seeds, bool elliptic = false) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const Manufactured problem(dimensions, seed, elliptic);
    const auto error = [&](int n) {
      const Grid grid = problem.grid(n);
      const double tolerance = 0.01 / (n * n);
      return largest(solve(grid, problem.exact(grid, 0), 0, 0.1, tolerance) -
                     problem.exact(grid, 0.1));
    };
    EXPECT_NEAR(std::log2(error(cells) / error(2 * cells)), 2, dimensions == 1 ? 0.15 : 0.4)
        << "seed " << seed;
  }
}

TEST(GridEquations, HaveOrderTwoInSpaceIn1D) { expectOrderTwoInSpace(1, 64, 40); }
TEST(GridEquations, HaveOrderTwoInSpaceIn2D) { expectOrderTwoInSpace(2, 14, 10); }
TEST(GridEquations, HaveOrderTwoInSpaceIn3D) { expectOrderTwoInSpace(3, 7, 2); }

TEST(GridEquations, HaveOrderTwoInSpaceWithAnEllipticSpecies) {
  expectOrderTwoInSpace(1, 64, 20, true);
  expectOrderTwoInSpace(2, 14, 4, true);
  expectOrderTwoInSpace(3, 7, 1, true);
}

// A cylinder with moving Dirichlet data, and a reaction of t, x and u.
Grid drivenTube(double frequency) {
  Grid grid({{60, 0.5, 1.5}});
  grid.setGeometry(EXPRB_CYLINDER);
  grid.setReaction(
      [](double t, Input x, Input u, Output r) { r[0] = std::cos(x[0] + t) - u[0] * u[0]; });
  grid.setBoundaryData(
      [=](double t, int, Input, Output g) { g[0] = 1 + std::cos(frequency * t) / 2; });
  return grid;
}

void expectOrdersInTime(const Grid& grid, const std::vector<std::pair<const char*, int>>& tables) {
  const VectorXd start = solve(grid, VectorXd::Ones(60), -2, 0, 1e-11);
  const VectorXd reference = solve(grid, start, 0, 1, 1e-12);
  for (const auto& table : tables) {
    const auto error = [&](int steps) {
      Integrator integrator(grid, 0, start);
      integrator.setTable(table.first);
      integrator.setTolerances(1e-12, 1e-12);
      integrator.setFixedStep(1.0 / steps);
      return largest(integrator.evolve(1) - reference);
    };
    const int steps = table.second > 5 ? 5 : table.second > 4 ? 8 : 32;

    EXPECT_GT(std::log2(error(steps) / error(2 * steps)), table.second - 0.4) << table.first;
  }
}

TEST(GridEquations, HaveTheTablesOrderInTime) {
  expectOrdersInTime(
      drivenTube(2),
      {{"euler", 2}, {"exprb32", 3}, {"exprb43", 4}, {"exprb54s4", 5}, {"exprb6", 6}});
}

Grid radiatingTube(double frequency) {
  Grid grid = drivenTube(frequency);
  grid.setInflow(EXPRB_X_UPPER, [=](double t, Input, Input u, Output q) {
    q[0] = 2 + std::sin(frequency * t) - std::pow(u[0], 4);
  });
  return grid;
}

// Slower data would leave errors too near rounding to show an order.
TEST(GridEquations, HaveOrderSixInTimeWithANonlinearInflow) {
  expectOrdersInTime(radiatingTube(8), {{"exprb6", 6}});
}

TEST(GridEquations, HaveOrderSixInTimeWithNonlinearDiffusion) {
  Grid grid = radiatingTube(2);
  grid.setDiffusivity(
      [](double t, Input x, Input u, Output d) { d[0] = x[0] + u[0] * u[0] + std::sin(t) / 4; });
  expectOrdersInTime(grid, {{"exprb32", 3}, {"exprb6", 6}});
}

// The remainder is then largest in the cells beside the sides, and as stiff as the Jacobian.
TEST(GridEquations, HaveOrderSixInTimeWithAVaryingDiffusivityBetweenMovingValues) {
  Grid grid({{60, 0, 1}});
  grid.setBoundaryData(
      [](double t, int side, Input, Output g) { g[0] = 1 + std::sin(3 * t + side) / 2; });
  grid.setDiffusivity([](double, Input, Input u, Output d) { d[0] = 1 + u[0] * u[0]; });
  expectOrdersInTime(grid, {{"exprb6", 6}});
  grid.setDiffusivity([](double t, Input, Input, Output d) { d[0] = 1 + std::sin(t) / 2; });
  expectOrdersInTime(grid, {{"exprb6", 6}});
}

// A sphere takes up the integral of a table that jumps every hour.
TEST(GridEquations, TakeOneStepAnHourWithBreakpoints) {
  constexpr int kHours = 720;
  const auto table = [](double t) { return std::sin(std::floor(t)); };
  Grid grid({{20, 0, 1}});
  grid.setGeometry(EXPRB_SPHERE);
  grid.setDiffusivity([](double, Input x, Input, Output d) { d[0] = x[0] < 0.5 ? 0.01 : 0.1; });
  grid.setInflow(EXPRB_X_UPPER, [&](double t, Input, Input, Output q) { q[0] = table(t); });
  std::vector<double> hours;
  double supplied = 0;
  for (int hour = 0; hour < kHours; ++hour) {
    hours.push_back(hour);
    supplied += 4 * kPi * table(hour);
  }
  Integrator integrator(grid, 0, VectorXd::Zero(20));
  integrator.setTolerances(1e-6, 1e-6);
  integrator.setBreakpoints(hours);
  integrator.setStopTime(kHours);
  integrator.call(ExpRBStepSetMaxNumSteps, 800);
  EXPECT_NEAR(grid.integrate(integrator.evolve(kHours))[0], supplied, 1e-4);
}

// u = exp(-t) sin(x) for x < 1, where d = 1. Beyond, d = 1 / 100, and u and d u_x are continuous.
TEST(GridEquations, KeepOrderTwoAcrossAJumpInTheMaterial) {
  const auto exact = [](double t, Input x, Output u) {
    const double angle = 10 * (x[0] - 1);
    u[0] = std::exp(-t) *
           (x[0] < 1 ? std::sin(x[0])
                     : std::sin(1) * std::cos(angle) + 10 * std::cos(1) * std::sin(angle));
  };
  const auto error = [&](int half) {
    Grid grid({{2 * half, 0, 1.2}});
    VectorXd faces(2 * half + 1);
    faces << VectorXd::LinSpaced(half + 1, 0, 1), VectorXd::LinSpaced(half + 1, 1, 1.2).tail(half);
    grid.setFaces(0, faces);
    grid.setDiffusivity([](double, Input x, Input, Output d) { d[0] = x[0] < 1 ? 1 : 0.01; });
    grid.setBoundaryData([&](double t, int, Input x, Output g) { exact(t, x, g); });
    return largest(solve(grid, grid.sample(exact), 0, 1, 1e-8) - grid.sample(exact, 1));
  };
  EXPECT_NEAR(std::log2(error(40) / error(80)), 2, 0.1);
  EXPECT_LT(error(80), 1e-3);
}

// With the capacities 1 and 4, the conductivities 1 and 1 / 4 and a joint at x = 1, u = exp(-t)
// sin(x) goes on as a wave of number 4 with the same flux. The three ways to state that must agree.
TEST(GridEquations, TakeAMaterialWithACapacity) {
  const auto exact = [](double t, Input x, Output u) {
    u[0] = std::exp(-t) * std::sin(x[0] < 1 ? x[0] : 4 * x[0] - 3);
  };
  Grid grid({{200, 0, 2}});
  const VectorXd capacity = grid.sample([](double, Input x, Output c) { c[0] = x[0] < 1 ? 1 : 4; });
  grid.setMaterial(capacity.cwiseInverse(), capacity);
  grid.setCondition(EXPRB_X_UPPER, 0, 0, 0.25);
  grid.setBoundaryData(
      [](double t, int side, Input, Output g) { g[0] = side * std::exp(-t) * std::cos(5); });
  const VectorXd end = solve(grid, grid.sample(exact), 0, 1, 1e-9);
  EXPECT_LT(largest(end - grid.sample(exact, 1)), 2e-4);
  grid.setInflow(EXPRB_X_UPPER,
                 [](double t, Input, Input, Output q) { q[0] = std::exp(-t) * std::cos(5); });
  EXPECT_LT(largest(solve(grid, grid.sample(exact), 0, 1, 1e-9) - end), 1e-8);
  grid.setDiffusivity([](double, Input x, Input, Output d) { d[0] = x[0] < 1 ? 1 : 0.25; });
  EXPECT_LT(largest(solve(grid, grid.sample(exact), 0, 1, 1e-9) - end), 1e-8);
}

TEST(GridEquations, ConserveWhatFlowsIn) {
  Grid grid({{12, 0, 1}, {7, 0, 3}}, 2);
  grid.setGeometry(EXPRB_CYLINDER);
  grid.setFaces(0, VectorXd::LinSpaced(13, 0, 1).cwiseSqrt());
  grid.setPeriodic(1);
  grid.setVelocity(EXPRB_ALL, {0, 0.5});
  grid.setCrossDiffusion(0, 1, 0.1);
  grid.setDiffusivity([](double, Input x, Input u, Output d) {
    d << (x[0] < 0.5 ? 9 : 1) + u[1] * u[1], 1 + x[1];
  });
  grid.setInflow(EXPRB_ALL,
                 [](double t, Input, Input u, Output q) { q << 2 * t - u[0] * u[0], u[0] * u[0]; });
  const VectorXd start = grid.sample([](double, Input x, Output u) { u << 1 + x[0] * x[1], 0; });
  EXPECT_NEAR(grid.integrate(VectorXd::Ones(start.size()))[1], 3 * kPi, 1e-13);
  const double gain = grid.integrate(solve(grid, start, 0, 1, 1e-9) - start).sum();
  EXPECT_NEAR(gain, 6 * kPi, 1e-7);
}

// Barenblatt's solution of u_t = (u u_x)_x, whose front runs into u = 0. It ends with the slope
// 0.2, and must be right within a cell.
TEST(GridEquations, MoveAFrontIntoAVanishingDiffusivity) {
  const auto exact = [](double t, Input x, Output u) {
    u[0] = std::max(1 - x[0] * x[0] / (6 * std::cbrt(t * t)), 0.0) / std::cbrt(t);
  };
  Grid grid({{100, 0, 6}});
  grid.setCondition(EXPRB_ALL, 0, 0, 1);
  grid.setDiffusivity([](double, Input, Input u, Output d) { d[0] = std::max(u[0], 0.0); });
  EXPECT_LT(largest(solve(grid, grid.sample(exact, 1), 1, 8, 1e-5) - grid.sample(exact, 8)),
            0.2 * 0.06);
}

// u = max(t - x, 0) solves u_t = (u u_x)_x, with the value t and the inflow t at x = 0.
TEST(GridEquations, FeedAVanishingDiffusivityFromASide) {
  const auto exact = [](double t, Input x, Output u) { u[0] = std::max(t - x[0], 0.0); };
  Grid grid({{100, 0, 2}});
  grid.setDiffusivity([](double, Input, Input u, Output d) { d[0] = std::max(u[0], 0.0); });
  grid.setBoundaryData([&](double t, int, Input x, Output g) { exact(t, x, g); });
  EXPECT_LT(largest(solve(grid, grid.sample(exact), 0, 1, 1e-5) - grid.sample(exact, 1)), 0.01);
  grid.setInflow(EXPRB_X_LOWER, [](double t, Input, Input u, Output q) { q[0] = 2 * t - u[0]; });
  EXPECT_LT(largest(solve(grid, grid.sample(exact), 0, 1, 1e-5) - grid.sample(exact, 1)), 0.01);
}

// The steady state is a straight line, from u = 0 to the root w of w = strength (1 - w^4), in any
// unit of u.
TEST(GridEquations, BalanceRadiationOfAnyStrengthAndUnit) {
  for (const double unit : {1e-12, 1.0, 1e9}) {
    for (const double strength : {1e-2, 1.0, 1e4, 1e10}) {
      double w = 1;
      for (int n = 0; n < 50; ++n)
        w -= (w - strength * (1 - std::pow(w, 4))) / (1 + 4 * strength * std::pow(w, 3));
      Grid grid({{20, 0, 1}});
      grid.setInflow(EXPRB_X_UPPER, [=](double, Input, Input u, Output q) {
        q[0] = unit * strength * (1 - std::pow(u[0] / unit, 4));
      });
      Integrator integrator(grid, 0, VectorXd::Zero(20));
      integrator.setTolerances(1e-7, 1e-9 * unit);
      const VectorXd line = grid.sample([&](double, Input x, Output u) { u[0] = w * x[0]; });
      EXPECT_LT(largest(integrator.evolve(20) / unit - line), 1e-6) << unit << ", " << strength;
    }
  }
}

// The steady state is a straight line from u = 1 to the positive root w of 1 - w = 50 w / (K + w).
// The other root lies behind the pole at -K.
TEST(GridEquations, BalanceAnUptakeThatSaturates) {
  for (const double k : {1e-1, 1e-3, 1e-6}) {
    Grid grid({{20, 0, 1}});
    grid.setBoundaryData([](double, int, Input, Output g) { g[0] = 1; });
    grid.setInflow(EXPRB_X_UPPER,
                   [=](double, Input, Input u, Output q) { q[0] = -50 * u[0] / (k + u[0]); });
    const double w = 2 * k / (49 + k + std::sqrt((49 + k) * (49 + k) + 4 * k));
    const VectorXd line =
        grid.sample([&](double, Input x, Output u) { u[0] = 1 + (w - 1) * x[0]; });
    EXPECT_LT(largest(solve(grid, VectorXd::Ones(20), 0, 10, 1e-7) - line), 1e-6) << k;
  }
}

// The steady state is a straight line from u = 0 to the root w of w = 20 (0.7 - w). The inflow is
// the small difference of two terms, whose rounding keeps Newton's method from converging fully.
TEST(GridEquations, BalanceAnInflowInSinglePrecision) {
  Grid grid({{20, 0, 1}});
  grid.setInflow(EXPRB_X_UPPER, [](double, Input, Input u, Output q) {
    q[0] = 20 * (100.7 - static_cast<float>(100 + u[0]));
  });
  const VectorXd line = grid.sample([](double, Input x, Output u) { u[0] = 2 * x[0] / 3; });
  EXPECT_LT(largest(solve(grid, VectorXd::Zero(20), 0, 10, 1e-3) - line), 1e-3);
}

// This d is -1e-16 at x = 1, so nothing flows in whatever the slope there.
TEST(GridEquations, TakeADiffusivityThatVanishesOnASide) {
  Grid grid({{20, 1, 2}});
  grid.setDiffusivity([](double, Input x, Input, Output d) { d[0] = -std::sin(kPi * x[0]); });
  grid.setCondition(EXPRB_ALL, 0, 0, 1);
  grid.setBoundaryData([](double, int, Input, Output g) { g[0] = 1; });
  const VectorXd end = solve(grid, VectorXd::LinSpaced(20, 0, 1), 0, 20, 1e-7);
  EXPECT_LT(largest(end - VectorXd::Constant(20, 0.5)), 1e-6);
}

// The second species stays in its cell, and gains there what the first one loses.
TEST(GridEquations, TakeAnInflowOfASpeciesThatDoesNotDiffuse) {
  Grid grid({{10, 0, 1}}, 2);
  grid.setDiffusion(1, 0);
  grid.setInflow(EXPRB_ALL, [](double, Input, Input u, Output q) { q << -u[0], u[0]; });
  const VectorXd end =
      solve(grid, grid.sample([](double, Input, Output u) { u[0] = 1; }), 0, 20, 1e-8);
  VectorXd expected = VectorXd::Zero(20);
  expected[1] = expected[19] = 5;
  EXPECT_LT(largest(end - expected), 1e-6);
}

// A sine is an eigenvector of the periodic second difference, even on one or two cells.
TEST(GridEquations, JoinPeriodicSidesOfAnyLength) {
  for (const int cells : {1, 2, 3, 16}) {
    Grid grid({{cells, 0, 1}});
    grid.setPeriodic(0);
    grid.setBoundaryData([](double, int, Input, Output) { ADD_FAILURE() << "g was called"; });
    const VectorXd start =
        grid.sample([](double, Input x, Output u) { u[0] = std::sin(2 * kPi * x[0] + 1); });
    const VectorXd expected =
        std::exp(-0.05 * std::pow(2 * cells * std::sin(kPi / cells), 2)) * start;
    EXPECT_LT(largest(solve(grid, start, 0, 0.05, 1e-9) - expected), 1e-8) << cells;
    grid.setDiffusivity([](double, Input, Input, Output d) { d[0] = 1; });
    EXPECT_LT(largest(solve(grid, start, 0, 0.05, 1e-9) - expected), 1e-8) << cells;
  }
}

// The grid's increments are too small for it, so the integrator must take its own differences.
TEST(GridEquations, TakeAStiffReactionInSinglePrecision) {
  Grid grid({{30, 0, 1}});
  grid.setPeriodic(0);
  grid.setReaction([](double t, Input, Input u, Output r) {
    r[0] = -1e4 * (static_cast<float>(u[0]) - 2 - std::sin(t)) + std::cos(t);
  });
  Integrator integrator(grid, 0, VectorXd::Constant(30, 2));
  integrator.setTolerances(1e-4, 1e-4);
  EXPECT_LT(largest(integrator.evolve(3) - VectorXd::Constant(30, 2 + std::sin(3))), 3e-4);
  EXPECT_LT(integrator.get(ExpRBStepGetNumSteps), 100);
}

TEST(GridEquations, NeedNoDifferencesOfTheWholeRightHandSide) {
  const Manufactured problem(2, 3);
  Grid grid = problem.grid(12);
  grid.setDiffusivity([](double, Input, Input u, Output d) { d = u; });
  Integrator integrator(grid, 0, problem.exact(grid, 0));
  integrator.setFixedStep(0.01);
  integrator.evolve(0.4);
  EXPECT_LT(integrator.get(ExpRBStepGetNumLinRhsEvals), 40);
}

}  // namespace
}  // namespace exprb::test
