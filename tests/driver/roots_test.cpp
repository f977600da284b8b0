#include <array>
#include <cmath>

#include "driver/small_ode.hpp"

namespace exprb::test {
namespace {

const double kHalfTurn = std::acos(-1);

// The roots up to t_end, with evenly spaced outputs on the way.
Values collectRoots(SmallOde& ode, double t_end, int outputs = 1) {
  Values roots;
  for (int i = 1; i <= outputs; ++i) {
    int status = 0;
    while ((status = ode.evolve(t_end * i / outputs)) == ARK_ROOT_RETURN) roots.push_back(ode.t);
    EXPECT_EQ(status, ARK_SUCCESS) << ode.message();
  }
  return roots;
}

void expectRoots(const Values& found, const Values& expected, double tolerance) {
  ASSERT_EQ(found.size(), expected.size());
  EXPECT_LT(distance(found, expected), tolerance);
}

TEST(Roots, ComeInOrderWithTheirDirections) {
  for (const double sign : {1.0, -1.0}) {
    SmallOde ode(sineRhs(), {0});
    ode.setRoots(2, [&](double, const double* y, double* g) {
      g[0] = y[0];
      g[1] = y[0] - sign / 2;
    });
    for (const auto& [time, which, way] :
         {std::tuple{1.0 / 6, 1, 1}, {5.0 / 6, 1, -1}, {1, 0, -1}}) {
      ASSERT_EQ(ode.evolve(sign * 4), ARK_ROOT_RETURN);
      EXPECT_NEAR(ode.t, sign * time * kHalfTurn, 1e-7);
      EXPECT_NEAR(ode.value(), std::sin(ode.t), 1e-7);
      std::array<int, 2> found{};
      ExpRBStepGetRootInfo(ode, found.data());
      EXPECT_EQ(found[static_cast<std::size_t>(which)], way * sign);
      EXPECT_EQ(found[static_cast<std::size_t>(1 - which)], 0);
    }
    EXPECT_EQ(ode.evolve(sign * 4), ARK_SUCCESS);
  }
}

TEST(Roots, OfTheWrongDirectionArePassedOver) {
  SmallOde ode(sineRhs(), {0});
  ode.setRoots(1, [](double, const double* y, double* g) { g[0] = y[0]; });
  const int rising = 1;
  ExpRBStepSetRootDirection(ode, &rising);
  expectRoots(collectRoots(ode, 13), {2 * kHalfTurn, 4 * kHalfTurn}, 1e-7);
}

TEST(Roots, AtTheStartDoNotCountAndAtAStepsEndCountOnce) {
  SmallOde ode(unitSlope(), {0});
  ExpRBStepSetFixedStep(ode, 0.25);
  ode.setRoots(2, [](double t, const double* y, double* g) {
    g[0] = y[0] * (1e-3 - y[0]);
    g[1] = t - 0.5;
  });
  expectRoots(collectRoots(ode, 1), {1e-3, 0.5}, 1e-12);
}

TEST(Roots, AreAllFoundInsideOneLongStep) {
  for (const int outputs : {1, 7}) {
    SmallOde ode(unitSlope(), {0});
    ExpRBStepSetFixedStep(ode, 10);
    ode.setRoots(1, [](double, const double* y, double* g) { g[0] = std::cos(10 * y[0]); });
    Values expected;
    for (int i = 0; i < 32; ++i) expected.push_back((i + 0.5) * kHalfTurn / 10);
    expectRoots(collectRoots(ode, 10, outputs), expected, 1e-10);
  }
}

TEST(Roots, CloseTogetherAreBothFound) {
  SmallOde ode(sineRhs(), {0});
  ode.setRoots(1, [](double, const double* y, double* g) { g[0] = y[0] - std::cos(1e-3); });
  expectRoots(collectRoots(ode, 3), {kHalfTurn / 2 - 1e-3, kHalfTurn / 2 + 1e-3}, 1e-4);
}

TEST(Roots, ThatAreNotNumbersEndTheRun) {
  SmallOde ode(sineRhs(), {0});
  ode.setRoots(1, [](double t, const double*, double* g) { g[0] = std::sqrt(1 - t) + 1; });
  EXPECT_EQ(ode.evolve(2), ARK_RTFUNC_FAIL);
}

// Whichever call it comes from, the run goes on after at most one error, and finds no false root.
TEST(Roots, OneInfiniteValueIsNoRoot) {
  long calls = 0;
  for (long when = 1; when == 1 || when <= calls; ++when) {
    calls = 0;
    SmallOde ode(sineRhs(), {0}, 1e-5);
    ode.setRoots(1, [&](double, const double* y, double* g) {
      g[0] = ++calls == when ? INFINITY : 0.5 - y[0];
    });
    int failures = 0;
    for (int status = 0; ode.t < 2 && failures <= 1; failures += status < 0 ? 1 : 0) {
      status = ode.evolve(2);
      if (status == ARK_ROOT_RETURN) {
        EXPECT_NEAR(ode.t, kHalfTurn / 6, 1e-4) << "call " << when;
      }
    }
    EXPECT_LE(failures, 1) << "call " << when;
  }
}

}  // namespace
}  // namespace exprb::test
