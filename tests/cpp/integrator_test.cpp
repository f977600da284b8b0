#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <utility>

#include "cpp/rod.hpp"

namespace exprb::test {
namespace {

constexpr double kAllowedError = 1e-6;

template <typename Call>
void expectRefusal(const char* cause, Call call) {
  try {
    call();
    ADD_FAILURE() << "no refusal for " << cause;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ARK_ILL_INPUT);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, error.what());
  }
}

// y' = -y from y(0) = 1, with a hook that sees the time of each evaluation.
Integrator decay(std::function<void(double)> hook) {
  const auto f = [hook = std::move(hook)](double t, Input y, Output ydot) {
    hook(t);
    ydot = -y;
  };
  return {f, 0, Eigen::VectorXd::Ones(1)};
}

TEST(Cpp, SolvesAProblemInParts) {
  const Rod rod(60);
  Integrator integrator = rod.inParts();
  EXPECT_LT(rod.error(integrator), kAllowedError);
  EXPECT_EQ(integrator.time(), 1);
}

TEST(Cpp, TakesAMassMatrixWithItsBoundaryBlock) {
  const Rod rod(60);
  const double sixth_dx2 = 1 / (6 * rod.c.coeff(0, 0));
  Matrix identity(60, 60);
  identity.setIdentity();
  Integrator integrator = rod.inParts();
  integrator.setMassMatrix(identity + sixth_dx2 * rod.a0, sixth_dx2 * rod.c);
  integrator.setBoundarySource(
      [](double t, int, Output h) { h = Rod::source(t, Eigen::Array2d(1, 2)); });
  EXPECT_LT(rod.error(integrator), kAllowedError);
}

TEST(Cpp, SolvesARightHandSideWithAJacobianOrItsPattern) {
  const Rod rod(60);
  Integrator differenced = rod.asRhs();
  differenced.setJacobian(Eigen::SparseMatrix<double, Eigen::RowMajor>(rod.a0));
  EXPECT_LT(rod.error(differenced), kAllowedError);

  int calls = 0;
  Integrator given = rod.asRhs();
  // The pattern is empty, so the callback's matrix outgrows it.
  given.setJacobian(Matrix(60, 60), [&](double, Input y, Matrix& jacobian) {
    ++calls;
    jacobian = rod.a0;
    jacobian.diagonal() -= 2 * y;
  });
  EXPECT_LT(rod.error(given), kAllowedError);
  EXPECT_GT(calls, 0);
  EXPECT_EQ(calls, given.get(ExpRBStepGetNumJacEvals));
}

TEST(Cpp, PassesTheBlocksOfASystemRowByRow) {
  // With the exact Jacobian, one step solves the rotation u' = v, v' = -u.
  Integrator integrator(Matrix(2, 2), 0, Eigen::Vector2d(0, 1));
  integrator.setSystemReaction(
      2, [](Input u, Output psi) { psi << u(1), -u(0); },
      [](Input, Output blocks) { blocks << 0, 1, -1, 0; });
  integrator.setTable("euler");
  integrator.setTolerances(1e-10, 1e-10);
  integrator.setFixedStep(1);
  EXPECT_LT((integrator.evolve(1) - Eigen::Vector2d(std::sin(1), std::cos(1))).norm(), 1e-9);
}

TEST(Cpp, CarriesAnExceptionToTheCallerAndCanGoOn) {
  struct Interruption {};
  bool armed = true;
  Integrator integrator = decay([&](double t) {
    if (armed && t > 0.6) throw Interruption{};
  });
  integrator.setFixedStep(0.25);
  EXPECT_THROW(integrator.evolve(1), Interruption);
  EXPECT_EQ(integrator.time(), 0.5);
  EXPECT_NEAR(integrator.solution()(0), std::exp(-0.5), kAllowedError);
  armed = false;
  EXPECT_NEAR(integrator.evolve(1)(0), std::exp(-1), kAllowedError);
}

TEST(Cpp, ShowsEachStepToAMonitorThatMayEndTheRun) {
  struct Enough {};
  Integrator integrator = decay([](double) {});
  integrator.setFixedStep(0.25);
  int steps = 0;
  integrator.setMonitor([&](double t, double step, Input y) {
    EXPECT_EQ(t, ++steps * step);
    EXPECT_NEAR(y(0), std::exp(-t), kAllowedError);
    if (steps == 3) throw Enough{};
  });
  EXPECT_THROW(integrator.evolve(1), Enough);
  EXPECT_EQ(integrator.time(), 0.75);
  integrator.setMonitor({});
  EXPECT_NEAR(integrator.evolve(1)(0), std::exp(-1), kAllowedError);
  EXPECT_EQ(steps, 3);
}

