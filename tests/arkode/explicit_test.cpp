// Programs that give only an explicit f.

#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <random>
#include <stdexcept>

#include "arkode/both_ways.hpp"

namespace exprb::test {
namespace {

// The solution from y(0) = 0 is sin t.
void towardsSine(double t, const double* y, double* out) {
  out[0] = std::cos(t) + std::pow(std::sin(t), 3) - std::pow(y[0], 3) + std::sin(t) - y[0];
}

// The same solution, with a rate of attraction that depends on time.
ArkProgram::Rhs stiffSine(const std::function<double(double)>& rate) {
  return [rate](double t, const double* y, double* out) {
    out[0] = std::cos(t) - rate(t) * (y[0] - std::sin(t));
  };
}

TEST(Explicit, FixedStepsAreArkodesWithEveryTableAndOrder) {
  const auto compare = [](const std::function<int(void*)>& choose) {
    ArkProgram ours(On::kExprb, towardsSine, {0});
    ArkProgram theirs(On::kArkode, towardsSine, {0});
    for (ArkProgram* program : {&ours, &theirs}) {
      EXPECT_EQ(choose(*program), ARK_SUCCESS);
      ARKStepSetFixedStep(*program, 1.0 / 16);
      program->evolve(32);
    }
    EXPECT_NEAR(dataOf(ours.y)[0], dataOf(theirs.y)[0], 1e-11);
    EXPECT_LT(static_cast<double>(ours.calls), 1.2 * static_cast<double>(theirs.calls));
  };
  for (int number = ARKODE_MIN_ERK_NUM; number <= ARKODE_MAX_ERK_NUM; ++number) {
    SCOPED_TRACE(number);
    compare([&](void* mem) {
      return ARKStepSetTableNum(mem, ARKODE_DIRK_NONE, static_cast<ARKODE_ERKTableID>(number));
    });
  }
  for (const int order : {0, 2, 3, 4, 5, 6, 7, 8}) {
    compare([&](void* mem) { return ARKStepSetOrder(mem, order); });
  }
}

TEST(Explicit, OutputsBetweenStepsAreAsGoodAsTheStepsAtEachOrder) {
  for (const int order : {2, 3, 4, 5, 6}) {
    ArkProgram program(On::kExprb, towardsSine, {0});
    ARKStepSetOrder(program, order);
    ARKStepSStolerances(program, 1e-7, 1e-7);
    ARKStepSetPostprocessStepFn(program, [](double t, N_Vector y, void* data) {
      ArkProgram::of(data).notes.push_back(std::abs(dataOf(y)[0] - std::sin(t)));
      return 0;
    });
    double error = 0;
    for (int i = 1; i <= 500; ++i) {
      error = std::max(error, std::abs(program.evolve(0.01 * i) - std::sin(0.01 * i)));
    }
    const double at_steps = *std::max_element(program.notes.begin(), program.notes.end());
    EXPECT_LT(error, 2 * at_steps + 2e-6) << order;
    EXPECT_LT(at_steps, 3e-5) << order;
    EXPECT_EQ(program.exponentialSteps(), 0);
    ARKStepGetDky(program, 5, 1, program.y);
    EXPECT_NEAR(dataOf(program.y)[0], std::cos(5), 1e-3);
  }
}

TEST(Explicit, ReusesTheLastSlopeButNotAcrossAJump) {
  double slope = 1;
  ArkProgram program(
      On::kExprb, [&](double t, const double*, double* out) { out[0] = t < 3 ? slope : 0; }, {0});
  ARKStepSetTableName(program, "ARKODE_DIRK_NONE", "ARKODE_DORMAND_PRINCE_7_4_5");
  ARKStepSetStopTime(program, 1);
  program.evolve(1);
  EXPECT_EQ(program.calls, 6 * program.count(ARKStepGetNumStepAttempts) + 1);
  slope = -2;
  const double jump = 3;
  ExpRBStepSetBreakpoints(program, 1, &jump);
  EXPECT_NEAR(program.evolve(5), -3, 1e-13);
  EXPECT_EQ(program.count(ARKStepGetNumErrTestFails), 0);
}

TEST(Explicit, ANamedSspTableKeepsBounds) {
  constexpr std::size_t kCells = 100;
  // Upwind advection with the superbee limiter, at a Courant number of 1/2.
  const auto advect = [](double, const double* u, double* out) {
    const auto flux = [&](std::size_t i) {
      const double back = u[i % kCells] - u[(i - 1) % kCells];
      const double ahead = u[(i + 1) % kCells] - u[i % kCells];
      const auto [small, large] = std::minmax({std::abs(back), std::abs(ahead)});
      const double slope = back * ahead > 0 ? std::copysign(std::min(2 * small, large), back) : 0;
      return u[i % kCells] + slope / 2;
    };
    for (std::size_t i = 0; i < kCells; ++i) out[i] = flux(i + kCells - 1) - flux(i + kCells);
  };
  double c[] = {0, 1, 0.5};
  double a[] = {0, 0, 0, 1, 0, 0, 0.25, 0.25, 0};
  double b[] = {1.0 / 6, 1.0 / 6, 2.0 / 3};
  std::mt19937 random(1);
  for (int trial = 0; trial < 10; ++trial) {
    Values wave(kCells, 0);
    std::fill_n(wave.begin() + 10, 30, 1);
    for (std::size_t i = 50; trial > 0 && i < kCells; ++i) {
      wave[i] = std::uniform_real_distribution(0.0, 1.0)(random);
    }
    for (const On on : {On::kArkode, On::kExprb}) {
      ArkProgram program(on, advect, wave);
      ARKodeButcherTable table = ARKodeButcherTable_Create(3, 3, 0, c, a, b, nullptr);
      ASSERT_EQ(ARKStepSetTables(program, 3, 0, nullptr, table), ARK_SUCCESS);
      ARKodeButcherTable_Free(table);
      ARKStepSetFixedStep(program, 0.5);
      for (int step = 0; step < 200; ++step) {
        ARKStepReset(program, 0.5 * step, program.y);
        program.evolve(0.5 * (step + 1));
        ASSERT_GT(N_VMin(program.y), -1e-15);
        ASSERT_LT(N_VMaxNorm(program.y), 1 + 1e-15);
      }
      EXPECT_EQ(on == On::kExprb ? program.exponentialSteps() : 0, 0);
    }
  }
}

TEST(Explicit, AFixedStepIsExponentialWhileItWouldBeUnstable) {
  for (const double peak : {300.0, 1e3, 1e6}) {
    ArkProgram program(On::kExprb, stiffSine([&](double t) { return t > 2 && t < 4 ? peak : 1; }),
                       {0});
    ARKStepSetFixedStep(program, 1.0 / 64);
    for (int i = 1; i <= 640; ++i) ASSERT_NEAR(program.evolve(i / 64.0), std::sin(i / 64.0), 2e-3);
    EXPECT_NEAR(static_cast<double>(program.exponentialSteps()), 128, 8) << peak;
  }
}

// As on ARKODE 6.4.
TEST(Explicit, FixedStepsNeedNoAbsoluteTolerance) {
  ArkProgram program(On::kExprb, towardsSine, {0});
  ARKStepSStolerances(program, 1e-6, 0);
  ARKStepSetFixedStep(program, 1.0 / 64);
  EXPECT_NEAR(program.evolve(1), std::sin(1), 1e-7);
}

// The errors of Euler's method, which bounds only those of single steps, would add up.
TEST(ImplicitProgram, OrderTwoMeetsTheTolerance) {
  const auto rhs = [](double, const double* y, double* out) { out[0] = -y[0] * y[0]; };
  ArkProgram program(On::kExprb, rhs, {1}, Part::kImplicit);
  ARKStepSetOrder(program, 2);
  ARKStepSStolerances(program, 1e-7, 1e-7);
  EXPECT_NEAR(program.evolve(3), 0.25, 3e-7);
}

TEST(ImplicitProgram, AFixedStepIsExplicitWhileThatIsNearlyExact) {
  const auto rhs = stiffSine([](double t) { return t > 1 && t < 1.25 ? 1e7 : 10; });
  ArkProgram program(On::kExprb, rhs, {0}, Part::kImplicit);
  ARKStepSetFixedStep(program, 1.0 / 1024);
  EXPECT_NEAR(program.evolve(0.9), std::sin(0.9), 1e-11);
  EXPECT_LT(program.exponentialSteps(), 20);
  EXPECT_NEAR(program.evolve(1.2), std::sin(1.2), 1e-9);
  EXPECT_NEAR(program.evolve(3), std::sin(3), 1e-11);
  EXPECT_GE(program.exponentialSteps(), 256);
  EXPECT_LT(program.exponentialSteps(), 600);

  ArkProgram coarse(On::kExprb, towardsSine, {0}, Part::kImplicit);
  ARKStepSetFixedStep(coarse, 0.25);
  coarse.evolve(10);
  EXPECT_EQ(coarse.exponentialSteps(), 40);
}

// u_t = u_xx or u_tt = u_xx, from a sum of two modes.
TEST(Explicit, FixedStepsOnEitherSideOfTheLimitGiveHeatAndWaves) {
  constexpr std::size_t kNodes = 63;
  const double angle = std::acos(-1.0) / (kNodes + 1);
  for (const bool is_wave : {false, true}) {
    const auto rhs = [&](double, const double* u, double* out) {
      if (is_wave) std::copy_n(u + kNodes, kNodes, std::exchange(out, out + kNodes));
      for (std::size_t i = 0; i < kNodes; ++i) {
        out[i] = 1e4 * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < kNodes ? u[i + 1] : 0));
      }
    };
    const auto exact = [&](std::size_t i, double t) {
      double sum = 0;
      for (const double mode : {1, 2}) {
        const double frequency = 200 * std::sin(mode * angle / 2);
        sum += std::sin(mode * angle * static_cast<double>(i + 1)) *
               (is_wave ? std::cos(frequency * t) : std::exp(-frequency * frequency * t));
      }
      return sum;
    };
    for (const double part_of_limit : {0.7, 1.4, 10.0}) {
      Values u(is_wave ? 2 * kNodes : kNodes, 0);
      for (std::size_t i = 0; i < kNodes; ++i) u[i] = exact(i, 0);
      ArkProgram program(On::kExprb, rhs, u);
      ARKStepSetTableNum(program, ARKODE_DIRK_NONE, ARKODE_ZONNEVELD_5_3_4);
      const double step = part_of_limit * (is_wave ? 2.8 / 200 : 2.78 / 4e4);
      ARKStepSetFixedStep(program, step);
      for (int i = 1; i <= 60; ++i) {
        ASSERT_NEAR(program.evolve(i * step), exact(0, i * step), 1e-4) << is_wave << " " << i;
      }
      EXPECT_EQ(program.exponentialSteps() > 0, part_of_limit > 1) << is_wave << part_of_limit;
    }
  }
}

