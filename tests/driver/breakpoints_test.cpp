#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <random>

#include "driver/small_ode.hpp"

namespace exprb::test {
namespace {

// A table with an entry for each hour, joined by straight lines or held until the next.
struct HourlyTable {
  HourlyTable(std::size_t hours, double hour_length, bool has_jumps)
      : hour(hour_length), jumps(has_jumps) {
    std::mt19937 random(static_cast<unsigned>(hours));
    for (std::size_t j = 0; j <= hours + 1; ++j) {
      times.push_back(static_cast<double>(j) * hour);
      values.push_back(8 + 5 * std::sin(static_cast<double>(j) / 4) +
                       std::uniform_real_distribution(-1.0, 1.0)(random));
    }
  }
  double slope(std::size_t j) const { return jumps ? 0 : (values[j + 1] - values[j]) / hour; }
  double operator()(double t) const {
    const auto j = std::min(static_cast<std::size_t>(t / hour), times.size() - 2);
    return values[j] + slope(j) * (t - times[j]);
  }
  // Of y' = rate (table - y), from y at the start of hour j to its end.
  double advance(double y, std::size_t j, double rate) const {
    const double lag = slope(j) / rate;
    return values[j] + slope(j) * hour - lag + (y - values[j] + lag) * std::exp(-rate * hour);
  }
  int setOn(void* mem) const {
    return ExpRBStepSetBreakpoints(mem, static_cast<int>(times.size()), times.data());
  }

