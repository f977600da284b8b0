// The benchmark's problems with a singular mass matrix, against IDA and published values.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "benchmark/wide/integrators.hpp"

namespace exprb::bench {
namespace {

using Record = std::vector<double>;

// With outputs inside steps, on a mesh that is quick to run.
WideProblem instanceOf(const std::string& name, std::uint32_t seed) {
  WideProblem problem = makeWideProblem(name, {seed, name == "rows" ? 9 : 40});
  problem.outputs = 74;
  return problem;
}

template <typename Integrate>
Record solve(const WideProblem& problem, Integrate integrate, double tolerance,
             const PeerSettings& settings) {
  const Layouts layouts(problem, *problem.model);
  Deadline deadline(Clock::kProcessor, kNever);
  Program program(problem, layouts, settings.at("solver"), deadline);
  Run run;
  run.tolerance = tolerance;
  return integrate(program, settings, run);
}

Record idaOn(const WideProblem& problem, double tolerance) {
  return solve(problem, runOnBdf, tolerance, {{"solver", problem.solvers.front()}});
}
Record idaOn(const WideProblem& problem) { return idaOn(problem, problem.reference_tolerance); }

// Each solver and differences, with M through the mass calls and, if it suits, through the id.
std::vector<PeerSettings> waysFor(const WideProblem& problem) {
  std::vector<std::string> solvers = problem.solvers;
  solvers.emplace_back(kDifferences);
  std::vector<PeerSettings> ways;
  for (const std::string& solver : solvers) {
    ways.push_back({{"solver", solver}});
    if (!problem.id.empty()) ways.push_back({{"solver", solver}, {"mass", "id"}});
  }
  return ways;
}

void expectAllWaysToReach(const Record& expected, const WideProblem& problem, double tolerance,
                          double error_of_ida = 0) {
  constexpr double kAllowedTolerances = 20;
  const double allowed = std::max(kAllowedTolerances * tolerance, error_of_ida);
  for (const PeerSettings& way : waysFor(problem)) {
    SCOPED_TRACE(toText(way) + " at " + testing::PrintToString(tolerance));
    Record record;
    EXPECT_NO_THROW(record = solve(problem, runOnDropIn, tolerance, way));
    EXPECT_LT(problem.errorOf(record, expected), allowed);
  }
}

class AlgebraicProblem : public testing::TestWithParam<std::string> {};

TEST_P(AlgebraicProblem, AgreesWithIda) {
  for (const std::uint32_t seed : {1, 2}) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const WideProblem problem = instanceOf(GetParam(), seed);
    const Record expected = idaOn(problem);
    for (const double tolerance : {1e-3, 1e-5, 1e-8}) {
      // Where a problem amplifies errors, as spinodal decomposition does, IDA's own shows that.
      const double error_of_ida = problem.errorOf(idaOn(problem, tolerance), expected);
      expectAllWaysToReach(expected, problem, tolerance, error_of_ida);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(All, AlgebraicProblem, testing::ValuesIn(problemsOf("algebraic")),
                         [](const auto& problem) { return problem.param; });

// Each shift leaves M y as it was. The electrode's is eight thermal voltages between its phases.
TEST(AlgebraicStart, IsMadeConsistent) {
  const std::vector<std::pair<std::string, Record>> shifts = {
      {"conserved", {0, 0, 0.5}},
      {"amplifier", {0.2, 0.2, 0, -1, -1, 0, 2, 2}},
      {"akzo", {0, 0, 0, 0, 0, -0.3}},
      {"ions", {0, 0, 5}},
      {"mixed", {0, 3}},
      {"electrode", {0, 0, -3, 5}}};
  for (const auto& [name, shift] : shifts) {
    SCOPED_TRACE(name);
    WideProblem problem = instanceOf(name, 3);
    const Record expected = idaOn(problem);
    for (std::size_t i = 0; i < problem.initial.size(); ++i) {
      problem.initial[i] += shift[i % shift.size()];
    }
    for (const double tolerance : {1e-4, 1e-8}) expectAllWaysToReach(expected, problem, tolerance);
  }
}

// From the Test Set for IVP Solvers. IDA's agreement shows that the problems are stated rightly.
TEST(AlgebraicTestSet, HasThePublishedValues) {
  struct Published {
    const char* name;
    double time;
    Record values;
  };
  const std::vector<Published> all = {
      {"conserved", 1e11, {0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050}},
      {"amplifier",
       0.2,
       {-0.5562145012262709e-2, 3.006522471903042, 2.849958788608128, 2.926422536206241,
        2.704617865010554, 2.761837778393145, 4.770927631616772, 1.236995868091548}},
      {"akzo",
       180,
       {0.1150794920661702, 0.1203831471567715e-2, 0.1611562887407974, 0.3656156421249283e-3,
        0.1708010885264404e-1, 0.4873531310307455e-2}}};
  for (const Published& published : all) {
    SCOPED_TRACE(published.name);
    WideProblem problem = makeWideProblem(published.name);
    problem.end_time = published.time;
    EXPECT_LT(problem.errorOf(idaOn(problem), published.values),
              1000 * problem.reference_tolerance);
    expectAllWaysToReach(published.values, problem, 1e-8);
  }
}

}  // namespace
}  // namespace exprb::bench