TEST(Explicit, AdaptiveStepsAreExponentialWhileTheProblemIsStiff) {
  const auto rhs =
      stiffSine([](double t) { return 1 + 1e6 * std::exp(-std::pow((t - 10) / 3, 8)); });
  ArkProgram program(On::kExprb, rhs, {0});
  ARKStepSStolerances(program, 1e-6, 1e-6);
  const auto exponential_steps_until = [&](int end) {
    const long before = program.exponentialSteps();
    while (program.t < end) {
      const double t = program.t + 1;
      EXPECT_NEAR(program.evolve(t), std::sin(t), 3e-5);
    }
    return program.exponentialSteps() - before;
  };
  EXPECT_EQ(exponential_steps_until(5), 0);
  EXPECT_GT(exponential_steps_until(25), 0);
  EXPECT_LT(program.calls, 3e4);  // Explicit steps alone take 1e7.
  EXPECT_EQ(exponential_steps_until(30), 0);
}

TEST(Explicit, ProgramsAreRefusedAlgebraicEquations) {
  ArkProgram program(On::kExprb, stiffSine([](double) { return 1.0; }), {0});
  ExpRBStepSetErrFile(program, nullptr);
  ExpRBStepSetId(program, TestVector({0}));
  EXPECT_EQ(ARKStepEvolve(program, 1, program.y, &program.t, ARK_NORMAL), ARK_ILL_INPUT);
  const std::string message = ExpRBStepGetLastErrorMessage(program);
  EXPECT_NE(message.find("cannot solve algebraic equations"), std::string::npos) << message;
  EXPECT_EQ(program.t, 0);
}

