// The modes that measure exprb against itself.

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "benchmark/arena.hpp"
#include "benchmark/modes.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

double singleTolerance(const Options& options) { return givenOr(options.tolerances, {1e-6})[0]; }

double peakMemoryBytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

// The time to reach the error, or with --tolerances the time at the tolerance.
Timing timeEngine(const Arena& arena, const ExprbSettings& settings, double level, double limit,
                  double first_tolerance, const Options& options) {
  Sweep sweep = arena.sweep(settings);
  if (!options.tolerances.empty()) return sweep.timeAt(level, limit);
  arena.requireReferenceFor(level);
  return sweep.timeTo(level, limit, first_tolerance);
}

// Returns the automatic choice's time over that of the best forced engine.
double compareEngines(const Arena& arena, double level, const Options& options) {
  constexpr double kAbandonAt = 2;
  ExprbSettings settings = options.exprb;
  const Timing automatic = timeEngine(arena, settings, level, options.limit, 0, options);
  printTiming("auto", automatic, 1);
  double best = kNever;
  for (const char* engine : kEngines) {
    // The dense engine calls no callback that could end it in time.
    if (engine == std::string("dense") && arena.subject().size() > 200) continue;
    settings.engine = engine;
    const double limit = std::min(options.limit, kAbandonAt * automatic.seconds + 0.01);
    const Timing forced =
        timeEngine(arena, settings, level, limit, automatic.reaching.tolerance, options);
    printTiming(engine, forced, forced.seconds / automatic.seconds);
    best = std::min(best, forced.seconds);
  }
  return automatic.reached() ? automatic.seconds / best : kNever;
}

bool compareCorrections(const Arena& arena, const std::string& table, int highest, double target,
                        const Options& options) {
  ExprbSettings settings = options.exprb;
  settings.table = table;
  settings.derivatives = std::numeric_limits<int>::max();  // All that the problem has.
  settings.fixed_step_tolerance = target / 100;
  bool complete = true;
  double uncorrected_seconds = 0;
  for (settings.correction = 0; settings.correction <= highest; ++settings.correction) {
    const Timing timing = arena.sweep(settings).timeTo(target, options.limit);
    if (settings.correction == 0) uncorrected_seconds = timing.seconds;
    printTiming(format("%s p=%d", table.c_str(), settings.correction), timing,
                uncorrected_seconds / timing.seconds);
    complete = complete && timing.reached();
  }
  return complete;
}

}  // namespace

bool sweepMode(const Options& options) {
  bool complete = true;
  for (const std::string& name : givenOr(options.problems, problemNames())) {
    const Arena arena(name, options);
    Sweep sweep = arena.sweep(options.exprb);
    std::puts(runHeading().c_str());
    for (const double tolerance :
         givenOr(options.tolerances, {1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9})) {
      const Run& run = sweep.timedRun(tolerance, options.limit);
      std::puts(runColumns(run).c_str());
      complete = complete && std::isfinite(run.error);
      if (run.remark == kAbandoned) break;
    }
  }
  return complete;
}

bool solveMode(const Options& options) {
  const Arena arena(givenOr(options.problems, problemNames())[0], options);
  const Trial trial = arena.trial("", arena.subject().exprb(options.exprb), options.exprb.clock());
  Run fastest = trial(singleTolerance(options), options.limit);
  for (int done = 1; done < options.count; ++done) {
    fastest.seconds = std::min(fastest.seconds, trial(fastest.tolerance, options.limit).seconds);
  }
  std::printf("%s\n%s\n", runHeading().c_str(), runColumns(fastest).c_str());
  return std::isfinite(fastest.error);
}

bool enginesMode(const Options& options) {
  double worst = 0;
  std::string worst_case;
  for (const std::string& name : givenOr(options.problems, problemNames())) {
    const Arena arena(name, options);
    printTimingHeading("/auto ");
    for (const double target : givenOr(options.tolerances, givenOr(options.targets, {1e-6}))) {
      const double ratio = compareEngines(arena, target, options);
      if (ratio <= worst) continue;
      worst = ratio;
      worst_case = format("%s at %g", name.c_str(), target);
    }
  }
  std::printf("\nAutomatic / best forced engine: at most %.2f (%s).\n", worst, worst_case.c_str());
  return std::isfinite(worst);
}

bool correctionMode(const Options& options) {
  bool complete = true;
  for (const std::string& name : givenOr(options.problems, {"wave1d"})) {
    const Arena arena(name, options);
    printTimingHeading("gain ");
    for (const double target : givenOr(options.targets, {1e-6})) {
      arena.requireReferenceFor(target);
      complete = compareCorrections(arena, "euler", 2, target, options) && complete;
      complete = compareCorrections(arena, "cm3", 3, target, options) && complete;
    }
  }
  return complete;
}

// Each size needs far more memory than the last, so the process's peak is that of its run.
bool scalingMode(const Options& options) {
  std::printf("\nwave1d\nunknowns time growth peak/MiB growth vectors | %s\n",
              runHeading().c_str());
  double last_seconds = NAN;
  double last_peak = NAN;
  for (Index nodes = 1000; nodes <= (options.instance.nodes > 0 ? options.instance.nodes : 1000000);
       nodes *= 10) {
    const Problem problem = makeProblem("wave1d", nodes);
    const double before = peakMemoryBytes();
    const Trial trial = [&](double tolerance, double limit) {
      auto [run, y] =
          integrate(exprbMethod(problem, options.exprb), tolerance, limit, options.exprb.clock());
      if (!y.empty()) run.error = errorOf(problem, y, problem.exact);
      return run;
    };
    Run run = trial(singleTolerance(options), options.limit);
    const double peak = peakMemoryBytes();
    if (run.seconds < options.repeat_seconds) {
      run = Sweep(trial, options.repeat_seconds).timedRun(run.tolerance, options.limit);
    }
    const auto growth = [](double ratio) { return std::isnan(ratio) ? "" : format("%.1f", ratio); };
    std::printf("%8ld %11s %8.1f %6s %7.0f | %s\n", static_cast<long>(nodes),
                growth(run.seconds / last_seconds).c_str(), peak / (1 << 20),
                growth(peak / last_peak).c_str(),
                (peak - before) / (sizeof(double) * static_cast<double>(nodes)),
                runColumns(run).c_str());
    if (!std::isfinite(run.error)) return false;
    last_seconds = run.seconds;
    last_peak = peak;
  }
  std::puts("vectors: what the run added to the peak, its matrices and factors included.");
  return true;
}

bool threadsMode(const Options& options) {
  bool complete = true;
  for (const std::string& name : givenOr(options.problems, {"fisher3d"})) {
    const Arena arena(name, options);
    std::printf("threads speed-up | %s (wall time)\n", runHeading().c_str());
    ExprbSettings settings = options.exprb;
    double single_seconds = 0;
    for (const int threads : {1, std::max(2, options.exprb.threads)}) {
      settings.threads = threads;
      // Wall time suffers more from other work than CPU time does, and so gets more repeats.
      Sweep sweep(arena.trial("", arena.subject().exprb(settings), Clock::kWall),
                  10 * options.repeat_seconds);
      const Run& run = sweep.timedRun(singleTolerance(options), options.limit);
      if (threads == 1) single_seconds = run.seconds;
      std::printf("%7d %8.2f | %s\n", threads, single_seconds / run.seconds,
                  runColumns(run).c_str());
      complete = complete && std::isfinite(run.error);
    }
  }
  return complete;
}

}  // namespace exprb::bench
