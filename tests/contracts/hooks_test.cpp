// The hooks of SUNDIALS 7.7 and later. This uses ARKODE's names only, and passes on ARKODE itself.

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <gtest/gtest.h>
#include <sundials/sundials_stepper.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

// An explicit program turns stiff on exprb's way to t = 3, and then takes exponential steps too.
enum class Kind { kImplicit, kImplicitFixed, kExplicit, kExplicitStiff, kFixedTable };

// y' = cos t - rate (y - sin t), whose solution is sin t.
struct Hooked {
  using Hook = std::function<void(double t, N_Vector y)>;

  explicit Hooked(Kind kind, SUNContext own_context = context())
      : rate(kind == Kind::kExplicitStiff ? 2000 : 1) {
    if (kind == Kind::kImplicit || kind == Kind::kImplicitFixed) {
      mem = ARKStepCreate(nullptr, rhs, 0, y, own_context);
      solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, own_context);
      ARKodeSetLinearSolver(mem, solver, nullptr);
    } else {
      mem = ERKStepCreate(rhs, 0, y, own_context);
    }
    if (kind == Kind::kFixedTable) ERKStepSetTableNum(mem, ARKODE_ZONNEVELD_5_3_4);
    if (kind == Kind::kFixedTable || kind == Kind::kImplicitFixed) {
      ARKodeSetFixedStep(mem, 1.0 / 256);
    }
    ARKodeSetUserData(mem, this);
    ARKodeSStolerances(mem, 1e-7, 1e-7);
    ARKodeSetMaxNumSteps(mem, 100000);
  }
  Hooked(const Hooked&) = delete;
  Hooked& operator=(const Hooked&) = delete;
  ~Hooked() {
    ARKodeFree(&mem);
    SUNLinSolFree(solver);
  }

  template <Hook Hooked::*Member>
  static int call(double t, N_Vector y, void* self) {
    const Hook& hook = static_cast<Hooked*>(self)->*Member;
    if (hook) hook(t, y);
    return 0;
  }
  static int rhs(double t, N_Vector y, N_Vector out, void* self) {
    dataOf(out)[0] = std::cos(t) - static_cast<Hooked*>(self)->rate * (dataOf(y)[0] - std::sin(t));
    return call<&Hooked::in_rhs>(t, y, self);
  }

  void setPostStep(Hook hook) {
    post_step = std::move(hook);
    ARKodeSetPostStepFn(mem, [](double time, N_Vector state, long, void* self) {
      return call<&Hooked::post_step>(time, state, self);
    });
  }
  void setPostprocessing(Hook of_stage, Hook of_step) {
    stage = std::move(of_stage);
    step = std::move(of_step);
    ARKodeSetPostprocessStageFn(mem, call<&Hooked::stage>);
    ARKodeSetPostprocessStepFn(mem, call<&Hooked::step>);
  }
  void setPreRhs(Hook hook) {
    pre_rhs = std::move(hook);
    EXPECT_EQ(ARKodeSetPreRhsFn(mem, call<&Hooked::pre_rhs>), ARK_SUCCESS);
  }

  void evolve(double t_out, int task = ARK_NORMAL) {
    ASSERT_GE(ARKodeEvolve(mem, t_out, y, &t, task), 0);
    EXPECT_NEAR(dataOf(y)[0], std::sin(t), 1e-4);
  }
  template <typename Value>
  Value get(int (*getter)(void*, Value*)) const {
    Value value{};
    EXPECT_EQ(getter(mem, &value), ARK_SUCCESS);
    return value;
  }
  std::pair<int, int> stageIndex() const {
    std::pair index{-1, -1};
    EXPECT_EQ(ARKodeGetStageIndex(mem, &index.first, &index.second), ARK_SUCCESS);
    return index;
  }

  TestVector y{{0}};
  double t = 0;
  double rate;
  void* mem = nullptr;
  SUNLinearSolver solver = nullptr;
  Hook in_rhs, post_step, stage, step, pre_rhs;
};