TEST(Explicit, OutputsLeaveTheStepsTheSameToTheLastBit) {
  for (const double rate : {1.0, 300.0, 1e5}) {
    Values ends;
    for (const int outputs : {1, 200}) {
      ArkProgram program(On::kExprb, stiffSine([&](double) { return rate; }), {0});
      program.evolve(0.01);
      for (int i = 1; i <= outputs; ++i) {
        program.evolve(10.0 * i / outputs);
        if (i < outputs) ARKStepGetDky(program, program.t, 1, program.y);
      }
      N_Vector state = nullptr;
      ExpRBStepGetLastState(program, &state);
      ends.push_back(dataOf(state)[0]);
    }
    EXPECT_EQ(ends[0], ends[1]) << rate;
  }
}

// Explicit steps would be stable here, but the error test would keep 2000 of them short.
TEST(Explicit, StiffnessIsSeenAtTightTolerancesToo) {
  ArkProgram program(On::kExprb, stiffSine([](double) { return 1e3; }), {0});
  ARKStepSStolerances(program, 1e-9, 1e-9);
  EXPECT_NEAR(program.evolve(2), std::sin(2), 1e-8);
  EXPECT_LT(program.steps(), 300);
}

TEST(Explicit, ANamedTableStaysAndExprbsChoicesBringItsMethodBack) {
  const auto exponential_steps = [](double rate, const std::function<int(void*)>& choose) {
    ArkProgram program(On::kExprb, stiffSine([&](double) { return rate; }), {0});
    EXPECT_EQ(choose(program), ARK_SUCCESS);
    EXPECT_NEAR(program.evolve(1), std::sin(1), 1e-3);
    return program.exponentialSteps();
  };
  EXPECT_EQ(exponential_steps(1e4,
                              [](void* mem) {
                                return ARKStepSetTableNum(mem, ARKODE_DIRK_NONE,
                                                          ARKODE_CASH_KARP_6_4_5);
                              }),
            0);
  EXPECT_GT(exponential_steps(1e4, [](void* mem) { return ARKStepSetOrder(mem, 5); }), 0);
  EXPECT_EQ(exponential_steps(1, [](void* mem) { return ARKStepSetDefaults(mem); }), 0);
  EXPECT_GT(exponential_steps(1, [](void* mem) { return ExpRBStepSetEngine(mem, "dense"); }), 0);
  EXPECT_GT(exponential_steps(1, [](void* mem) { return ExpRBStepSetTableName(mem, "cm3"); }), 0);
  setenv("EXPRB_TABLE", "exprb43", 1);
  EXPECT_GT(exponential_steps(1, [](void* mem) { return ARKStepSetOrder(mem, 4); }), 0);
  unsetenv("EXPRB_TABLE");

  const TestVector y({1});
  const auto decay = [](double, N_Vector state, N_Vector out, void*) {
    N_VScale(-1, state, out);
    return 0;
  };
  void* mem = ExpRBStepCreateSplit(decay, nullptr, 0, y, context());
  ExpRBStepSetFixedStep(mem, 0.5);
  double t = 0;
  ExpRBStepEvolve(mem, 1, y, &t, ARK_NORMAL);
  EXPECT_NEAR(dataOf(y)[0], std::exp(-1), 1e-7);  // An explicit method would err by 1e-4.
  ExpRBStepFree(&mem);
}

