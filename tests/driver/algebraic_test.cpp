// Algebraic equations with known solutions. tests/benchmark has larger ones, beside IDA.

#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <memory>

#include "driver/small_ode.hpp"

namespace exprb::test {
namespace {

using Solver = std::unique_ptr<_generic_SUNLinearSolver, int (*)(SUNLinearSolver)>;

// u' = cos t + (z - cos 2t) - (u - sin t) and 0 = p(cos 2t) - p(z) + (u - sin t), with p = z^3 + z.
int wave(double t, const double* y, double* out) {
  const double z = std::cos(2 * t);
  out[0] = std::cos(t) + (y[1] - z) - (y[0] - std::sin(t));
  out[1] = z * z * z + z - y[1] * y[1] * y[1] - y[1] + (y[0] - std::sin(t));
  return 0;
}
Values waveAt(double t) { return {std::sin(t), std::cos(2 * t)}; }

// The same for a = u - z and z, and with the first equation added to the second. M is then full of
// ones.
int mixedWave(double t, const double* y, double* out) {
  wave(t, Values{y[0] + y[1], y[1]}.data(), out);
  out[1] += out[0];
  return 0;
}
Values mixedWaveAt(double t) { return {std::sin(t) - std::cos(2 * t), std::cos(2 * t)}; }

class Dae : public SmallOde {
 public:
  // The last unknown is algebraic.
  Dae(Rhs rhs, const Values& y0, double tolerance = 1e-8)
      : SmallOde(std::move(rhs), y0, tolerance) {
    Values id(y0.size(), 1);
    id.back() = 0;
    EXPECT_EQ(ExpRBStepSetId(*this, TestVector(id)), ARK_SUCCESS);
  }

  void useMassOfOnes(bool depends_on_time = false) {
    ExpRBStepSetId(*this, nullptr);
    mass_solver_.reset(SUNLinSol_Dense(y, mass_, context()));
    ExpRBStepSetMassLinearSolver(*this, mass_solver_.get(), mass_, depends_on_time ? 1 : 0);
    ExpRBStepSetMassFn(*this, [](double, SUNMatrix m, void*, N_Vector, N_Vector, N_Vector) {
      assign(ones(), m);
      return 0;
    });
  }

  void expectRefusal(int code, const char* cause) {
    const Values before = valuesOf(y);
    EXPECT_EQ(evolve(1), code) << message();
    EXPECT_NE(message().find(cause), std::string::npos) << message();
    EXPECT_EQ(t, 0);
    EXPECT_EQ(valuesOf(y), before);
  }

 private:
  static Triplets ones() { return {2, 2, {{0, 0, 1}, {0, 1, 1}, {1, 0, 1}, {1, 1, 1}}}; }