using Hooks = testing::TestWithParam<Kind>;
INSTANTIATE_TEST_SUITE_P(, Hooks,
                         testing::Values(Kind::kImplicit, Kind::kImplicitFixed, Kind::kExplicit,
                                         Kind::kExplicitStiff, Kind::kFixedTable));

TEST_P(Hooks, ThePostStepFunctionStillFindsTheStepsStart) {
  Hooked run(GetParam());
  double last_t = 0;
  double last_y = 0;
  long steps = 0;
  run.setPostStep([&](double t, N_Vector y) {
    EXPECT_EQ(run.get(ARKodeGetLastTime), std::exchange(last_t, t));
    EXPECT_EQ(dataOf(run.get(ARKodeGetLastState))[0], std::exchange(last_y, dataOf(y)[0]));
    EXPECT_EQ(run.get(ARKodeGetNumSteps), steps++);
    EXPECT_EQ(run.get(ARKodeGetCurrentTime), t);
  });
  run.evolve(3);
  EXPECT_EQ(run.get(ARKodeGetNumSteps), steps);
  EXPECT_EQ(run.get(ARKodeGetLastTime), last_t);
}

// A stop time inside the step that was taken may be refused.
TEST_P(Hooks, ThePostStepFunctionsTimesIncreaseAcrossALateStopTime) {
  Hooked run(GetParam());
  Values times;
  run.setPostStep([&](double t, N_Vector) { times.push_back(t); });
  for (const double t_out : {0.7, 1.4, 2.1}) {
    run.evolve(t_out);
    const double stop = t_out + 0.01;
    if (ARKodeSetStopTime(run.mem, stop) != ARK_SUCCESS) continue;
    run.evolve(stop);
    EXPECT_NEAR(times.back(), stop, 1e-12);
  }
  run.evolve(3);
  EXPECT_EQ(std::adjacent_find(times.begin(), times.end(), std::greater_equal()), times.end());
}

TEST_P(Hooks, TheStageIndexStaysBelowTheCountFromInit) {
  Hooked run(GetParam());
  ASSERT_EQ(ARKodeInit(run.mem), ARK_SUCCESS);
  const int count = run.stageIndex().second;
  run.in_rhs = [&](double, N_Vector) {
    const auto [index, stages] = run.stageIndex();
    EXPECT_EQ(stages, count);
    EXPECT_TRUE(index >= 0 && index < count) << index;
  };
  run.evolve(3);
}

TEST_P(Hooks, EachStepHasALastStageAndTheRunAFirst) {
  Hooked run(GetParam());
  bool had_first = false;
  bool had_last = false;
  run.in_rhs = [&](double, N_Vector) {
    const auto [index, stages] = run.stageIndex();
    had_first = had_first || index == 0;
    had_last = had_last || index == stages - 1;
    EXPECT_TRUE(had_first);
  };
  run.setPostStep([&](double t, N_Vector) { EXPECT_TRUE(std::exchange(had_last, false)) << t; });
  run.evolve(3);
}

TEST_P(Hooks, ThePostprocessingFunctionsSeeTheCurrentTimeAndState) {
  Hooked run(GetParam());
  long calls = 0;
  const auto check = [&](double t, N_Vector y) {
    ++calls;
    EXPECT_EQ(run.get(ARKodeGetCurrentTime), t);
    EXPECT_EQ(dataOf(run.get(ARKodeGetCurrentState))[0], dataOf(y)[0]);
  };
  run.setPostprocessing(check, check);
  run.evolve(1);
  EXPECT_GT(calls, run.get(ARKodeGetNumSteps));
}

TEST_P(Hooks, TheVectorOfTheLastStateStaysCurrent) {
  Hooked run(GetParam());
  N_Vector kept = run.get(ARKodeGetLastState);
  for (int step = 0; step < 5; ++step) {
    run.evolve(3, ARK_ONE_STEP);
    EXPECT_EQ(dataOf(kept)[0], dataOf(run.y)[0]);
  }
  dataOf(run.y)[0] = 7;
  ARKodeReset(run.mem, 1, run.y);
  EXPECT_EQ(dataOf(kept)[0], 7);
}

