#include <gtest/gtest.h>

#include "grid/manufactured.hpp"

namespace exprb::test {
namespace {

void one(double /*t*/, Input /*x*/, Input /*u*/, Output values) { values.setOnes(); }

TEST(GridRefusals, NameWhatACompactGridLacks) {
  Grid grid = Grid::compact({{2, 0, 1}});
  EXPECT_ERROR(grid.setPeriodic(0), "ExpRBGridSetPeriodic: a compact grid takes no periodic axis");
  EXPECT_ERROR(grid.setGeometry(EXPRB_SPHERE), "a compact grid takes no geometry");
  EXPECT_ERROR(grid.setFaces(0, Eigen::Vector3d(0, 1, 3)), "a compact grid takes no uneven cells");
  EXPECT_ERROR(grid.setMaterial(Eigen::Vector2d(1, 1)), "a compact grid takes no material");
  EXPECT_ERROR(grid.setReaction(one), "a compact grid takes no reaction function");
  EXPECT_ERROR(grid.setDiffusivity(one), "a compact grid takes no diffusivity function");
  EXPECT_ERROR(grid.setInflow(0, one), "a compact grid takes no inflow function");
  EXPECT_ERROR(grid.integrate(Eigen::Vector2d(1, 1)), "compact grid");
}

TEST(GridRefusals, NameAClashInEitherOrder) {
  using Setting = void (*)(Grid&);
  const Setting sphere = [](Grid& grid) { grid.setGeometry(EXPRB_SPHERE); };
  const Setting periodic = [](Grid& grid) { grid.setPeriodic(0); };
  const Setting inflow = [](Grid& grid) { grid.setInflow(EXPRB_X_LOWER, one); };
  const Setting drift = [](Grid& grid) { grid.setVelocity(0, {1}); };
  const Setting shifted = [](Grid& grid) { grid.setFaces(0, Eigen::Vector3d(-9, 0, 1)); };
  const Setting feedback = [](Grid& grid) { grid.setCondition(EXPRB_X_LOWER, 0, -1, 1); };
  const std::vector<std::tuple<Setting, Setting, const char*>> clashes = {
      {sphere, periodic, "both periodic and the radius"},
      {sphere, inflow, "side 0 cannot both have an inflow and lie at radius 0"},
      {periodic, inflow, "side 0 cannot both have an inflow and be periodic"},
      {sphere, drift, "no velocity along its radius"},
      {sphere, shifted, "cannot begin at -9"},
      {feedback, shifted, "thinner than a cell"}};
  for (const auto& clash : clashes) {
    for (const bool swapped : {false, true}) {
      const Setting first = swapped ? std::get<1>(clash) : std::get<0>(clash);
      const Setting second = swapped ? std::get<0>(clash) : std::get<1>(clash);
      Grid grid({{2, 0, 1}});
      first(grid);
      const Eigen::VectorXd before = solve(grid, Eigen::Vector2d(1, 2), 0, 0.1, 1e-6);
      EXPECT_ERROR(second(grid), std::get<2>(clash));
      EXPECT_EQ(solve(grid, Eigen::Vector2d(1, 2), 0, 0.1, 1e-6), before);
    }
  }
}

TEST(GridRefusals, NameABadArgument) {
  EXPECT_ERROR(Grid({{0, 0, 1}}), "nodes[0] = 0");
  Grid grid({{2, 0, 1}, {1, 0, 1}, {1, 0, 1}});
  EXPECT_ERROR(grid.setPeriodic(3), "axis = 3");
  EXPECT_ERROR(grid.setGeometry(3), "geometry = 3");
  EXPECT_ERROR(grid.setGeometry(EXPRB_SPHERE), "a sphere has 1 dimension");
  EXPECT_ERROR(grid.setGeometry(EXPRB_CYLINDER), "a cylinder has 1 or 2 dimensions");
  EXPECT_ERROR(grid.setInflow(6, one), "side = 6");
  EXPECT_ERROR(grid.setFaces(0, Eigen::Vector2d(0, 1)), "count = 2");
  EXPECT_ERROR(grid.setFaces(0, Eigen::Vector3d(0, 1, 1)), "faces[1] = 1 and faces[2] = 1");
  EXPECT_ERROR(grid.setFaces(0, Eigen::Vector3d(0, NAN, 1)), "not an interval");
  EXPECT_ERROR(grid.setFaces(0, Eigen::Vector3d(0, 1, INFINITY)), "not an interval");
  EXPECT_ERROR(grid.call(ExpRBGridSetFaces, 0, 3, nullptr), "faces is NULL");
  EXPECT_ERROR(grid.setMaterial(Eigen::Vector2d(1, -1)), "entry 1 of d is -1");
  EXPECT_ERROR(grid.setMaterial({}, Eigen::Vector2d(0, 1)), "entry 0 of capacity is zero");
  EXPECT_ERROR(grid.integrate(Eigen::Vector3d::Zero()), "u has length 3");
  grid.setDiffusivity(one);
  EXPECT_ERROR(grid.call(ExpRBGridNewMatrices, nullptr, nullptr, nullptr, nullptr),
               "no constant matrices");
}

TEST(GridRefusals, NameTheFunctionThatEndsARun) {
  const auto run = [](const auto& set) {
    Grid grid({{4, 0, 1}});
    set(grid);
    solve(grid, Eigen::Vector4d::Ones(), 0, 1, 1e-6);
  };
  const auto constant = [](double value) {
    return [value](double, Input, Input, Output values) { values[0] = value; };
  };
  EXPECT_ERROR(run([&](Grid& grid) { grid.setDiffusivity(constant(-1)); }),
               "the diffusivity of species 0 is -1 at x = (0.125, 0, 0)");
  EXPECT_ERROR(run([&](Grid& grid) { grid.setDiffusivity(constant(NAN)); }), "the diffusivity");
  EXPECT_ERROR(run([&](Grid& grid) { grid.setInflow(1, constant(NAN)); }),
               "the inflow of species 0 is nan");
  const auto explosive = [](double, Input, Input u, Output q) { q[0] = 100 * std::exp(u[0]); };
  EXPECT_ERROR(run([&](Grid& grid) { grid.setInflow(1, explosive); }), "no state on side 1");
  const ExpRBLocalFn failing = [](double, const double*, const double*, double*, void*) {
    return -7;
  };
  EXPECT_ERROR(run([&](Grid& grid) { grid.call(ExpRBGridSetReactionFn, failing); }),
               "the reaction returned -7");
  EXPECT_ERROR(run([&](Grid& grid) { grid.call(ExpRBGridSetInflowFn, 0, failing); }),
               "the inflow returned -7");
}

}  // namespace
}  // namespace exprb::test
