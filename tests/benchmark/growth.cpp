// What ten times the unknowns cost on a finite element mesh, for exprb and for CVODE or IDA.

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>

#include "benchmark/modes.hpp"
#include "benchmark/report/markdown.hpp"
#include "benchmark/report/results.hpp"
#include "benchmark/report/text.hpp"
#include "benchmark/subject.hpp"

namespace exprb::bench {
namespace {

struct Cost {
  double seconds = kNever;
  double mebibytes = 0;  // What the run added to the resident memory, at its peak.
  long steps = 0;
};

double peakMebibytes() {
  for (const std::string& line : split(readFile("/proc/self/status"), '\n')) {
    if (line.rfind("VmHWM:", 0) == 0) return std::stod(line.substr(line.find(':') + 1)) / 1024;
  }
  throw std::runtime_error("growth needs Linux's /proc/self/status");
}

// Lowers the peak to what is in use now.
void resetPeak() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) {
    throw std::runtime_error("growth cannot reset the peak of the resident memory");
  }
}

Cost costOf(const Method& method, double tolerance, const Options& options) {
  Cost cost;
  double spent = 0;
  do {
    resetPeak();
    const double before = peakMebibytes();
    const Outcome outcome = integrate(method, tolerance, options.limit);
    if (outcome.y.empty()) return {};
    cost = {std::min(cost.seconds, outcome.run.seconds), peakMebibytes() - before,
            outcome.run.counts.steps};
    spent += outcome.run.seconds;
  } while (spent < options.repeat_seconds);
  return cost;
}

// Prints a row, and returns whether both runs ended.
bool printGrowth(const std::string& name, const std::string& integrator, const std::string& solver,
                 const Subject& coarse, const Subject& fine, const Options& options) {
  const double tolerance = givenOr(options.tolerances, {1e-5})[0];
  ExprbSettings settings = options.exprb;
  settings.solver = solver;
  const auto cost_on = [&](const Subject& subject) {
    return costOf(integrator == kExprb ? subject.exprb(settings)
                                       : subject.peer(integrator, {{"solver", solver}}),
                  tolerance, options);
  };
  const Cost small = cost_on(coarse);
  const Cost large = cost_on(fine);
  const std::string row = tableRow({name, solver, integrator == kExprb ? kExprb : "CVODE or IDA",
                                    format("%ld, %ld", small.steps, large.steps),
                                    format("%.3g, %.3g", small.seconds, large.seconds),
                                    format("%.1f", large.seconds / small.seconds),
                                    format("%.1f, %.1f", small.mebibytes, large.mebibytes),
                                    format("%.1f", large.mebibytes / small.mebibytes)});
  std::fputs(row.c_str(), stdout);
  return std::isfinite(small.seconds + large.seconds);
}

}  // namespace

bool growthMode(const Options& options) {
  const Index nodes = options.instance.nodes > 0 ? options.instance.nodes : 70;
  const auto more_nodes =
      static_cast<Index>(std::ceil(std::sqrt(10.0) * static_cast<double>(nodes)));
  std::printf("\nWith %ld² and %ld² nodes, at one tolerance.\n\n", static_cast<long>(nodes),
              static_cast<long>(more_nodes));
  std::puts(
      "| Problem | Solver | Integrator | Steps | Time (s) | Growth | Memory (MiB) | Growth |");
  std::puts("|---|---|---|--:|--:|--:|--:|--:|");
  bool complete = true;
  for (const std::string& name : givenOr(options.problems, {"triangles", "mass"})) {
    const auto coarse = makeSubject(name, {options.instance.seed, nodes});
    const auto fine = makeSubject(name, {options.instance.seed, more_nodes});
    const std::string solver = options.exprb.solver.empty() ? "klu" : options.exprb.solver;
    for (const char* integrator : {kExprb, kCvode}) {
      complete = printGrowth(name, integrator, solver, *coarse, *fine, options) && complete;
    }
  }
  return complete;
}

}  // namespace exprb::bench
