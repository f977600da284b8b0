// A wrong Jacobian or splitting would slow some integrators down, and so bend the race.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "benchmark/peers/peers.hpp"
#include "benchmark/wide/program.hpp"

namespace exprb::bench {
namespace {

class WideModel : public testing::TestWithParam<std::string> {
 protected:
  static constexpr double kTime = 0.3;

  WideModel() {
    for (std::size_t i = 0; i < y.size(); ++i) {
      y[i] += 0.1 + 0.05 * std::sin(static_cast<double>(i));
      direction.push_back(std::cos(3 * static_cast<double>(i)));
    }
  }

  std::vector<double> rhsAt(const Model& model, double shift) const {
    std::vector<double> point = y;
    for (std::size_t i = 0; i < y.size(); ++i) point[i] += shift * direction[i];
    std::vector<double> f(y.size());
    model.rhs(kTime, point.data(), f.data());
    return f;
  }

  // J times the direction, from the callback that the solver would use.
  std::vector<double> productBy(const std::string& solver, const Model& model) {
    const Layouts layouts(problem, model);
    Deadline deadline(Clock::kProcessor, kNever);
    Program program(problem, layouts, solver, deadline);
    std::vector<double> product(y.size());
    SUNMatrix matrix = program.solver().matrix.get();
    if (matrix == nullptr) {
      model.jacobianTimes(y.data(), direction.data(), product.data());
      return product;
    }
    SUNMatZero(matrix);
    Program::jacobian(kTime, vectorOver(y).get(), nullptr, matrix, &program, nullptr, nullptr,
                      nullptr);
    SUNMatMatvec(matrix, vectorOver(direction).get(), vectorOver(product).get());
    return product;
  }

  void expectJacobianOf(const Model& model) {
    constexpr double kShift = 1e-6;
    const std::vector<double> ahead = rhsAt(model, kShift);
    const std::vector<double> behind = rhsAt(model, -kShift);
    for (const std::string& solver : problem.solvers) {
      std::vector<double> product = productBy(solver, model);
      const double size = N_VMaxNorm(vectorOver(product).get());
      for (std::size_t i = 0; i < y.size(); ++i) {
        ASSERT_NEAR(product[i], (ahead[i] - behind[i]) / (2 * kShift), 1e-8 * size) << solver;
      }
    }
  }

  WideProblem problem = makeWideProblem(GetParam(), {1, 6});
  std::vector<double> y = problem.initial;
  std::vector<double> direction;
};

TEST_P(WideModel, JacobiansMatchDifferencesAndPartsAddUp) {
  expectJacobianOf(*problem.model);
  if (std::count(problem.peers.begin(), problem.peers.end(), kImEx) == 0) return;
  const auto linear_part = problem.model->linearPart();
  expectJacobianOf(*linear_part);
  std::vector<double> whole = rhsAt(*problem.model, 0);
  const std::vector<double> linear = rhsAt(*linear_part, 0);
  std::vector<double> rest(y.size());
  problem.model->nonlinearPart(y.data(), rest.data());
  const double size = N_VMaxNorm(vectorOver(whole).get());
  for (std::size_t i = 0; i < y.size(); ++i)
    ASSERT_NEAR(linear[i] + rest[i], whole[i], 1e-12 * size);
}

TEST_P(WideModel, SeedsGiveOtherInstancesAndRepeat) {
  const auto rhsOf = [&](std::uint32_t seed) {
    const WideProblem other = makeWideProblem(GetParam(), {seed, 6});
    std::vector<double> f = other.initial;
    std::vector<double> point = other.initial;
    for (double& value : point) value += 0.1;
    other.model->rhs(kTime, point.data(), f.data());
    return f;
  };
  EXPECT_EQ(rhsOf(1), rhsOf(1));
  EXPECT_NE(rhsOf(1), rhsOf(2));
}

INSTANTIATE_TEST_SUITE_P(All, WideModel, testing::ValuesIn(wideProblemNames()));

// On a single cell the diagonal block is the whole Jacobian.
TEST(WideProgram, JacobiInvertsTheDiagonalBlocks) {
  constexpr double kGamma = 0.7;
  for (const char* name : {"patterns", "composite"}) {
    const WideProblem problem = makeWideProblem(name, {0, 1});
    const Layouts layouts(problem, *problem.model);
    Deadline deadline(Clock::kProcessor, kNever);
    Program program(problem, layouts, "gmres30", deadline);
    std::vector<double> r = {1, -2};
    r.resize(problem.initial.size());
    std::vector<double> z = r;
    std::vector<double> product = r;
    sunbooleantype evaluated = SUNFALSE;
    Program::setUpJacobi(0, program.y(), nullptr, SUNFALSE, &evaluated, kGamma, &program);
    Program::solveJacobi(0, nullptr, nullptr, vectorOver(r).get(), vectorOver(z).get(), kGamma, 0,
                         1, &program);
    problem.model->jacobianTimes(problem.initial.data(), z.data(), product.data());
    for (std::size_t i = 0; i < r.size(); ++i) EXPECT_NEAR(z[i] - kGamma * product[i], r[i], 1e-12);
  }
}

}  // namespace
}  // namespace exprb::bench