TEST(Cpp, RetriesAStepWhenAsked) {
  int refusals = 0;
  Integrator integrator = decay([&](double t) {
    if (t < 0.5 || refusals > 0) return;
    ++refusals;
    throw RetryStep();
  });
  integrator.setTolerances(1e-7, 1e-7);
  EXPECT_NEAR(integrator.evolve(1)(0), std::exp(-1), kAllowedError);
  EXPECT_EQ(refusals, 1);
}

TEST(Cpp, ThrowsTheLibrarysRefusalsAndLosesNothing) {
  const Rod rod(10);
  const Eigen::VectorXd too_short = Eigen::VectorXd::Ones(3);
  expectRefusal("A0", [&] { return Integrator(rod.a0, 0, too_short); });
  expectRefusal("y0 is empty", [&] { return Integrator(rod.a0, 0, Eigen::VectorXd()); });

  Integrator integrator = rod.inParts();
  expectRefusal("no-such-table", [&] { integrator.setTable("no-such-table"); });
  expectRefusal("ExpRBStepSetBoundary",
                [&] { integrator.setBoundary(Matrix(3, 2), [](double, int, Output) {}); });
  EXPECT_LT(rod.error(integrator), kAllowedError);
}

// A ball falls from the height 1 / 2, and bounces with half its speed.
TEST(Cpp, StopsAtRootsAndGoesOnFromAnotherState) {
  Integrator integrator([](double, Input y, Output ydot) { ydot << y[1], -1; }, 0,
                        Eigen::Vector2d(0.5, 0));
  integrator.setTolerances(1e-9, 1e-9);
  integrator.setRoots(2, [](double, Input y, Output g) { g << 1, y[0]; });
  for (const double landing : {1.0, 2.0, 2.5}) {
    const Eigen::VectorXd y = integrator.evolve(10);
    EXPECT_EQ(integrator.rootsFound(), (std::vector{0, -1}));
    EXPECT_NEAR(integrator.time(), landing, kAllowedError);
    integrator.reset(integrator.time(), Eigen::Vector2d(0, -y[1] / 2));
  }
  expectRefusal("length", [&] { integrator.reset(0, Eigen::Vector3d::Zero()); });
  integrator.setRoots(0, {});
  integrator.evolve(10);
  EXPECT_TRUE(integrator.rootsFound().empty());
}

TEST(Cpp, EndsStepsAtBreakpoints) {
  Integrator integrator([](double t, Input, Output ydot) { ydot[0] = std::abs(t - 0.3); }, 0,
                        Eigen::VectorXd::Zero(1));
  expectRefusal("times", [&] { integrator.setBreakpoints({1, 3, 2}); });
  integrator.setBreakpoints({0.3});
  EXPECT_NEAR(integrator.evolve(1)[0], 0.29, 1e-9);
}

TEST(Cpp, KeepsAGridsCallbacksAsTheyWereAndCarriesTheirExceptions) {
  struct Interruption {};
  bool armed = true;
  auto grid = std::make_unique<Grid>(std::vector<Grid::Axis>{{1, 0, 1}});
  grid->setInflow(EXPRB_ALL, [](double, Input, Input, Output q) { q[0] = 1; });
  grid->setInflow(EXPRB_X_UPPER,
                  [&](double, Input, Input, Output q) { q[0] = armed ? throw Interruption{} : 2; });
  EXPECT_THROW(grid->sample([](double, Input, Output) { throw Interruption{}; }), Interruption);
  Integrator integrator(*grid, 0, Eigen::VectorXd::Zero(1));
  grid->setInflow(EXPRB_ALL, [](double, Input, Input, Output q) { q[0] = 100; });
  grid.reset();
  EXPECT_THROW(integrator.evolve(1), Interruption);
  armed = false;
  EXPECT_NEAR(integrator.evolve(1)[0], 3, kAllowedError);
}

TEST(Cpp, MovesAndReleasesItsCallbacks) {
  const auto captured = std::make_shared<int>();
  {
    Integrator first = decay([captured](double) {});
    first.setTolerances(1e-7, 1e-7);
    first.evolve(0.5);
    Integrator second = decay([](double) {});
    second = std::move(first);
    EXPECT_NEAR(second.evolve(1)(0), std::exp(-1), kAllowedError);
    EXPECT_EQ(captured.use_count(), 2);
  }
  EXPECT_EQ(captured.use_count(), 1);
}

}  // namespace
}  // namespace exprb::test
