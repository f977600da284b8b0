// Asking for output never changes the run.

#include <sunmatrix/sunmatrix_band.h>

#include <memory>

#include "driver/small_ode.hpp"

namespace exprb::test {
namespace {

constexpr std::size_t kFrontCells = 60;

// A travelling front with a driven left end.
int frontRhs(double t, const double* u, double* out) {
  for (std::size_t i = 0; i < kFrontCells; ++i) {
    const double left = i > 0 ? u[i - 1] : 1 + 0.1 * std::sin(t);
    const double right = i + 1 < kFrontCells ? u[i + 1] : u[i];
    out[i] = 20 * (left - 2 * u[i] + right) + 4 * u[i] * (1 - u[i]) * (u[i] - 0.2);
  }
  return 0;
}

Values endOfFront(const char* engine, bool with_outputs) {
  SmallOde ode(frontRhs, Values(kFrontCells, 0), 1e-6);
  const std::shared_ptr<_generic_SUNMatrix> band(SUNBandMatrix(kFrontCells, 1, 1, context()),
                                                 SUNMatDestroy);
  ExpRBStepSetLinearSolver(ode, nullptr, band.get());
  ExpRBStepSetEngine(ode, engine);
  EXPECT_EQ(ode.evolve(0.5), ARK_SUCCESS);
  const TestVector derivative(Values(kFrontCells, 0));
  for (int i = 6; with_outputs && i < 80; ++i) {
    EXPECT_EQ(ode.evolve(0.1 * i), ARK_SUCCESS);
    EXPECT_EQ(ExpRBStepGetDky(ode, ode.t, i % 3, derivative), ARK_SUCCESS);
  }
  EXPECT_EQ(ode.evolve(8), ARK_SUCCESS);
  N_Vector state = ode.get(ExpRBStepGetLastState);
  return {dataOf(state), dataOf(state) + kFrontCells};
}

TEST(Output, LeavesTheStepsOfEachEngineTheSameToTheLastBit) {
  for (const char* engine : {"auto", "dense", "shift-invert", "contour", "chebyshev", "arnoldi"}) {
    EXPECT_TRUE(endOfFront(engine, true) == endOfFront(engine, false)) << engine;
  }
}

}  // namespace
}  // namespace exprb::test
