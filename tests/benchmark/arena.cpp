#include "benchmark/arena.hpp"

#include <cmath>
#include <cstdio>

#include "benchmark/report/text.hpp"

namespace exprb::bench {

Arena::Arena(const std::string& name, const Options& options)
    : options_(options),
      problem_(makeProblem(name, options.nodes)),
      reference_(referenceFor(problem_, options.cache)) {
  const std::string accuracy =
      problem_.exact.empty() ? format("good to %.0e", reference_.uncertainty) : "exact";
  std::printf("\n%s: %zu unknowns, reference %s\n", name.c_str(), problem_.initial.size(),
              accuracy.c_str());
}

void Arena::requireReferenceFor(double target) const {
  if (10 * reference_.uncertainty <= target) return;
  throw std::runtime_error(format("the reference for %s is too coarse for an error of %g",
                                  problem_.name.c_str(), target));
}

Trial Arena::trial(const std::string& label, const Method& method, Clock clock) const {
  Trial quiet = trialOf(problem_, reference_.values, method, clock);
  if (!options_.verbose) return quiet;
  return [quiet, label, printed = 0.0](double tolerance, double limit) mutable {
    Run run = quiet(tolerance, limit);
    if (tolerance != printed)
      std::printf("%37s%s %s\n", "", runColumns(run).c_str(), label.c_str());
    printed = tolerance;
    return run;
  };
}

Sweep Arena::sweep(const ExprbSettings& settings) const {
  return {trial(settings.describe(), exprbMethod(settings), settings.clock()),
          options_.repeat_seconds};
}

void printTimingHeading(const char* ratio_name) {
  std::printf("target %-12s    time/ms %6s| %s\n", "", ratio_name, runHeading().c_str());
}

void printTiming(const std::string& name, const Timing& timing, double ratio) {
  std::printf("%6.0e %-12s %s %6s| %s%s\n", timing.target, name.c_str(), timeColumn(timing).c_str(),
              std::isnan(ratio) ? "" : format("%.2f ", ratio).c_str(),
              runColumns(timing.reached() ? timing.reaching : timing.missing).c_str(),
              timing.settings.c_str());
}

}  // namespace exprb::bench