  double hour;
  bool jumps;
  Values times, values;
};

constexpr std::size_t kMonth = 720;

TEST(Breakpoints, TakeOneStepAnHourAsAnOde) {
  for (const double hour : {3600.0, 1.0 / 24, 0.1}) {
    for (const bool jumps : {false, true}) {
      const HourlyTable table(kMonth, hour, jumps);
      const double rate = 0.7 / hour;
      SmallOde ode(SmallOde::scalar([&](double t, double y) { return rate * (table(t) - y); }), {8},
                   1e-6);
      ASSERT_EQ(table.setOn(ode), ARK_SUCCESS);
      ExpRBStepSetMaxNumSteps(ode, -1);
      ASSERT_EQ(ode.evolve(table.times[kMonth]), ARK_SUCCESS);
      double exact = 8;
      for (std::size_t j = 0; j < kMonth; ++j) exact = table.advance(exact, j, rate);
      EXPECT_NEAR(ode.value(), exact, 1e-5);
      EXPECT_LT(ode.get(ExpRBStepGetNumStepAttempts), 800) << hour << " " << jumps;
    }
  }
}

// A rod whose ends both follow the table. Its sine modes give the exact solution.
TEST(Breakpoints, TakeOneStepAnHourAsABoundaryValueProblem) {
  constexpr sunindextype kNodes = 39;
  constexpr double kCoupling = 20.0 / 3600;
  for (const bool jumps : {false, true}) {
    HourlyTable table(kMonth, 3600, jumps);
    SUNMatrix a0 = SUNBandMatrix(kNodes, 1, 1, context());
    SUNMatZero(a0);
    for (sunindextype i = 0; i < kNodes; ++i) {
      SM_ELEMENT_B(a0, i, i) = -2 * kCoupling;
      if (i > 0) SM_ELEMENT_B(a0, i, i - 1) = SM_ELEMENT_B(a0, i - 1, i) = kCoupling;
    }
    const TestVector u(Values(kNodes, 8));
    void* mem = ExpRBStepCreateIBVP(a0, 0, u, context());
    SUNMatDestroy(a0);
    ExpRBStepSetUserData(mem, &table);
    const auto c = [](N_Vector g, N_Vector out, void*) {
      N_VConst(0, out);
      dataOf(out)[0] = dataOf(out)[kNodes - 1] = kCoupling * dataOf(g)[0];
      return 0;
    };
    const auto g = [](double t, int, N_Vector out, void* data) {
      dataOf(out)[0] = (*static_cast<HourlyTable*>(data))(t);
      return 0;
    };
    ExpRBStepSetBoundaryProduct(mem, c, TestVector({0}), g, 0);
    ExpRBStepSStolerances(mem, 1e-6, 1e-6);
    ExpRBStepSetMaxNumSteps(mem, -1);
    table.setOn(mem);
    double t = 0;
    ASSERT_EQ(ExpRBStepEvolve(mem, table.times[kMonth], u, &t, ARK_NORMAL), ARK_SUCCESS);
    double first_node = 0;
    for (int mode = 1; mode <= kNodes; mode += 2) {
      const double angle = std::acos(-1.0) * mode / (kNodes + 1);
      const double rate = 2 * kCoupling * (1 - std::cos(angle));
      double y = 8;
      for (std::size_t j = 0; j < kMonth; ++j) y = table.advance(y, j, rate);
      first_node += y * 2 / (kNodes + 1) / std::tan(angle / 2) * std::sin(angle);
    }
    EXPECT_NEAR(dataOf(u)[0], first_node, 3e-5);
    long attempts = 0;
    ExpRBStepGetNumStepAttempts(mem, &attempts);
    EXPECT_LT(attempts, 800) << jumps;
    ExpRBStepFree(&mem);
  }
}

Values endsOfSteps(SmallOde& ode, double t_end) {
  Values ends;
  ExpRBStepSetStopTime(ode, t_end);
  while (ode.t != t_end && ode.evolve(t_end, ARK_ONE_STEP) >= 0) ends.push_back(ode.t);
  return ends;
}

TEST(Breakpoints, SplitFixedStepsInBothDirectionsAndAfterAReset) {
  SmallOde ode(unitSlope(), {0});
  const Values times = {-1, 0, 0.3, 0.4, 0.4, 0.5 + 1e-16, 1, 7};
  ExpRBStepSetBreakpoints(ode, static_cast<int>(times.size()), times.data());
  ExpRBStepSetFixedStep(ode, 0.25);
  EXPECT_EQ(endsOfSteps(ode, 1), Values({0.25, 0.3, 0.4, 0.5 + 1e-16, 0.75, 1}));
  ExpRBStepReset(ode, 1, ode.y);
  ExpRBStepSetStepDirection(ode, -1);
  EXPECT_EQ(endsOfSteps(ode, 0), Values({0.75, 0.5 + 1e-16, 0.4, 0.3, 0.25, 0}));
  EXPECT_NEAR(ode.value(), 0, 12 * 2e-15);  // The rounding of twelve steps.
}

TEST(Breakpoints, CountInsideAStepThatHasOvershotTheOutput) {
  double slope = 1;
  SmallOde ode(SmallOde::scalar([&](double t, double) { return t > 1.01 ? slope : 1; }), {0});
  ExpRBStepSetInitStep(ode, 5);
  ASSERT_EQ(ode.evolve(1), ARK_SUCCESS);
  slope = -1;
  const double time = 1.01;
  ExpRBStepSetBreakpoints(ode, 1, &time);
  ASSERT_EQ(ode.evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(ode.value(), 0.02, 1e-9);
}

TEST(Breakpoints, RefuseBadListsAndKeepTheOldOne) {
  SmallOde ode(unitSlope(), {0});
  ExpRBStepSetFixedStep(ode, 1);
  EXPECT_EQ(ExpRBStepSetBreakpoints(ode, 2, Values({0.75, 0.5}).data()), ARK_SUCCESS);
  EXPECT_EQ(ExpRBStepSetBreakpoints(ode, -1, nullptr), ARK_ILL_INPUT);
  EXPECT_EQ(ExpRBStepSetBreakpoints(ode, 1, nullptr), ARK_ILL_INPUT);
  EXPECT_EQ(ExpRBStepSetBreakpoints(ode, 1, Values({std::nan("")}).data()), ARK_ILL_INPUT);
  EXPECT_EQ(ExpRBStepSetBreakpoints(ode, 3, Values({1, 3, 2}).data()), ARK_ILL_INPUT);
  EXPECT_NE(ode.message().find("times[2]"), std::string::npos);
  EXPECT_EQ(endsOfSteps(ode, 1), Values({0.5, 0.75, 1}));
}

}  // namespace
}  // namespace exprb::test