TEST_P(Hooks, AHookMayRemoveAllHooksAndAddOthers) {
  for (int remover = 0; remover < 4; ++remover) {
    Hooked run(GetParam());
    bool removed = false;
    long later_calls = 0;
    const auto hook = [&](int number) {
      return [&, number](double t, N_Vector) {
        EXPECT_FALSE(removed);
        if (number != remover || t < 0.5) return;
        removed = true;
        EXPECT_EQ(ARKodeSetPreRhsFn(run.mem, nullptr), ARK_SUCCESS);
        EXPECT_EQ(ARKodeSetPostprocessStageFn(run.mem, nullptr), ARK_SUCCESS);
        EXPECT_EQ(ARKodeSetPostprocessStepFn(run.mem, nullptr), ARK_SUCCESS);
        EXPECT_EQ(ARKodeSetPostStepFn(run.mem, nullptr), ARK_SUCCESS);
        if (number != 0) run.setPreRhs([&](double, N_Vector) { ++later_calls; });
      };
    };
    run.setPreRhs(hook(0));
    run.setPostprocessing(hook(1), hook(2));
    run.setPostStep(hook(3));
    run.evolve(3);
    EXPECT_TRUE(removed);
    EXPECT_EQ(later_calls > 0, remover != 0);
  }
}

// For each call: s for the stage hook, p for the step's, r for the pre-RHS hook, and the index.
std::string callsOfTwoFixedSteps(ARKODE_ERKTableID table) {
  Hooked run(Kind::kFixedTable);
  ERKStepSetTableNum(run.mem, table);
  std::string calls;
  double latest = 0;
  const auto note = [&](char hook) {
    return [&, hook](double t, N_Vector) {
      if (t < latest) return;  // exprb goes back to the step's start to test for stiffness.
      latest = t;
      calls += hook + std::to_string(run.stageIndex().first);
    };
  };
  run.setPostprocessing(note('s'), note('p'));
  run.setPreRhs(note('r'));
  run.evolve(1, ARK_ONE_STEP);
  calls += ' ';
  run.evolve(1, ARK_ONE_STEP);
  return calls;
}

TEST(ExplicitHooks, KnowTheirStageAndTheStepsHookTakesALastStageThatIsTheResult) {
  EXPECT_EQ(callsOfTwoFixedSteps(ARKODE_KNOTH_WOLKE_3_3), "r0s1r1s2r2p2 r0s1r1s2r2p2");
  EXPECT_EQ(callsOfTwoFixedSteps(ARKODE_BOGACKI_SHAMPINE_4_2_3), "r0s1r1s2r2p3r3 s1r1s2r2p3r3");
}

TEST(ExplicitHooks, TheStepIsPostprocessedInEachAttempt) {
  Hooked run(Kind::kExplicit);
  ARKodeSetInitStep(run.mem, 2);
  long calls = 0;
  run.setPostprocessing(nullptr, [&](double, N_Vector) { ++calls; });
  run.evolve(3);
  EXPECT_GT(run.get(ARKodeGetNumErrTestFails), 0);
  EXPECT_EQ(calls, run.get(ARKodeGetNumStepAttempts));
}

TEST(ExplicitHooks, TheFirstGrowthIsTheUsers) {
  Hooked run(Kind::kExplicit);
  ARKodeSetInitStep(run.mem, 1e-9);
  ARKodeSetMaxFirstGrowth(run.mem, 150);
  run.evolve(1, ARK_ONE_STEP);
  EXPECT_NEAR(run.get(ARKodeGetCurrentStep), 150e-9, 1e-15);
}

// A context whose errors and warnings can be read.
class Messages {
 public:
  Messages() {
    SUNContext_Create(SUN_COMM_NULL, &context_);
    SUNContext_GetLogger(context_, &logger_);
    SUNLogger_SetErrorFilename(logger_, "stderr");
    SUNLogger_SetWarningFilename(logger_, "stderr");
    testing::internal::CaptureStderr();
  }
  Messages(const Messages&) = delete;
  Messages& operator=(const Messages&) = delete;
  ~Messages() {
    testing::internal::GetCapturedStderr();
    SUNContext_Free(&context_);
  }

