#include <cmath>

#include "arkode/both_ways.hpp"

namespace exprb::test {
namespace {

int sumOfSquares(N_Vector y, double* sum, void*) {
  *sum = N_VDotProd(y, y);
  return 0;
}

int twiceTheState(N_Vector y, N_Vector gradient, void*) {
  N_VScale(2, y, gradient);
  return 0;
}

// A rotation whose speed is |y|^2, with a damping. Then |y|^2 = exp(-2 damping t).
ArkProgram::Rhs rotation(double damping) {
  return [damping](double, const double* y, double* out) {
    const double speed = y[0] * y[0] + y[1] * y[1];
    out[0] = -speed * y[1] - damping * y[0];
    out[1] = speed * y[0] - damping * y[1];
  };
}

TEST(Relaxation, ConservesToRoundingWithEitherMethodAndLandsOnTheStopTime) {
  for (const Part part : {Part::kExplicit, Part::kImplicit}) {
    for (const double fixed_step : {0.0, 0.125}) {
      ArkProgram program(On::kExprb, rotation(0), {1, 0}, part);
      ARKStepSStolerances(program, 1e-5, 1e-5);
      ARKStepSetFixedStep(program, fixed_step);
      ASSERT_EQ(ExpRBStepSetRelaxFn(program, sumOfSquares, twiceTheState), ARK_SUCCESS);
      ARKStepSetStopTime(program, 20);
      const TestVector between({0, 0});
      while (program.t < 20 && !testing::Test::HasFailure()) {
        const double before = program.t;
        program.evolve(20, ARK_ONE_STEP);
        EXPECT_NEAR(N_VDotProd(program.y, program.y), 1, 2e-13);
        const double inside = program.t - 1e-3 * (program.t - before);
        ARKStepGetDky(program, inside, 0, between);
        EXPECT_NEAR(dataOf(between)[0], std::cos(inside), 1e-3);
      }
      EXPECT_EQ(program.t, 20);
      EXPECT_NEAR(dataOf(program.y)[0], std::cos(20), 1e-3);
      EXPECT_GT(program.count(ExpRBStepGetNumRelaxSolveIters), 0);
    }
  }
}

TEST(Relaxation, DissipatesAtTheEquationsRate) {
  for (const Part part : {Part::kExplicit, Part::kImplicit}) {
    ArkProgram program(On::kExprb, rotation(0.1), {1, 0}, part);
    ARKStepSStolerances(program, 1e-7, 1e-7);
    ExpRBStepSetRelaxFn(program, sumOfSquares, twiceTheState);
    EXPECT_NEAR(program.evolve(5), std::exp(-0.5) * std::cos(5 * (1 - std::exp(-1))), 5e-6);
    EXPECT_GT(program.count(ExpRBStepGetNumRelaxFnEvals), program.steps());
  }
}

TEST(Relaxation, CutsAStepWhoseFactorIsOutOfBounds) {
  ArkProgram program(On::kExprb, rotation(0), {1, 0});
  ExpRBStepSetErrFile(program, nullptr);
  EXPECT_EQ(ExpRBStepSetRelaxFn(program, sumOfSquares, nullptr), ARK_ILL_INPUT);
  ExpRBStepSetRelaxFn(program, sumOfSquares, twiceTheState);
  ExpRBStepSetRelaxLowerBound(program, 1 - 1e-6);
  ExpRBStepSetRelaxUpperBound(program, 1 + 1e-6);
  EXPECT_NEAR(program.evolve(2), std::cos(2), 1e-5);
  EXPECT_GT(program.count(ExpRBStepGetNumRelaxBoundFails), 0);
  ARKStepSetFixedStep(program, 0.5);
  EXPECT_LT(ARKStepEvolve(program, 4, program.y, &program.t, ARK_NORMAL), 0);
}

}  // namespace
}  // namespace exprb::test
