#include <gtest/gtest.h>

#include "grid/manufactured.hpp"

namespace exprb::test {
namespace {

// A rod of ten cells, whose integrators' warnings are collected.
class GridWarnings : public testing::Test {
 protected:
  Integrator start() {
    Integrator integrator(grid, 0, Eigen::VectorXd::Ones(10));
    const ExpRBErrHandlerFn collect = [](int code, const char*, const char* function, char* message,
                                         void* data) {
      EXPECT_EQ(code, ARK_WARNING);
      static_cast<GridWarnings*>(data)->warnings.push_back(function + std::string(": ") + message);
    };
    integrator.call(ExpRBStepSetErrHandlerFn, collect, this);
    return integrator;
  }

  // The one warning of two calls of Evolve, or how many there were.
  std::string warningOf(Integrator integrator) {
    warnings.clear();
    integrator.evolve(0.5);
    integrator.evolve(1);
    return warnings.size() == 1 ? warnings[0] : std::to_string(warnings.size()) + " warnings";
  }

  Grid grid{{{10, 0, 1}}};
  std::vector<std::string> warnings;
};

#define EXPECT_WARNING(integrator, words) \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, words, warningOf(integrator))

TEST_F(GridWarnings, NameACellPecletNumberAboveTwoOnce) {
  grid.setVelocity(0, {-20});
  EXPECT_EQ(warningOf(start()), "0 warnings");
  grid.setDiffusion(0, 0.5);
  EXPECT_WARNING(start(), "Peclet number |v| dx / d = 4 along axis 0");
  EXPECT_WARNING(start(), "ExpRBGridSetFluxFn");
  grid.setMaterial(Eigen::VectorXd::LinSpaced(10, 5, 0.25));
  EXPECT_WARNING(start(), "= 8 along axis 0 at x = (0.95, 0, 0)");
  grid.setDiffusivity([](double, Input, Input, Output d) { d[0] = 3; });
  EXPECT_EQ(warningOf(start()), "0 warnings");
  grid.setBoundaryData([](double t, int, Input, Output g) { g[0] = std::cos(20 * t); });
  grid.setDiffusivity([](double t, Input, Input, Output d) { d[0] = 1 / (0.5 + 2 * t); });
  EXPECT_WARNING(start(), "Peclet");
}

// Both remedies must give the mass that the total inflow 3 brings into a closed rod.
TEST_F(GridWarnings, SayHowToStateATotalInflowBesideAVelocity) {
  const auto gain = [&] { return grid.integrate(start().evolve(1))[0] - 1; };
  grid.setVelocity(0, {2});
  grid.setCondition(EXPRB_X_LOWER, 0, 2, 1);
  grid.setCondition(EXPRB_X_UPPER, 0, -2, 1);
  grid.setBoundaryData([](double, int side, Input, Output g) { g[0] = side == 0 ? 3 : 0; });
  EXPECT_EQ(warningOf(start()), "0 warnings");
  EXPECT_NEAR(gain(), 3, 1e-3);
  grid.setInflow(EXPRB_X_LOWER, [](double, Input, Input u, Output q) { q[0] = 3 - 2 * u[0]; });
  EXPECT_WARNING(start(), "return q = J -2 u, or call ExpRBGridSetCondition with alpha = 2 and");
  EXPECT_NEAR(gain(), 3, 1e-3);
}

TEST_F(GridWarnings, SayThatALateSettingHasNoEffect) {
  const Eigen::VectorXd before = start().evolve(0.1);
  Integrator late = start();
  grid.setVelocity(0, {1});
  EXPECT_EQ(late.evolve(0.1), before);
  late.evolve(0.2);
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_PRED_FORMAT2(testing::IsSubstring,
                      "ExpRBGridSetVelocity: it was called after ExpRBStepCreateOnGrid",
                      warnings[0]);
}

TEST_F(GridWarnings, LeaveAGridAloneThatServesSeveralIntegrators) {
  Integrator first = start();
  grid.setDiffusion(0, 2);
  Integrator second = start();
  grid.setSpeciesName(0, "heat");
  EXPECT_ERROR(grid.setDiffusion(0, -1), "negative");
  EXPECT_EQ(warningOf(std::move(first)), "0 warnings");
  EXPECT_EQ(warningOf(std::move(second)), "0 warnings");
}

}  // namespace
}  // namespace exprb::test
