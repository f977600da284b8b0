// The benchmark's ratios are only as good as its problems and its reading of a sweep.

#include <gtest/gtest.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <cmath>

#include "benchmark/peers/linear_solvers.hpp"
#include "benchmark/peers/peer_search.hpp"
#include "benchmark/problems/callbacks.hpp"
#include "benchmark/report/results.hpp"

namespace exprb::bench {
namespace {

using Entries = std::vector<double>;

void expectClose(const Entries& actual, const Entries& expected, double tolerance) {
  for (std::size_t i = 0; i < expected.size(); ++i) {
    EXPECT_NEAR(actual[i], expected[i], tolerance * (1 + std::abs(expected[i]))) << "entry " << i;
  }
}

// A problem on a small grid, with a state and a direction that have no symmetry.
class BenchmarkProblem : public testing::TestWithParam<std::string> {
 protected:
  static constexpr double kTime = 0.02;

  Entries uneven(double frequency) const {
    Entries values(problem.initial.size());
    double angle = 0;
    for (double& value : values) value = std::sin(angle += frequency);
    return values;
  }

  Entries rhsAt(Entries state) {
    Entries f(state.size());
    Callbacks::rhs(kTime, vectorOver(state).get(), vectorOver(f).get(), &callbacks);
    return f;
  }

  static Entries times(const Matrix& matrix, Entries x, std::size_t rows) {
    Entries product(rows);
    EXPECT_EQ(SUNMatMatvec(matrix.get(), vectorOver(x).get(), vectorOver(product).get()), 0);
    return product;
  }

  Problem problem = makeProblem(GetParam(), 5);
  Deadline deadline{Clock::kProcessor, kNever};
  Callbacks callbacks{problem, deadline};
  Entries y = uneven(1.3);
  Entries v = uneven(2.1);
};

TEST_P(BenchmarkProblem, RhsIsTheSumOfTheParts) {
  Entries sum = times(problem.stencil.assemble(), y, y.size());
  Entries part(y.size());
  const auto addPart = [&] {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += part[i];
  };
  if (problem.reaction) {
    problem.reaction(problem.stencil.nodeCount(), y.data(), part.data());
    addPart();
  }
  if (problem.source) {
    problem.source(kTime, 0, part.data());
    addPart();
  }
  if (problem.boundary_data) {
    Entries g(static_cast<std::size_t>(SM_COLUMNS_S(problem.boundary_matrix)));
    problem.boundary_data(kTime, 0, g.data());
    part = times(problem.boundary_matrix, g, y.size());
    addPart();
  }
  expectClose(rhsAt(y), sum, 1e-12);
}

TEST_P(BenchmarkProblem, EachJacobianMatchesDifferences) {
  constexpr double kShift = 1e-5;
  Entries ahead = y;
  Entries behind = y;
  for (std::size_t i = 0; i < y.size(); ++i) {
    ahead[i] += kShift * v[i];
    behind[i] -= kShift * v[i];
  }
  Entries expected = rhsAt(ahead);
  behind = rhsAt(behind);
  for (std::size_t i = 0; i < y.size(); ++i) expected[i] = (expected[i] - behind[i]) / (2 * kShift);

  const Vector state = vectorOver(y);
  for (const std::string& name : solverNames(problem)) {
    SCOPED_TRACE(name);
    const AttachedSolver attached = makeSolver(name, problem, state.get());
    Entries product(y.size());
    if (attached.matrix) {
      Callbacks::jacobian(kTime, state.get(), {}, attached.matrix.get(), &callbacks, {}, {}, {});
      product = times(attached.matrix, v, y.size());
    } else {
      Callbacks::setUpJacobianTimes(kTime, state.get(), {}, &callbacks);
      Callbacks::jacobianTimes(vectorOver(v).get(), vectorOver(product).get(), kTime, state.get(),
                               {}, &callbacks, {});
    }
    expectClose(product, expected, 1e-6);
  }
}

INSTANTIATE_TEST_SUITE_P(All, BenchmarkProblem, testing::ValuesIn(problemNames()));

// A method of order 4 whose error is its tolerance, except for one rung with a lucky error.
Trial fourthOrder(double cost, double lucky_tolerance = 1) {
  return [=](double tolerance, double) {
    const bool lucky = std::abs(tolerance / lucky_tolerance - 1) < 0.1;
    return Run{tolerance, lucky ? 1e-12 : tolerance, cost * std::pow(tolerance, -0.25), {}, ""};
  };
}

TEST(BenchmarkSweep, InterpolatesAndGivesNothingForLuck) {
  const double fair = std::pow(2e-6, -0.25);
  for (const double lucky : {1.0, 1e-4, 1e-5}) {
    for (const double first : {1e-2, 1e-4, 1e-5, 1e-9}) {
      EXPECT_NEAR(Sweep(fourthOrder(1, lucky), 0).timeTo(2e-6, kNever, first).seconds, fair, 1e-9);
    }
  }
  EXPECT_FALSE(Sweep(fourthOrder(1), 0).timeTo(1e-20, kNever).reached());
}

TEST(BenchmarkSearch, FindsTheFastestSettings) {
  const std::vector<Choice> choices = {{"solver", {"3", "1", "2"}}, {"predictor", {"2", "5", "1"}}};
  for (const double scale : {1e-6, 0.01}) {  // Cheap runs are searched in another way.
    const auto make_trial = [scale](const PeerSettings& settings) {
      return fourthOrder(scale * std::stod(settings.at("solver")) *
                         std::stod(settings.at("predictor")));
    };
    EXPECT_EQ(PeerSearch(choices, make_trial, 0).fastest(2e-6, kNever).settings,
              "predictor=1,solver=1");
  }
}

TEST(BenchmarkResults, SummaryCountsOnlyPdeCasesAtTightErrors) {
  const auto race = [](const char* name, bool is_pde, double target, double ratio) {
    Race made{name, is_pde, {}};
    made.results[kExprb][target].seconds = 3;
    made.results[kCvode][target].seconds = 3 * ratio;
    return made;
  };
  EXPECT_EQ(summaryAgainst(kCvode, {race("a", true, 1e-6, 8), race("b", true, 1e-8, 0.5),
                                    race("c", true, 1e-4, 0.1), race("d", false, 1e-8, 0.1)}),
            "CVODE / exprb: geometric mean 2.00 over 2 PDE cases at errors up to 1e-06; "
            "least 0.50 (b at 1e-08).");
}

}  // namespace
}  // namespace exprb::bench
