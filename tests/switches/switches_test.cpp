// Problems that are not smooth. accuracy_survey runs the same families over many more seeds.

#include <gtest/gtest.h>

#include <cmath>

#include "robustness/problems.hpp"
#include "switches/runs.hpp"

namespace exprb::test {
namespace {

void expectRight(std::uint32_t seed, const std::vector<Route>& routes,
                 const char* table = nullptr) {
  const RoughProblem problem = problemWithSwitch(seed);
  const Trace reference = referenceOf(problem);
  ASSERT_EQ(reference.states.size(), problem.output_times.size()) << "seed " << seed;
  for (const Route& route : routes) {
    const Trace trace = traceOf(problem, route, table);
    const Verdict verdict = judge(problem, trace, reference);
    EXPECT_FALSE(verdict.failed || verdict.wrong)
        << "seed " << seed << ", " << problem.kind << ", " << route.name() << ": "
        << verdict.tolerances << " tolerances " << trace.message;
  }
}

TEST(Switches, AreRightInBothForms) {
  for (std::uint32_t seed = 7000; seed < 7000 + 4 * kKindsOfSwitch; ++seed) {
    expectRight(seed, {{Front::kDropIn}, {Front::kIbvp}});
  }
}

// With these seeds a dry rod is wet for a short while, around the peak of its supply.
TEST(Switches, AreFoundWhereAnExtremumBetweenTheStagesCrossesThem) {
  for (const std::uint32_t seed : {30262U, 50530U, 50566U}) {
    expectRight(seed, {{Front::kDropIn}, {Front::kIbvp}});
  }
}

TEST(Switches, AreRightInExplicitPrograms) {
  for (std::uint32_t seed = 0; seed < 3 * kKindsOfSwitch; ++seed) {
    const RoughProblem problem = problemWithSwitch(seed);
    const Verdict verdict = judge(problem, traceOfErkStep(problem), referenceOf(problem));
    EXPECT_FALSE(verdict.failed || verdict.wrong)
        << problem.kind << ", seed " << seed << ": " << verdict.tolerances << " tolerances";
  }
}

TEST(Switches, AreRightWithEveryTable) {
  std::uint32_t seed = 8000;
  for (const char* table : {"euler", "cm3", "exprb32", "exprb42", "exprb42n", "exprb43", "pexprb43",
                            "exprb53s3", "exprb54s4"}) {
    for (int run = 0; run < 3; ++run) expectRight(seed++, {{Front::kOde}}, table);
  }
}

// y' = cos t - 1000 max(y - 1, 0) overflows until t = pi / 2, and then follows sin t.
Model overflowModel() {
  Model model = scalarModel(
      0, [](double t) { return std::cos(t); }, [](double) { return 0.5; });
  model.reaction = [](const double* y, double* out) { *out = -1000 * std::max(*y - 1, 0.0); };
  model.reaction_jacobian = [](const double* y, double* out) { *out = *y > 1 ? -1000 : 0; };
  return model;
}

TEST(Switches, AStiffTermThatSwitchesOffLetsGoOnEveryRoute) {
  for (const Route& route : routes()) {
    Solver run(overflowModel(), route, 1);
    run.setTolerances(1e-4, 1e-9);
    for (const double t : {2.0, 3.0, 4.7}) {
      EXPECT_EQ(run.evolve(t), ARK_SUCCESS) << route.name() << run.message();
      EXPECT_NEAR(run.value(), std::sin(t), 1e-3) << route.name() << ", t = " << t;
    }
  }
}

TEST(Switches, AFixedStepThatDoesNotConvergeSaysSo) {
  Model model = overflowModel();
  model.exact = [](double t) { return Values{1 + std::cos(t) / 1000}; };
  for (const Front front : {Front::kOde, Front::kIbvp}) {
    for (const char* table : {"exprb6", "exprb32", "exprb43", "exprb54s4"}) {
      Solver run(model, {front}, 1e-6, 1);
      ExpRBStepSetTableName(run, table);
      run.setFixedStep(1);
      EXPECT_EQ(run.evolve(2), ARK_CONV_FAILURE) << table;
      EXPECT_NE(run.message().find("do not converge"), std::string::npos) << run.message();
      EXPECT_EQ(run.t, 1) << table;
    }
  }
}

// The time to cool to a temperature is an integral, here by the midpoint rule.
TEST(Switches, StepsDoNotLeapOverANarrowRangeOfY) {
  for (const double width : {2.0, 1.0, 0.5}) {
    const auto cooling = [width](double y) {
      const double peak =
          80 / (width * std::sqrt(M_PI)) * std::exp(-std::pow((y - 273.15) / width, 2));
      return -(y - 253.15) / (1 + peak);
    };
    constexpr double kEnd = 272.9;
    constexpr int kParts = 20000;
    double time = 0;
    for (int i = 0; i < kParts; ++i) {
      time -= (293.15 - kEnd) / kParts / cooling(kEnd + (293.15 - kEnd) * (i + 0.5) / kParts);
    }
    Model model = scalarModel(0, {}, [](double) { return 293.15; });
    model.reaction = [cooling](const double* y, double* out) { *out = cooling(*y); };
    model.reaction_jacobian = [](const double*, double* out) { *out = 0; };
    for (const Front front : {Front::kDropIn, Front::kIbvp}) {
      Solver run(model, {front, "auto", Algebra::kDifferences}, 1);
      run.setTolerances(1e-5, 1e-9);
      EXPECT_EQ(run.evolve(time), ARK_SUCCESS) << run.message();
      EXPECT_NEAR(run.value(), kEnd, 0.03) << "width " << width;
    }
  }
}

TEST(Tables, AreWithinTenTolerancesInBothForms) {
  for (std::uint32_t seed = 7000; seed < 7004; ++seed) {
    const RoughProblem problem = problemWithTable(seed, 250);
    const Trace exact = exactTraceOf(problem);
    for (const Front front : {Front::kDropIn, Front::kIbvp}) {
      const Verdict verdict = judge(problem, traceOf(problem, {front}), exact);
      EXPECT_FALSE(verdict.failed) << "seed " << seed;
      EXPECT_LE(verdict.tolerances, 10) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace exprb::test
