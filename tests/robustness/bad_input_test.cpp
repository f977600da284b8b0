// Malformed objects, calls out of order and requests past a limit get a prompt refusal by name.

#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <cfloat>
#include <cmath>

#include "robustness/problems.hpp"
#include "robustness/solver.hpp"

namespace exprb::test {
namespace {

testing::AssertionResult refused(int code, void* mem, const char* cause,
                                 int expected = ARK_ILL_INPUT) {
  const std::string message = ExpRBStepGetLastErrorMessage(mem);
  if (code == expected && message.find(cause) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "code " << code << ", message \"" << message << '"';
}

void expectUnharmed(Solver& run) {
  EXPECT_EQ(run.evolve(run.t + 0.5), ARK_SUCCESS) << run.message();
  EXPECT_LT(run.error(), 1e-5);
}

struct Damage {
  void (*apply)(SUNMatrix);
  const char* cause;
};

const Damage kDamages[] = {{[](SUNMatrix a) {
                              SM_INDEXPTRS_S(a)[0] = 1;
                            },
                            "do not start at 0"},
                           {[](SUNMatrix a) {
                              SM_INDEXPTRS_S(a)[2] = 0;
                            },
                            "pointer 2 decreases"},
                           {[](SUNMatrix a) {
                              SM_INDEXPTRS_S(a)[SM_NP_S(a)] = 0;
                            },
                            "decreases"},
                           {[](SUNMatrix a) {
                              SM_INDEXPTRS_S(a)[SM_NP_S(a)] = SM_NNZ_S(a) + 1;
                            },
                            "capacity"},
                           {[](SUNMatrix a) {
                              SM_INDEXVALS_S(a)[3] = -1;
                            },
                            "index -1 at position 3"},
                           {[](SUNMatrix a) {
                              SM_INDEXVALS_S(a)[3] = SM_ROWS_S(a);
                            },
                            "out of range"}};

TEST(BadInput, MalformedSparseOperator) {
  const Model model = heatModel(8);
  Solver run(model, {Front::kIbvp}, 1e-6);
  for (const Format format : {Format::kCsc, Format::kCsr}) {
    for (const auto& [apply, cause] : kDamages) {
      const TestMatrix matrix(model.a0, format);
      apply(matrix);
      EXPECT_TRUE(refused(ExpRBStepSetMassMatrix(run, matrix, nullptr), run, cause));
      EXPECT_EQ(ExpRBStepCreateIBVP(matrix, 0, run.y, context()), nullptr);
      EXPECT_TRUE(refused(ARK_ILL_INPUT, nullptr, cause));
    }
  }
  const TestMatrix vast(model.a0, Format::kCsc);
  SM_NNZ_S(static_cast<SUNMatrix>(vast)) = 2100000000;
  EXPECT_TRUE(refused(ExpRBStepSetMassMatrix(run, vast, nullptr), run, "more than 2e+09 entries"));
  const TestMatrix not_a_number({7, 7, {{2, 3, NAN}}}, Format::kBand);
  EXPECT_TRUE(refused(ExpRBStepSetMassMatrix(run, not_a_number, nullptr), run, "entry (2, 3)"));
  expectUnharmed(run);
}

TEST(BadInput, MalformedSparseJacobianLaterInTheRun) {
  for (const Format format : {Format::kCsc, Format::kCsr}) {
    for (const Damage& damage : kDamages) {
      Solver run(heatModel(8), {Front::kDropIn, "shift-invert", Algebra::kExact, format}, 1e-6);
      expectUnharmed(run);
      run.write_jacobian = [&](const Triplets& entries, SUNMatrix matrix) {
        assign(entries, matrix);
        damage.apply(matrix);
      };
      EXPECT_TRUE(refused(run.evolve(5), run, damage.cause));
      run.write_jacobian = assign;
      expectUnharmed(run);
    }
  }
}

TEST(BadInput, MalformedLinearSystem) {
  Solver run(heatModel(8), {Front::kDropIn, "shift-invert"}, 1e-6);
  ExpRBStepSetLinSysFn(run, [](double, N_Vector, N_Vector, SUNMatrix a, SUNMatrix, sunbooleantype,
                               sunbooleantype*, double, void*, N_Vector, N_Vector, N_Vector) {
    SM_INDEXPTRS_S(a)[1] = 1000;
    return 0;
  });
  EXPECT_TRUE(refused(run.evolve(1), run, "the linear system: index pointer 1"));
  ExpRBStepSetLinSysFn(run, nullptr);
  expectUnharmed(run);
}

TEST(BadInput, SolverThatDoesNotFit) {
  const Model model = heatModel(8);
  Solver run(model, {Front::kOde, "shift-invert"}, 1e-6);
  const TestMatrix band(model.a0, Format::kBand);
  const TestMatrix sparse(model.a0, Format::kCsc);
  const TestMatrix dense(model.a0, Format::kDense);
  SUNMatrix tight = SUNBandMatrixStorage(7, 1, 1, 1, context());
  SUNLinearSolver for_band = SUNLinSol_Band(run.y, band, context());
  SUNLinearSolver for_dense = SUNLinSol_Dense(run.y, dense, context());
  SUNLinearSolver for_sparse = SUNLinSol_KLU(run.y, sparse, context());
  SUNLinearSolver for_fewer =
      SUNLinSol_Dense(TestVector({0, 0}), TestMatrix({2, 2, {}}, Format::kDense), context());
  EXPECT_TRUE(refused(ExpRBStepSetLinearSolver(run, for_band, tight), run, "no room"));
  EXPECT_TRUE(refused(ExpRBStepSetLinearSolver(run, for_band, dense), run, "band matrix"));
  EXPECT_TRUE(refused(ExpRBStepSetLinearSolver(run, for_dense, sparse), run, "dense matrix"));
  EXPECT_TRUE(refused(ExpRBStepSetLinearSolver(run, for_sparse, band), run, "sparse matrix"));
  EXPECT_TRUE(refused(ExpRBStepSetLinearSolver(run, for_sparse, nullptr), run, "NULL"));
  EXPECT_TRUE(refused(ExpRBStepSetLinearSolver(run, for_fewer, dense), run, "made for 2"));
  expectUnharmed(run);
  for (SUNLinearSolver solver : {for_band, for_dense, for_sparse, for_fewer}) SUNLinSolFree(solver);
  SUNMatDestroy(tight);
}

TEST(BadInput, VectorOfAnotherKindOrWithoutData) {
  Solver run(heatModel(8), {}, 1e-6);
  expectUnharmed(run);
  const TestVector opaque(Values(7, 1), Storage::kOpaque);
  const TestVector longer(Values(8, 1));
  N_Vector hollow = N_VNewEmpty_Serial(7, context());
  double t = 0;
  for (N_Vector vector : std::initializer_list<N_Vector>{opaque, longer, hollow}) {
    EXPECT_TRUE(refused(ExpRBStepEvolve(run, 9, vector, &t, ARK_NORMAL), run, "yout"));
    EXPECT_TRUE(refused(ExpRBStepGetDky(run, run.t, 0, vector), run, "dky"));
    EXPECT_TRUE(refused(ExpRBStepReset(run, 0, vector), run, "yR"));
    EXPECT_TRUE(refused(ExpRBStepSVtolerances(run, 1e-3, vector), run, "abstol"));
    EXPECT_TRUE(refused(ExpRBStepSetConstraints(run, vector), run, "constraints"));
    EXPECT_TRUE(refused(ExpRBStepGetErrWeights(run, vector), run, "eweight"));
    EXPECT_TRUE(refused(ExpRBStepGetEstLocalErrors(run, vector), run, "ele"));
  }
  EXPECT_TRUE(refused(ExpRBStepResize(run, hollow, 1, 0, nullptr, nullptr), run, "no data"));
  N_VDestroy(hollow);
  expectUnharmed(run);
}

TEST(BadInput, NotANumberInAnySetting) {
  Solver run(heatModel(8), {}, 1e-6);
  for (const auto set :
       {ExpRBStepSetFixedStep, ExpRBStepSetStopTime, ExpRBStepSetStepDirection,
        ExpRBStepSetInitStep, ExpRBStepSetMinStep, ExpRBStepSetMaxStep, ExpRBStepSetSafetyFactor,
        ExpRBStepSetErrorBias, ExpRBStepSetMaxGrowth, ExpRBStepSetMaxFirstGrowth,
        ExpRBStepSetMinReduction, ExpRBStepSetMaxEFailGrowth, ExpRBStepSetMaxCFailGrowth,
        ExpRBStepSetCFLFraction}) {
    EXPECT_TRUE(refused(set(run, NAN), run, "is not"));
  }
  Values values(7, 1);
  values[4] = NAN;
  const TestVector spoilt(values);
  EXPECT_TRUE(refused(ExpRBStepSetFixedStepBounds(run, 1, NAN), run, "ub"));
  EXPECT_TRUE(refused(ExpRBStepSetAdaptivityMethod(run, 0, 0, 0, &values[2]), run, "adapt_params"));
  EXPECT_TRUE(refused(ExpRBStepSVtolerances(run, 1e-3, spoilt), run, "abstol"));
  EXPECT_TRUE(refused(ExpRBStepSetConstraints(run, spoilt), run, "constraints"));
  EXPECT_TRUE(refused(ExpRBStepReInit(run, Solver::rhs(), 0, spoilt), run, "not finite"));
  EXPECT_TRUE(refused(ExpRBStepResize(run, spoilt, 1, 0, nullptr, nullptr), run, "not finite"));
  EXPECT_TRUE(refused(ExpRBStepGetDky(run, NAN, 0, run.y), run, "outside", ARK_BAD_T));
  expectUnharmed(run);
}

TEST(BadInput, ToleranceBelowRounding) {
  for (const Route& route : routes({"auto"})) {
    Solver run(heatModel(8), route, 1e-20);
    EXPECT_TRUE(refused(run.evolve(1), run, "rounding", ARK_TOO_MUCH_ACC));
    double factor = 0;
    ExpRBStepGetTolScaleFactor(run, &factor);
    EXPECT_GT(1e-20 * factor, DBL_EPSILON / 2);
    run.setTolerances(1e-6, 1e-6);
    expectUnharmed(run);
  }
}

TEST(BadInput, SolverOfTheOldSizeAfterAResize) {
  for (const Algebra algebra : {Algebra::kExact, Algebra::kProducts}) {
    Solver run(heatModel(8), {Front::kDropIn, "shift-invert", algebra}, 1e-6);
    expectUnharmed(run);
    const TestVector longer(Values(9, 1));
    ASSERT_EQ(ExpRBStepResize(run, longer, 1, 0, nullptr, nullptr), ARK_SUCCESS);
    EXPECT_TRUE(refused(ExpRBStepEvolve(run, 1, longer, &run.t, ARK_NORMAL), run, "has 9 entries"));
  }
}

TEST(Limit, OfTheDenseEngineAndOfTheKrylovSpace) {
  Solver run(heatModel(1002), {Front::kIbvp, "dense"}, 1e-6);
  EXPECT_TRUE(refused(run.evolve(1), run, "at most 1000 unknowns"));
  EXPECT_TRUE(refused(ExpRBStepSetMaxKrylovDim(run, 101), run, "between 2 and 100"));
  for (const char* engine : {"shift-invert", "arnoldi"}) {
    Solver small(heatModel(110), {Front::kIbvp, engine}, 1e-6);
    EXPECT_EQ(ExpRBStepSetMaxKrylovDim(small, 100), ARK_SUCCESS);
    EXPECT_EQ(ExpRBStepSetCorrectionOrder(small, 8), ARK_SUCCESS);
    EXPECT_GE(small.stopAt(0.1), 0) << small.message();
    EXPECT_LT(small.error(), 1e-5);
  }
}

TEST(Limit, OfATable) {
  Values nodes(13, 0.5);
  nodes[0] = 0;
  EXPECT_EQ(ExpRBTableCreate(13, nodes.data(), 2, 0), nullptr);
  EXPECT_TRUE(refused(ARK_ILL_INPUT, nullptr, "stages = 13 is not between 1 and 12"));
  ExpRBTable table = ExpRBTableCreate(12, nodes.data(), 2, 0);
  EXPECT_TRUE(refused(ExpRBTableAddWeightTerm(table, 1, 1, 9), nullptr, "l = 9"));
  for (int i = 1; i < 12; ++i) {
    EXPECT_EQ(ExpRBTableAddStageTerm(table, i, 0, 0.5, 1, 0.5), ARK_SUCCESS);
    EXPECT_EQ(ExpRBTableAddWeightTerm(table, i, 1, 8), ARK_SUCCESS);
  }
  for (const char* engine : allEngines()) {
    Solver run(heatModel(8), {Front::kIbvp, engine}, 1e-7);
    EXPECT_EQ(ExpRBStepSetTable(run, table), ARK_SUCCESS) << run.message();
    run.setFixedStep(0.004);
    expectUnharmed(run);
  }
  ExpRBTableFree(&table);
}

// Without a limit on the steps, each of these could go on for ever.
TEST(Limit, NoSettingMakesEvolveEndless) {
  const std::function<int(void*)> settings[] = {
      [](void* mem) { return ExpRBStepSetFixedStep(mem, 1e-17); },
      [](void* mem) { return ExpRBStepSetFixedStep(mem, -0.1); },
      [](void* mem) { return ExpRBStepSetMaxStep(mem, 1e-17); },
      [](void* mem) { return ExpRBStepSetMinStep(mem, 50); },
      [](void* mem) { return ExpRBStepSetErrorBias(mem, 1e300); },
      [](void* mem) { return ExpRBStepSetSafetyFactor(mem, 1e-300); },
      [](void* mem) { return ExpRBStepSStolerances(mem, 0, 1e-300); },
      [](void* mem) {
        const auto tiny = [](N_Vector, double, double* step, void*) { return *step = 1e-17, 0; };
        return ExpRBStepSetStabilityFn(mem, tiny, nullptr);
      }};
  for (const auto& set : settings) {
    Solver run(heatModel(8), {}, 1e-6, 1);
    run.setMaxSteps(-1);
    EXPECT_EQ(set(run), ARK_SUCCESS);
    EXPECT_LT(run.evolve(2), 0) << &set - settings;
    EXPECT_LT(run.steps(), 200) << &set - settings;
    EXPECT_LT(run.error(), 1e-5) << &set - settings;
  }
}

}  // namespace
}  // namespace exprb::test