TEST(Explicit, TakesAMassMatrixAndCallsTheHooksAsArkodeDoes) {
  Values notes[2];
  for (const On on : {On::kArkode, On::kExprb}) {
    // ARKODE uses the solver when it is freed, so that must outlive it.
    const TestMatrix mass({1, 1, {}}, Format::kDense);
    const std::shared_ptr<_generic_SUNLinearSolver> solver(
        SUNLinSol_Dense(TestVector({1}), mass, context()), SUNLinSolFree);
    ArkProgram program(on, [](double, const double* y, double* out) { out[0] = -y[0]; }, {1});
    ARKStepSetMassLinearSolver(program, solver.get(), mass, 1);
    ARKStepSetMassFn(program, [](double t, SUNMatrix m, void*, N_Vector, N_Vector, N_Vector) {
      SM_ELEMENT_D(m, 0, 0) = 1 + t;
      return 0;
    });
    ARKStepSetPostprocessStageFn(program, [](double t, N_Vector y, void* data) {
      if (t == 0.5625) ArkProgram::of(data).notes.push_back(dataOf(y)[0]);
      return 0;
    });
    ARKStepSetTableNum(program, ARKODE_DIRK_NONE, ARKODE_ZONNEVELD_5_3_4);
    ARKStepSetFixedStep(program, 0.125);
    EXPECT_NEAR(program.evolve(3), 0.25, 1e-6);
    notes[on == On::kExprb] = program.notes;
  }
  ASSERT_EQ(notes[0].size(), 2U);
  ASSERT_EQ(notes[1].size(), 2U);
  EXPECT_NEAR(notes[1][1], notes[0][1], 1e-14);
}

