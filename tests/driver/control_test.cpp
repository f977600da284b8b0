// Step control, failures, constraints and hooks.

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "driver/small_ode.hpp"

namespace exprb::test {
namespace {

void recordSteps(void* mem, std::vector<double>& steps) {
  ExpRBStepSetMonitorFn(
      mem,
      [](double, double step, N_Vector, void* data) {
        static_cast<std::vector<double>*>(data)->push_back(step);
        return 0;
      },
      &steps);
}

TEST(Control, RespectsTheFirstAndTheGreatestStep) {
  SmallOde ode(sineRhs(), {0}, 1e-4);
  std::vector<double> steps;
  recordSteps(ode, steps);
  ExpRBStepSetInitStep(ode, 0.01);
  ExpRBStepSetMaxStep(ode, 0.25);
  ExpRBStepSetStopTime(ode, 3);
  ASSERT_EQ(ode.evolve(3), ARK_TSTOP_RETURN);
  EXPECT_EQ(static_cast<long>(steps.size()), ode.get(ExpRBStepGetNumSteps));
  EXPECT_EQ(steps.front(), 0.01);
  EXPECT_NEAR(*std::max_element(steps.begin(), steps.end()), 0.25, 1e-9);
  EXPECT_GT(steps.back(), 0.1);
}

TEST(Control, KeepsTheRelativeToleranceOfAComponentThatFallsSteeply) {
  const auto exact = [](double t) { return std::exp(-t * t); };
  SmallOde ode(
      SmallOde::scalar([&](double t, double y) { return 1e4 * (exact(t) - y) - 2 * t * exact(t); }),
      {1});
  ExpRBStepSStolerances(ode, 1e-3, 1e-30);
  for (int i = 1; i <= 120; ++i) {
    ASSERT_EQ(ode.evolve(0.05 * i), ARK_SUCCESS);
    EXPECT_NEAR(ode.value() / exact(ode.t), 1, 5e-3) << ode.t;
  }
}

TEST(Control, RecoversFromAFirstStepThatIsFarTooLong) {
  SmallOde ode(sineRhs(), {0}, 1e-10);
  ExpRBStepSetInitStep(ode, 1e12);
  ASSERT_EQ(ode.evolve(1), ARK_SUCCESS) << ode.message();
  EXPECT_NEAR(ode.value(), std::sin(1), 1e-9);
}

TEST(Control, CrossesAJumpThatNoStopTimeAnnounces) {
  SmallOde ode(SmallOde::scalar([](double t, double y) { return (t > 1 ? 1 : 0) - y; }), {1});
  ASSERT_EQ(ode.evolve(2), ARK_SUCCESS) << ode.message();
  EXPECT_NEAR(ode.value(), std::exp(-2) + 1 - std::exp(-1), 1e-7);
}

TEST(Control, EveryControllerMeetsTheTolerance) {
  for (int method = ARK_ADAPT_PID; method <= ARK_ADAPT_IMEX_GUS; ++method) {
    SmallOde ode(sineRhs(), {0});
    ASSERT_EQ(ExpRBStepSetAdaptivityMethod(ode, method, 1, 0, nullptr), ARK_SUCCESS);
    ASSERT_EQ(ode.evolve(10), ARK_SUCCESS) << ode.message();
    EXPECT_NEAR(ode.value(), std::sin(10), 1e-7) << method;
  }
}

TEST(Control, TheUsersRuleChoosesTheSteps) {
  SmallOde ode(sineRhs(), {0}, 1e-4);
  ExpRBStepSetSafetyFactor(ode, 0.5);
  ExpRBStepSetAdaptivityFn(
      ode,
      [](N_Vector, double, double, double, double, double, double, double, int, int, double* next,
         void*) {
        *next = 0.04;
        return 0;
      },
      nullptr);
  ASSERT_EQ(ode.evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(ode.get(ExpRBStepGetLastStep), 0.02, 1e-12);
}

#if EXPRB_SUNDIALS_AT_LEAST(7, 3)
TEST(Control, SundialsControllersMeetTheToleranceInTheirOwnSteps) {
  std::vector<long> steps;
  for (const char* name : {"I", "PID"}) {
    SmallOde ode(sineRhs(), {0});
    ASSERT_EQ(ExpRBStepSetAdaptControllerByName(ode, name), ARK_SUCCESS);
    ASSERT_EQ(ode.evolve(10), ARK_SUCCESS) << ode.message();
    EXPECT_NEAR(ode.value(), std::sin(10), 1e-7);
    steps.push_back(ode.get(ExpRBStepGetNumSteps));
  }
  EXPECT_LT(steps[0], steps[1]);
}
#endif

TEST(Control, VectorAndFunctionTolerancesGiveTheSameWeights) {
  // With a power of two, a fused multiply-add gives the same weights as two operations.
  constexpr double kTolerance = 0x1p-20;
  SmallOde scalar(sineRhs(), {0}, kTolerance);
  SmallOde vector(sineRhs(), {0}, 1);
  SmallOde function(sineRhs(), {0}, 1);
  ExpRBStepSVtolerances(vector, kTolerance, TestVector({kTolerance}));
  ExpRBStepWFtolerances(function, [](N_Vector y, N_Vector weights, void*) {
    dataOf(weights)[0] = 1 / (kTolerance * std::abs(dataOf(y)[0]) + kTolerance);
    return 0;
  });
  for (SmallOde* ode : {&scalar, &vector, &function}) {
    ASSERT_EQ(ode->evolve(5), ARK_SUCCESS);
    EXPECT_EQ(ode->get(ExpRBStepGetNumSteps), scalar.get(ExpRBStepGetNumSteps));
    EXPECT_NEAR(ode->value(), scalar.value(), 1e-8);
  }
}

TEST(Control, ANewTableDoesNotSpoilOutputFromTheLastStep) {
  SmallOde ode(sineRhs(), {0}, 1e-10);
  ASSERT_EQ(ode.evolve(2), ARK_SUCCESS);
  const double inside = (ode.t + ode.get(ExpRBStepGetCurrentTime)) / 2;
  const long steps = ode.get(ExpRBStepGetNumSteps);
  ASSERT_EQ(ExpRBStepSetTableName(ode, "exprb32"), ARK_SUCCESS);
  ASSERT_EQ(ode.evolve(inside), ARK_SUCCESS);
  EXPECT_NEAR(ode.value(), std::sin(inside), 1e-9);
  // The steps after it are the new table's, which needs far more.
  ExpRBStepSetMaxNumSteps(ode, 100000);
  ASSERT_EQ(ode.evolve(4), ARK_SUCCESS) << ode.message();
  EXPECT_GT(ode.get(ExpRBStepGetNumSteps), 10 * steps);
}

TEST(Failure, OfARecoverableKindCutsTheStepUnlessItIsFixed) {
  for (const bool fixed : {false, true}) {
    const SmallOde::Rhs sine = sineRhs();
    std::function<bool()> refuses;
    SmallOde ode([&](double t, const double* y,
                     double* out) { return t > 1 && refuses() ? 1 : sine(t, y, out); },
                 {0});
    refuses = [&] { return ode.get(ExpRBStepGetNumStepSolveFails) < 3; };
    if (fixed) ExpRBStepSetFixedStep(ode, 0.3);
    ASSERT_EQ(ode.evolve(2), fixed ? ARK_REPTD_RHSFUNC_ERR : ARK_SUCCESS) << ode.message();
    EXPECT_EQ(ode.get(ExpRBStepGetNumStepSolveFails), fixed ? 1 : 3);
    EXPECT_NEAR(ode.t, fixed ? 0.9 : 2, 1e-12);
    EXPECT_NEAR(ode.value(), std::sin(ode.t), 1e-6);
  }
}

TEST(Failure, EndsARunWithoutASolutionSoonAndKeepsAGoodState) {
  struct Case {
    double (*f)(double, double);
    double end;
  };
  for (const Case& c : {Case{[](double, double y) { return y * y; }, 1.001},
                        {[](double, double y) { return 1e300 * y; }, 1e-290},
                        {[](double t, double) { return t > 0.5 ? NAN : 1.0; }, 0.5}}) {
    SmallOde ode(SmallOde::scalar(c.f), {1}, 1e-6);
    ExpRBStepSetMaxNumSteps(ode, -1);
    EXPECT_LT(ode.evolve(2), 0);
    EXPECT_LE(ode.t, c.end);
    EXPECT_TRUE(std::isfinite(ode.value()));
    EXPECT_LT(ode.get(ExpRBStepGetNumStepAttempts), 3000) << ode.message();
  }
}

TEST(Failure, OfEachLimitHasItsCode) {
  struct Case {
    int (*limit)(void*);
    int code;
  };
  for (const Case& c :
       {Case{[](void* m) { return ExpRBStepSetMaxNumSteps(m, 2); }, ARK_TOO_MUCH_WORK},
        {[](void* m) { return ExpRBStepSetMinStep(m, 3); }, ARK_ERR_FAILURE},
        {[](void* m) { return ExpRBStepSStolerances(m, 1e-18, 1e-18); }, ARK_TOO_MUCH_ACC},
        {[](void* m) { return ExpRBStepSetFixedStep(m, 1e-17); }, ARK_ILL_INPUT},
        {[](void* m) { return ExpRBStepSetMaxStep(m, 1e-17); }, ARK_ILL_INPUT},
        {[](void* m) { return ExpRBStepSetInitStep(m, -1); }, ARK_ILL_INPUT},
        {[](void* m) { return ExpRBStepSetStopTime(m, 0); }, ARK_ILL_INPUT}}) {
    SmallOde ode(sineRhs(), {std::sin(1)}, 1e-8, 1);
    ASSERT_EQ(c.limit(ode), ARK_SUCCESS);
    EXPECT_EQ(ode.evolve(10), c.code) << ode.message();
    ExpRBStepSetDefaults(ode);
    ASSERT_EQ(ode.evolve(10), ARK_SUCCESS) << ode.message();
    EXPECT_NEAR(ode.value(), std::sin(10), 1e-3);
  }
}

TEST(Failure, ByAnExceptionInACallbackBecomesACode) {
  SmallOde ode([](double, const double*, double*) -> int { throw std::runtime_error("mine"); },
               {0});
  EXPECT_EQ(ode.evolve(1), ARK_UNRECOGNIZED_ERROR);
  EXPECT_NE(ode.message().find("mine"), std::string::npos);
}

TEST(Constraints, HoldAtEveryStepOrEndTheRun) {
  SmallOde ode(sineRhs(), {0}, 1e-4);
  ASSERT_EQ(ExpRBStepSetConstraints(ode, TestVector({1})), ARK_SUCCESS);
  EXPECT_EQ(ode.evolve(4), ARK_CONSTR_FAIL) << ode.message();
  EXPECT_GE(ode.value(), 0);
  EXPECT_NEAR(ode.t, std::acos(-1), 1e-3);
  ExpRBStepSetConstraints(ode, nullptr);
  EXPECT_EQ(ode.evolve(4), ARK_SUCCESS) << ode.message();
}

TEST(Hooks, SeeEveryStepAndCanStopTheRun) {
  SmallOde ode(unitSlope(), {0});
  ExpRBStepSetFixedStep(ode, 1);
  ExpRBStepSetPostprocessStepFn(ode, [](double t, N_Vector y, void*) {
    dataOf(y)[0] *= 2;
    return t > 3.5 ? -1 : 0;
  });
  EXPECT_EQ(ode.evolve(9), ARK_POSTPROCESS_STEP_FAIL);
  EXPECT_EQ(ode.t, 3);
  EXPECT_NEAR(ode.value(), 14, 1e-10);
  ExpRBStepSetPostprocessStageFn(ode, [](double, N_Vector, void*) { return -1; });
  EXPECT_EQ(ode.evolve(9), ARK_POSTPROCESS_STAGE_FAIL);
}

TEST(Hooks, CannotPullTheIntegratorFromUnderTheStep) {
  SmallOde ode(sineRhs(), {0});
  ExpRBStepSetPostprocessStepFn(ode, [](double, N_Vector y, void* data) {
    SmallOde& self = *static_cast<SmallOde*>(data);
    void* mem = self;
    ExpRBStepFree(&mem);
    EXPECT_EQ(self.evolve(9), ARK_ILL_INPUT);
    EXPECT_EQ(ExpRBStepReset(self, 0, y), ARK_ILL_INPUT);
    EXPECT_EQ(ExpRBStepSetOrder(self, 2), ARK_ILL_INPUT);
    return 0;
  });
  ASSERT_EQ(ode.evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(ode.value(), std::sin(1), 1e-7);
}

}  // namespace
}  // namespace exprb::test