  operator SUNContext() const { return context_; }
  // Those since the last call.
  std::string take() const {
    SUNLogger_Flush(logger_, SUN_LOGLEVEL_ALL);
    std::string text = testing::internal::GetCapturedStderr();
    testing::internal::CaptureStderr();
    return text;
  }

 private:
  SUNContext context_ = nullptr;
  SUNLogger logger_ = nullptr;
};

TEST(Tables, ThatAreUnknownOrCannotAdaptAreRefused) {
  const Messages messages;
  Hooked implicit(Kind::kImplicit, messages);
  EXPECT_EQ(ARKStepSetTableName(implicit.mem, "ARKODE_SDIRK_2_1", "ARKODE_ERK_NONE"),
            ARK_ILL_INPUT);
  EXPECT_EQ(ARKStepSetTableName(implicit.mem, "ARKODE_BACKWARD_EULER_1_1", "ARKODE_ERK_NONE"), 0);
  EXPECT_EQ(ARKodeInit(implicit.mem), ARK_ILL_INPUT);
  for (const double fixed_step : {0.0, 0.1}) {
    Hooked run(Kind::kExplicit, messages);
    ERKStepSetTableNum(run.mem, ARKODE_FORWARD_EULER_1_1);
    ARKodeSetFixedStep(run.mem, fixed_step);
    EXPECT_EQ(ARKodeInit(run.mem), fixed_step == 0 ? ARK_ILL_INPUT : ARK_SUCCESS);
  }
}

// ARKODE does not repeat the name.
TEST(Tables, APercentSignInANameIsNotGarbled) {
  const Messages messages;
  Hooked run(Kind::kExplicit, messages);
  EXPECT_EQ(ERKStepSetTableName(run.mem, "top 5%d %s%n"), ARK_ILL_INPUT);
  const std::string text = messages.take();
  EXPECT_EQ(text.find("top"), text.find("top 5%d %s%n")) << text;
}

TEST(Roots, AFunctionThatStaysZeroGetsOneWarningUnlessThatIsTurnedOff) {
  for (const bool warns : {true, false}) {
    const Messages messages;
    Hooked run(Kind::kImplicit, messages);
    ARKodeRootInit(run.mem, 1, [](double, N_Vector, double* g, void*) { return *g = 0, 0; });
    if (!warns) ARKodeSetNoInactiveRootWarn(run.mem);
    run.evolve(1);
    EXPECT_EQ(messages.take().find("identically 0") != std::string::npos, warns);
    run.evolve(3);
    EXPECT_EQ(messages.take(), "");
  }
}

TEST(Stepper, KeepsItsLastFlagWhenAskedAndTakesACheckpointIndex) {
  Hooked run(Kind::kImplicit);
  SUNStepper stepper = nullptr;
  ASSERT_EQ(ARKodeCreateSUNStepper(run.mem, &stepper), ARK_SUCCESS);
  SUNStepper_SetStopTime(stepper, 1);
  ASSERT_EQ(SUNStepper_Evolve(stepper, 2, run.y, &run.t), SUN_SUCCESS);
  suncountertype steps = 0;
  EXPECT_EQ(SUNStepper_GetNumSteps(stepper, &steps), SUN_SUCCESS);
  EXPECT_EQ(steps, run.get(ARKodeGetNumSteps));
  int flag = 0;
  SUNStepper_GetLastFlag(stepper, &flag);
  EXPECT_EQ(flag, ARK_TSTOP_RETURN);
  EXPECT_EQ(SUNStepper_ResetCheckpointIndex(stepper, 0), SUN_SUCCESS);
  // ARKODE offers this to adjoints only.
  const SUNErrCode status = SUNStepper_ReInit(stepper, 0, run.y);
  EXPECT_EQ(run.get(ARKodeGetNumSteps), status == SUN_ERR_NOT_IMPLEMENTED ? steps : 0);
  SUNStepper_Destroy(&stepper);
}

}  // namespace
}  // namespace exprb::test
