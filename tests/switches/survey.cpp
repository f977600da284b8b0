// Prints the tables of docs/accuracy.md on problems that are not smooth.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

#include "switches/runs.hpp"

namespace exprb::test {
namespace {

constexpr const char* kUsage =
    "usage: accuracy_survey switches|tables FIRST_SEED COUNT [SOLVER]...\n"
    "A solver is arkode, cvode, explicit for an ERKStep program on exprb, or\n"
    "FORM[:ENGINE[:TABLE]] for exprb, where FORM is f, ibvp, products or f-alone.\n"
    "Wrong and failed runs are listed on stderr.\n";

struct Tally {
  int wrong = 0;
  int failed = 0;
  long steps = 0;
  Values errors;
};

std::string nextField(std::string& text, const char* otherwise) {
  const std::string field = text.substr(0, text.find(':'));
  text.erase(0, field.size() + 1);
  return field.empty() ? otherwise : field;
}

Trace runSolver(const RoughProblem& problem, std::string name) {
  if (name == "cvode") return traceOfCvode(problem);
  if (name == "explicit") return traceOfErkStep(problem);
  if (name == "arkode") return traceOf(problem, {Front::kArkode});
  const std::string form = nextField(name, "f");
  const std::string engine = nextField(name, "auto");
  Route route{form == "ibvp" ? Front::kIbvp : Front::kDropIn, engine.c_str(), Algebra::kExact};
  if (form == "products") route.algebra = Algebra::kProducts;
  if (form == "f-alone") route.algebra = Algebra::kNone;
  return traceOf(problem, route, nextField(name, "exprb6").c_str());
}

void survey(bool switches, std::uint32_t first, std::uint32_t count,
            const std::vector<std::string>& solvers) {
  std::map<std::string, Tally> tallies;
  for (std::uint32_t seed = first; seed < first + count; ++seed) {
    const RoughProblem problem = switches ? problemWithSwitch(seed) : problemWithTable(seed, 1000);
    const Trace reference = switches ? referenceOf(problem) : exactTraceOf(problem);
    for (const std::string& solver : solvers) {
      const Trace trace = runSolver(problem, solver);
      const Verdict verdict = judge(problem, trace, reference);
      Tally& tally = tallies[solver];
      tally.wrong += verdict.wrong;
      tally.failed += verdict.failed;
      tally.steps += trace.steps;
      if (!verdict.failed) tally.errors.push_back(verdict.tolerances);
      if (!verdict.failed && verdict.tolerances <= (switches ? 100 : 10)) continue;
      std::fprintf(stderr, "%s, seed %u, %s%s, rate %.0e, rtol %.0e: %.0f tolerances%s %s\n",
                   solver.c_str(), seed, problem.smoothed ? "smoothed " : "", problem.kind,
                   problem.rate, problem.relative, verdict.tolerances,
                   verdict.wrong    ? ", wrong"
                   : verdict.failed ? ", failed"
                                    : "",
                   trace.message.c_str());
    }
  }
  std::puts("| Solver | Wrong | Failed | Median error | Largest error | Mean steps |");
  for (const std::string& solver : solvers) {
    Tally& tally = tallies[solver];
    if (tally.errors.empty()) tally.errors.push_back(0);
    std::sort(tally.errors.begin(), tally.errors.end());
    std::printf("| %s | %d | %d | %.2g | %.2g | %ld |\n", solver.c_str(), tally.wrong, tally.failed,
                tally.errors[tally.errors.size() / 2], tally.errors.back(), tally.steps / count);
  }
}

}  // namespace
}  // namespace exprb::test

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 3 || (words[0] != "switches" && words[0] != "tables") ||
      std::stoi(words[2]) < 1) {
    std::fputs(exprb::test::kUsage, stderr);
    return EXIT_FAILURE;
  }
  std::vector<std::string> solvers(words.begin() + 3, words.end());
  if (solvers.empty()) solvers = {"f", "ibvp", "explicit", "arkode", "cvode"};
  exprb::test::survey(words[0] == "switches", static_cast<std::uint32_t>(std::stoul(words[1])),
                      static_cast<std::uint32_t>(std::stoul(words[2])), solvers);
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::fprintf(stderr, "accuracy_survey: %s\n", error.what());
  return EXIT_FAILURE;
}