TEST(Explicit, ShowsItsTableAndRefusesBadOnes) {
  ArkProgram program(On::kExprb, towardsSine, {0});
  ExpRBStepSetErrFile(program, nullptr);
  ARKStepSetTableNum(program, ARKODE_DIRK_NONE, ARKODE_DORMAND_PRINCE_7_4_5);
  ARKodeButcherTable diagonal = ARKodeButcherTable_LoadDIRK(ARKODE_SDIRK_2_1_2);
  EXPECT_EQ(ARKStepSetTables(program, 2, 1, nullptr, diagonal), ARK_ILL_INPUT);
  ARKodeButcherTable_Free(diagonal);
  EXPECT_EQ(ARKStepSetTableName(program, "ARKODE_DIRK_NONE", "unknown"), ARK_ILL_INPUT);
  ARKodeButcherTable tables[2] = {};
  ASSERT_EQ(ARKStepGetCurrentButcherTables(program, &tables[0], &tables[1]), ARK_SUCCESS);
  EXPECT_EQ(tables[0], nullptr);
  EXPECT_EQ(tables[1]->stages, 7);
  tables[1]->b[0] = 7;  // Must not reach another integrator.
  ArkProgram other(On::kExprb, towardsSine, {0});
  ARKStepSetTableNum(other, ARKODE_DIRK_NONE, ARKODE_DORMAND_PRINCE_7_4_5);
  EXPECT_NEAR(other.evolve(1), std::sin(1), 1e-3);
  ExpRBStepSetEngine(program, "auto");
  EXPECT_EQ(ARKStepGetCurrentButcherTables(program, &tables[0], &tables[1]), ARK_ILL_INPUT);
}

TEST(Explicit, TellsTheHooksOfStepsAttemptsAndStages) {
  Values stages;
  void* mem = nullptr;
  ArkProgram program(On::kExprb,
                     [&](double t, const double* y, double* out) {
                       int stage = 0;
                       int count = 0;
                       ExpRBStepGetStageIndex(mem, &stage, &count);
                       stages.push_back(stage + 0.125 * count);
                       towardsSine(t, y, out);
                     },
                     {0});
  mem = program;
  ARKStepSetTableNum(program, ARKODE_DIRK_NONE, ARKODE_HEUN_EULER_2_1_2);
  ARKStepSStolerances(program, 1e-3, 1e-3);
  ARKStepSetInitStep(program, 1);
  ExpRBStepSetPreStepFn(program, [](double t, N_Vector, long step, int attempt, void* data) {
    ArkProgram::of(data).notes.push_back(t + static_cast<double>(step + attempt));
    return 0;
  });
  ExpRBStepSetPostStepFn(program, [](double, N_Vector, long, void*) { return 1; });
  ExpRBStepSetErrFile(program, nullptr);
  ASSERT_EQ(ExpRBStepInit(program), ARK_SUCCESS);
  EXPECT_LT(ARKStepEvolve(program, 5, program.y, &program.t, ARK_NORMAL), 0);
  EXPECT_EQ(program.steps(), 1);
  ASSERT_GE(program.notes.size(), 2U);
  EXPECT_EQ(program.notes.back(), static_cast<double>(program.count(ARKStepGetNumStepAttempts)));
  EXPECT_EQ(Values(stages.begin(), stages.begin() + 2), Values({0.25, 1.25}));
  double last = 0;
  ExpRBStepGetLastTime(program, &last);
  EXPECT_EQ(last, program.t);
}

