// The decisions of the default step, each on its own.

#include <gtest/gtest.h>

#include "method/exponential/collocation/convergence_test.hpp"
#include "method/exponential/collocation/jacobian_renewal.hpp"
#include "method/exponential/collocation/node_choice.hpp"
#include "method/exponential/kink_weight.hpp"

namespace exprb {
namespace {

// Sweeps whose changes fall by a constant factor, until the test ends them.
ConvergenceTest sweep(const ConvergenceTest::Settings& settings, double change, double contraction,
                      int* defects = nullptr) {
  ConvergenceTest test(settings);
  for (; !test.endsWith(change); change *= contraction) {
    if (defects != nullptr) ++*defects;
    const double error = change * contraction / (1 - contraction);
    if (test.endsWith(error, 1e3 * error)) break;
  }
  return test;
}

TEST(ConvergenceTest, LeavesLessThanTheNextPredictionCouldAmplify) {
  for (const double change : {100.0, 1.0, 0.1}) {
    const ConvergenceTest test = sweep({}, change, 0.1);
    EXPECT_TRUE(test.hasConverged());
    EXPECT_LE(test.error(), std::min(0.1, change / 30)) << change;
  }
}

TEST(ConvergenceTest, PredictsTheLastErrorUnlessItIsWary) {
  int defects = 0;
  EXPECT_EQ(sweep({}, 100, 0.01, &defects).sweeps(), 2);
  EXPECT_EQ(defects, 1);
  defects = 0;
  EXPECT_EQ(sweep({true, true}, 100, 0.01, &defects).sweeps(), 2);
  EXPECT_EQ(defects, 2);
}

TEST(ConvergenceTest, TrustsNoFirstSweepNearASwitchOrWithAlgebraicEquations) {
  EXPECT_EQ(sweep({}, 10, 1e-4).sweeps(), 1);
  EXPECT_EQ(sweep({true, true}, 10, 1e-4).sweeps(), 2);
  EXPECT_EQ(sweep({true, false, true}, 10, 1e-9).sweeps(), 2);
}

TEST(ConvergenceTest, GivesUpASlowContractionAtOnceUnlessTheStepIsFixed) {
  const ConvergenceTest adaptive = sweep({}, 10, 0.7);
  EXPECT_FALSE(adaptive.hasConverged());
  EXPECT_EQ(adaptive.sweeps(), 1);
  EXPECT_TRUE(sweep({false}, 10, 0.7).hasConverged());
}

// Each attempt costs 100, and 10 more than the one before.
int attemptsUntilRenewal(double work_of_renewal) {
  JacobianRenewal renewal;
  renewal.recordRenewal(work_of_renewal);
  int attempts = 0;
  while (!renewal.isDue()) renewal.recordAttempt(100 + 10 * attempts++);
  return attempts;
}

// The mean work (renewal + 5 n (n - 1)) / n is least at n = sqrt(renewal / 5).
TEST(JacobianRenewal, ComesNearTheLeastMeanWork) {
  EXPECT_NEAR(attemptsUntilRenewal(500), 10, 1);
  EXPECT_NEAR(attemptsUntilRenewal(8000), 40, 1);
}

TEST(JacobianRenewal, StopsKeepingAJacobianThatCostsNothing) {
  JacobianRenewal renewal;
  int renewals = 0;
  for (int attempt = 0, age = 0; attempt < 100; ++attempt) {
    if (renewal.isDue()) {
      renewal.recordRenewal(1);
      ++renewals;
      age = 0;
    }
    renewal.recordAttempt(100 + 50 * age++);
  }
  EXPECT_GE(renewals, 85);
}

NodeChoice::Outcome passed(Scheme scheme, std::size_t count = 2, double error = 0.5) {
  return {scheme, count, 1, true, false, {error, 5}};
}

TEST(NodeChoice, FillsTheFitAndSparesNodesOnlyWhereStepsAreHeldBack) {
  NodeChoice choice;
  EXPECT_EQ(choice.countFor(1, 1, false), 5U);
  EXPECT_EQ(choice.countFor(1, 5, false), 2U);
  choice.record(passed(Scheme::kMultistep, 2, 1e-5));
  EXPECT_EQ(choice.countFor(1, 5, false), 2U);
  EXPECT_EQ(choice.countFor(1, 5, true), 1U);
  EXPECT_EQ(choice.countFor(1, 1, true), 3U);
  EXPECT_EQ(choice.countFor(10, 5, true), 2U);
}

TEST(NodeChoice, DropsTheOldNodesAtAKinkButNotForARejection) {
  NodeChoice choice;
  choice.record(passed(Scheme::kMultistep, 2, 3));
  EXPECT_EQ(choice.scheme(), Scheme::kMultistep);
  choice.record(passed(Scheme::kMultistep, 2, 300));
  EXPECT_EQ(choice.scheme(), Scheme::kOneStep);
  choice.record(passed(Scheme::kOneStep));
  EXPECT_EQ(choice.scheme(), Scheme::kMultistep);
}

TEST(NodeChoice, RarelyTriesSeveralNodesWhereOnlyOneConverges) {
  NodeChoice choice;
  int trials = 0;
  for (int step = 0; step < 200; ++step) {
    trials += choice.scheme() == Scheme::kMultistep ? 1 : 0;
    choice.record(passed(Scheme::kSingleNode, 1));
  }
  EXPECT_GE(trials, 3);
  EXPECT_LE(trials, 12);
}

TEST(KinkWeight, RisesWhereTheOrderDoesNotExplainAnEstimate) {
  KinkWeight weight;
  EXPECT_EQ(weight.reweigh({0.01, 5}, 1), 0.01);
  EXPECT_EQ(weight.reweigh({0.64, 5}, 2), 0.64);
  EXPECT_GT(weight.reweigh({0.64, 5}, 1), 1);
  for (int step = 0; step < 20; ++step) weight.reweigh({0.5, 5}, 1);
  EXPECT_EQ(weight.value(), 1);
}

}  // namespace
}  // namespace exprb