  TestMatrix mass_{ones(), Format::kDense};
  Solver mass_solver_{nullptr, SUNLinSolFree};
};

double largestError(SmallOde& dae, Values (*exact)(double), int outputs = 100) {
  double largest = 0;
  for (int i = 1; i <= outputs; ++i) {
    EXPECT_GE(dae.evolve(4.0 * i / outputs), ARK_SUCCESS) << dae.message();
    largest = std::max(largest, distance(valuesOf(dae.y), exact(dae.t)));
  }
  return largest;
}

TEST(Algebraic, UnknownsMeetTheToleranceBetweenStepsOnEachEngineThatTakesThem) {
  for (const char* engine : {"auto", "dense", "contour", "shift-invert"}) {
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
      SCOPED_TRACE(testing::Message() << engine << " at " << tolerance);
      Dae plain(wave, waveAt(0), tolerance);
      ExpRBStepSetEngine(plain, engine);
      EXPECT_LT(largestError(plain, waveAt), 10 * tolerance);
      Dae mixed(mixedWave, mixedWaveAt(0), tolerance);
      mixed.useMassOfOnes();
      ExpRBStepSetEngine(mixed, engine);
      EXPECT_LT(largestError(mixed, mixedWaveAt), 10 * tolerance);
    }
  }
}

TEST(Algebraic, NamedTablesMeetTheToleranceToo) {
  for (const char* table : {"exprb32", "exprb42", "exprb43", "exprb53s3", "exprb54s4"}) {
    Dae dae(wave, waveAt(0), 1e-5);
    ExpRBStepSetTableName(dae, table);
    ExpRBStepSetMaxNumSteps(dae, -1);
    EXPECT_LT(largestError(dae, waveAt), 10 * 2e-5) << table;  // Of atol + rtol |y|.
  }
}

TEST(Algebraic, OrderIsSix) {
  const auto error = [](int steps) {
    Dae dae(wave, waveAt(0), 1e-13);
    ExpRBStepSetFixedStep(dae, 4.0 / steps);
    return largestError(dae, waveAt, 5 * steps);
  };
  EXPECT_GT(std::log2(error(40) / error(80)), 5.7);
}

TEST(Algebraic, CalcIcKeepsTheProductWithM) {
  for (const double shift : {1e-6, 0.5, -30.0}) {
    Dae plain(wave, {0, 1 + shift});
    ASSERT_EQ(ExpRBStepCalcIC(plain, plain.y), ARK_SUCCESS) << plain.message();
    EXPECT_LT(distance(valuesOf(plain.y), waveAt(0)), 1e-9) << shift;
    Dae mixed(mixedWave, {-1 - shift, 1 + shift});
    mixed.useMassOfOnes();
    ASSERT_EQ(ExpRBStepCalcIC(mixed, mixed.y), ARK_SUCCESS) << mixed.message();
    EXPECT_LT(distance(valuesOf(mixed.y), mixedWaveAt(0)), 1e-9) << shift;
  }
}

TEST(Algebraic, CalcIcLeavesAnOrdinaryEquationAlone) {
  SmallOde ode(sineRhs(), {0.25});
  ASSERT_EQ(ExpRBStepCalcIC(ode, ode.y), ARK_SUCCESS);
  EXPECT_EQ(ode.value(), 0.25);
}

TEST(Algebraic, StatesAreMadeConsistentAtTheStartAndAfterAReset) {
  Dae dae(wave, {0, -7});
  ASSERT_EQ(dae.evolve(1), ARK_SUCCESS) << dae.message();
  EXPECT_LT(distance(valuesOf(dae.y), waveAt(1)), 1e-7);
  ExpRBStepReset(dae, 3, TestVector({std::sin(3), 12}));
  ASSERT_EQ(dae.evolve(3.001), ARK_SUCCESS) << dae.message();
  EXPECT_LT(distance(valuesOf(dae.y), waveAt(3.001)), 1e-7);
}

// u' = z - u and sinh z = sinh(level), where the level jumps from 1 to -8 at t = 1.
TEST(Algebraic, UnknownsFollowAJumpOfTheData) {
  enum Announcement { kBreakpoint, kStopTime, kCalcIc };
  for (const Announcement how : {kBreakpoint, kStopTime, kCalcIc}) {
    bool is_switched = false;
    Dae dae(
        [&](double t, const double* y, double* out) {
          out[0] = y[1] - y[0];
          out[1] = std::sinh((how == kBreakpoint ? t > 1 : is_switched) ? -8 : 1) - std::sinh(y[1]);
          return 0;
        },
        {0, 1});
    const double jump = 1;
    if (how == kBreakpoint) ExpRBStepSetBreakpoints(dae, 1, &jump);
    if (how == kStopTime) ExpRBStepSetStopTime(dae, jump);
    ASSERT_GE(dae.evolve(jump), ARK_SUCCESS) << dae.message();
    is_switched = true;
    if (how == kCalcIc) {
      ASSERT_EQ(ExpRBStepCalcIC(dae, dae.y), ARK_SUCCESS) << dae.message();
      EXPECT_LT(distance(valuesOf(dae.y), {1 - std::exp(-1), -8}), 1e-7);
    }
    ASSERT_EQ(dae.evolve(2), ARK_SUCCESS) << how << dae.message();
    EXPECT_LT(distance(valuesOf(dae.y), {-8 + (9 - std::exp(-1)) * std::exp(-1), -8}), 1e-6) << how;
  }
}

// The rest would be one exact step after another.
TEST(Algebraic, APulseInAnAlgebraicEquationIsSeen) {
  for (const double centre : {2.3, 4.1, 6.7}) {
    Dae dae(
        [=](double t, const double* y, double* out) {
          out[0] = y[1] - y[0] / 2;
          out[1] = 20 * std::exp(-(t - centre) / 2 - std::pow(20 * (t - centre), 2)) - y[1];
          return 0;
        },
        {1, 0}, 1e-6);
    ASSERT_EQ(dae.evolve(8), ARK_SUCCESS) << dae.message();
    EXPECT_NEAR(dae.value(), std::exp(-4) + std::sqrt(M_PI) * std::exp(centre / 2 - 4), 2e-5);
  }
}

TEST(Algebraic, RootsAndDerivativesReachAlgebraicUnknowns) {
  Dae dae(wave, {0, -3});  // The root function changes its sign as this is made consistent.
  dae.setRoots(1, [](double, const double* y, double* g) { g[0] = y[1]; });
  for (const double root : {M_PI / 4, 3 * M_PI / 4}) {
    ASSERT_EQ(dae.evolve(4), ARK_ROOT_RETURN) << dae.message();
    EXPECT_NEAR(dae.t, root, 1e-7);
    const TestVector slope({0, 0});
    ASSERT_EQ(ExpRBStepGetDky(dae, dae.t, 1, slope), ARK_SUCCESS) << dae.message();
    EXPECT_LT(distance(valuesOf(slope), {std::cos(root), -2 * std::sin(2 * root)}), 1e-4);
  }
}

TEST(Algebraic, ConstraintsHoldForAlgebraicUnknowns) {
  Dae dae(
      [](double, const double* y, double* out) {
        out[0] = -30 * y[1];
        out[1] = y[0] / (1 + y[0]) - y[1];
        return 0;
      },
      {1, 0.5}, 1e-3);
  ExpRBStepSetConstraints(dae, TestVector({1, 1}));
  while (dae.t < 5) {
    ASSERT_EQ(dae.evolve(5, ARK_ONE_STEP), ARK_SUCCESS) << dae.message();
    EXPECT_GE(std::min(dae.value(0), dae.value(1)), 0);
  }
  EXPECT_LT(dae.value(1), 1e-3);
}

// u' = z - u and 0 = cos t + u / 2 - z, with the id or with a matrix M.
TEST(Algebraic, TheBoundaryValueFormTakesThem) {
  for (const bool by_id : {true, false}) {
    const TestVector y({0.4, 9});
    const TestMatrix a0({2, 2, {{0, 0, -1}, {0, 1, 1}, {1, 0, 0.5}, {1, 1, -1}}}, Format::kCsc);
    void* mem = ExpRBStepCreateIBVP(a0, 0, y, context());
    const auto g = [](double t, int, N_Vector out, void*) {
      dataOf(out)[0] = std::cos(t);
      return 0;
    };
    ExpRBStepSetBoundary(mem, TestMatrix({2, 1, {{1, 0, 1}}}, Format::kCsc), TestVector({0}), g, 0);
    const TestMatrix m({2, 2, {{0, 0, 1}}}, Format::kCsc);
    EXPECT_EQ(
        by_id ? ExpRBStepSetId(mem, TestVector({1, 0})) : ExpRBStepSetMassMatrix(mem, m, nullptr),
        ARK_SUCCESS);
    ExpRBStepSStolerances(mem, 1e-8, 1e-8);
    double t = 0;
    EXPECT_EQ(ExpRBStepEvolve(mem, 3, y, &t, ARK_NORMAL), ARK_SUCCESS);
    const double u = 0.4 * std::cos(3) + 0.8 * std::sin(3);
    EXPECT_LT(distance(valuesOf(y), {u, std::cos(3) + u / 2}), 1e-7) << by_id;
    ExpRBStepFree(&mem);
  }
}

// A rod of which every second cell has no capacity, on a vector without an array. The
// preconditioner is Jacobi's.
TEST(Algebraic, TheIdWorksMatrixFree) {
  constexpr std::size_t kCells = 60;
  constexpr double kCoupling = 400;
  static const auto exact = [](double t, double i) { return std::cos(t + i / 20); };
  const ARKRhsFn f = [](double t, N_Vector state, N_Vector out, void*) {
    const auto error = [&](std::size_t i) {
      return i < kCells ? dataOf(state)[i] - exact(t, static_cast<double>(i)) : 0;
    };
    for (std::size_t i = 0; i < kCells; ++i) {
      const double u = dataOf(state)[i];
      const double slope = i % 2 == 0 ? -std::sin(t + static_cast<double>(i) / 20) : 0;
      dataOf(out)[i] =
          slope + kCoupling * (error(i - 1) - 2 * error(i) + error(i + 1)) - error(i) * (1 + u * u);
    }
    return 0;
  };
  const ARKLsPrecSolveFn jacobi = [](double, N_Vector, N_Vector, N_Vector r, N_Vector z,
                                     double gamma, double, int, void*) {
    for (std::size_t i = 0; i < kCells; ++i) {
      dataOf(z)[i] = dataOf(r)[i] / ((i % 2 == 0 ? 1 : 0) + gamma * (2 * kCoupling + 2));
    }
    return 0;
  };
  Values id(kCells);
  Values start(kCells);
  Values end(kCells);
  for (std::size_t i = 0; i < kCells; ++i) {
    id[i] = i % 2 == 0 ? 1 : 0;
    start[i] = id[i] * exact(0, static_cast<double>(i));
    end[i] = exact(2, static_cast<double>(i));
  }
  const TestVector y(start, Storage::kOpaque);
  const Solver gmres(SUNLinSol_SPGMR(y, SUN_PREC_LEFT, 30, context()), SUNLinSolFree);
  void* mem = ExpRBStepCreate(f, 0, y, context());
  ExpRBStepSetId(mem, TestVector(id, Storage::kOpaque));
  ExpRBStepSetLinearSolver(mem, gmres.get(), nullptr);
  ExpRBStepSetPreconditioner(mem, nullptr, jacobi);
  ExpRBStepSStolerances(mem, 1e-6, 1e-6);
  double t = 0;
  EXPECT_EQ(ExpRBStepEvolve(mem, 2, y, &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_LT(distance(valuesOf(y), end), 1e-5);
  ExpRBStepFree(&mem);
}

SmallOde::Rhs withConstraint(double (*residual)(double t, double u, double z)) {
  return [=](double t, const double* y, double* out) {
    out[0] = y[1] - y[0];
    out[1] = residual(t, y[0], y[1]);
    return 0;
  };
}

TEST(AlgebraicRefusal, OfAnEquationWithoutASolution) {
  Dae(withConstraint([](double, double, double z) { return 2 + std::sin(z); }), {1, 0.3})
      .expectRefusal(ARK_CONV_FAILURE, "have no solution near this state");
}

TEST(AlgebraicRefusal, OfAnEquationThatLosesItsSolutionKeepsTheLastGoodState) {
  Dae dae(withConstraint([](double t, double, double z) { return 1 - t - z * z; }), {0, 1}, 1e-6);
  EXPECT_LT(dae.evolve(2), 0);
  EXPECT_NEAR(dae.t, 1, 1e-4);
  EXPECT_NEAR(dae.value(1) * dae.value(1), 1 - dae.t, 1e-6);
}

TEST(AlgebraicRefusal, OfASingularPencil) {
  Dae(withConstraint([](double, double, double) { return 0.0; }), {1, 0})
      .expectRefusal(ARK_CONV_FAILURE, "do not determine every unknown");
}

TEST(AlgebraicRefusal, OfAHigherIndex) {
  Dae(withConstraint([](double t, double u, double) { return std::sin(t) - u; }), {0, 1})
      .expectRefusal(ARK_CONV_FAILURE, "index is above 1");
  const auto third = [](double t, const double* y, double* out) {
    out[0] = y[1];
    out[1] = y[2];
    out[2] = std::sin(t) - y[0];
    return 0;
  };
  Dae(third, {0, 1, 0}).expectRefusal(ARK_CONV_FAILURE, "index is above 1");
}

TEST(AlgebraicRefusal, OfAnEngineThatNeedsTheInverseOfM) {
  for (const char* engine : {"arnoldi", "chebyshev"}) {
    Dae dae(wave, waveAt(0));
    ExpRBStepSetEngine(dae, engine);
    dae.expectRefusal(ARK_ILL_INPUT, "mass matrix");
  }
}

TEST(AlgebraicRefusal, OfASingularMThatDependsOnTime) {
  Dae dae(mixedWave, mixedWaveAt(0));
  dae.useMassOfOnes(true);
  dae.expectRefusal(ARK_MASSSETUP_FAIL, "the mass matrix is singular");
}

TEST(AlgebraicRefusal, OfTwoMassMatrices) {
  Dae dae(mixedWave, mixedWaveAt(0));
  dae.useMassOfOnes();
  ExpRBStepSetId(dae, TestVector({1, 0}));
  dae.expectRefusal(ARK_ILL_INPUT, "another one is set too");
}

TEST(AlgebraicRefusal, OfAWrongIdKeepsTheLast) {
  Dae dae(wave, waveAt(0));
  for (const double entry : {0.5, -1.0, 2.0, std::nan("")}) {
    EXPECT_EQ(ExpRBStepSetId(dae, TestVector({1, entry})), ARK_ILL_INPUT);
    EXPECT_NE(dae.message().find("ExpRBStepSetId: id has an entry"), std::string::npos);
  }
  EXPECT_EQ(ExpRBStepSetId(dae, TestVector({1})), ARK_ILL_INPUT);
  EXPECT_LT(largestError(dae, waveAt), 1e-7);
}

}  // namespace
}  // namespace exprb::test