TEST(BothWays, AStabilityFunctionOfZeroOrLessSetsNoLimit) {
  for (const On on : {On::kArkode, On::kExprb}) {
    ArkProgram program(on, towardsSine, {0});
    ARKStepSetStabilityFn(
        program,
        [](N_Vector, double, double* limit, void*) {
          *limit = -1e-4;
          return 0;
        },
        nullptr);
    EXPECT_NEAR(program.evolve(1), std::sin(1), 1e-3);
    EXPECT_LT(program.steps(), 100);
  }
}

TEST(BothWays, TheFirstJacobianCallCanAskForTheStep) {
  for (const On on : {On::kArkode, On::kExprb}) {
    ArkProgram program(on, stiffSine([](double) { return 100.0; }), {0}, Part::kImplicit);
    const std::shared_ptr<_generic_SUNMatrix> owner(SUNDenseMatrix(1, 1, context()), SUNMatDestroy);
    SUNMatrix matrix = owner.get();
    SUNLinearSolver solver = SUNLinSol_Dense(program.y, matrix, context());
    ARKStepSetLinearSolver(program, solver, matrix);
    ARKStepSetJacFn(program, [](double, N_Vector, N_Vector, SUNMatrix j, void* data, N_Vector,
                                N_Vector, N_Vector) {
      SM_ELEMENT_D(j, 0, 0) = -100;
      return ARKStepGetCurrentStep(ArkProgram::of(data),
                                   &ArkProgram::of(data).notes.emplace_back());
    });
    EXPECT_NEAR(program.evolve(1), std::sin(1), 1e-3);
    EXPECT_GT(program.notes.at(0), 0);
    SUNLinSolFree(solver);
  }
}

TEST(Getters, GiveTheLastJacobianAndEachStateIsSeenBeforeF) {
  ArkProgram program(On::kExprb, stiffSine([](double t) { return 100 * (1 + t); }), {0},
                     Part::kImplicit);
  ExpRBStepSetErrFile(program, nullptr);
  const std::shared_ptr<_generic_SUNMatrix> format(SUNDenseMatrix(1, 1, context()), SUNMatDestroy);
  ExpRBStepSetLinearSolver(program, nullptr, format.get());
  ExpRBStepSetPreRhsFn(program, [](double t, N_Vector, void* data) {
    ArkProgram::of(data).notes.push_back(t);
    return 0;
  });
  SUNMatrix jacobian = nullptr;
  EXPECT_EQ(ExpRBStepGetJac(program, &jacobian), ARK_ILL_INPUT);
  ARKStepSetFixedStep(program, 0.125);
  program.evolve(1);
  double t = 0;
  ASSERT_EQ(ExpRBStepGetJac(program, &jacobian), ARK_SUCCESS);
  ASSERT_EQ(ExpRBStepGetJacTime(program, &t), ARK_SUCCESS);
  EXPECT_GE(t, 0.875);
  EXPECT_LE(t, 1);
  EXPECT_NEAR(SM_ELEMENT_D(jacobian, 0, 0), -100 * (1 + t), 1e-3);
  EXPECT_EQ(program.count(ExpRBStepGetJacNumSteps), 7);
  EXPECT_EQ(static_cast<long>(program.notes.size()), program.calls);
}

TEST(Rethrow, LetsACallbacksExceptionReachAnArkodeNameOnly) {
  const auto rhs = [](double t, const double* y, double* out) {
    if (t > 1) throw std::range_error("too late");
    towardsSine(t, y, out);
  };
  ArkProgram guarded(On::kExprb, rhs, {0});
  setenv("EXPRB_RETHROW", "1", 1);
  ArkProgram open(On::kExprb, rhs, {0});
  unsetenv("EXPRB_RETHROW");
  for (ArkProgram* program : {&guarded, &open}) ExpRBStepSetErrFile(*program, nullptr);
  EXPECT_LT(ARKStepEvolve(guarded, 2, guarded.y, &guarded.t, ARK_NORMAL), 0);
  EXPECT_THROW(ARKStepEvolve(open, 2, open.y, &open.t, ARK_NORMAL), std::range_error);
  EXPECT_LT(ExpRBStepEvolve(open, 2, open.y, &open.t, ARK_NORMAL), 0);
  EXPECT_EQ(ARKStepSetMinStep(open, std::nan("")), ARK_ILL_INPUT);
}

}  // namespace
}  // namespace exprb::test
