#include "benchmark/arena.hpp"

#include <cmath>
#include <cstdio>

#include "benchmark/report/text.hpp"

namespace exprb::bench {

Arena::Arena(const std::string& name, const Options& options, Heading heading)
    : options_(options),
      subject_(makeSubject(name, options.instance)),
      reference_(subject_->reference(options.cache)) {
  if (heading == kNoHeading) return;
  const double uncertainty = reference_.uncertainty;
  std::printf("\n%s: %ld unknowns, reference %s\n", name.c_str(),
              static_cast<long>(subject_->size()),
              uncertainty > 0 ? format("good to %.0e", uncertainty).c_str() : "exact");
}

void Arena::requireReferenceFor(double target) const {
  if (10 * reference_.uncertainty <= target) return;
  throw std::runtime_error(format("the reference for %s is too coarse for an error of %g",
                                  subject_->key().c_str(), target));
}

Trial Arena::trial(const std::string& label, const Method& method, Clock clock) const {
  return [this, method, clock, label, printed = 0.0](double tolerance, double limit) mutable {
    auto [run, y] = integrate(method, tolerance, limit, clock);
    if (!y.empty()) run.error = subject_->errorOf(y, reference_.values);
    if (options_.verbose && std::exchange(printed, tolerance) != tolerance) {
      std::printf("%37s%s %s\n", "", runColumns(run).c_str(), label.c_str());
    }
    return run;
  };
}

Sweep Arena::sweep(const ExprbSettings& settings) const {
  return {trial(settings.describe(), subject_->exprb(settings), settings.clock()),
          options_.repeat_seconds, subject_->loosestTolerance()};
}

PeerSearch Arena::search(const std::string& integrator) const {
  const auto make_trial = [this, integrator](const PeerSettings& settings) {
    ExprbSettings own = options_.exprb;
    own.solver = settings.at("solver");
    return trial(integrator + " " + toText(settings),
                 integrator == kExprb ? subject_->exprb(own) : subject_->peer(integrator, settings),
                 Clock::kProcessor);
  };
  std::vector<Choice> choices = subject_->choices(integrator);
  const std::string& solver = integrator == kExprb ? options_.exprb.solver : options_.peer_solver;
  if (!solver.empty()) choices.front().values = {solver};
  return {choices, make_trial, options_.repeat_seconds, subject_->loosestTolerance()};
}

std::filesystem::path Arena::timesFile(const std::string& extension) const {
  return options_.cache / format("%s-%s%s.%s", subject_->key().c_str(), sundialsVersion().c_str(),
                                 options_.peer_solver.c_str(), extension.c_str());
}

Timings Arena::timePeer(const std::string& peer, const std::vector<double>& targets) const {
  if (!subject_->suits(peer)) throw std::invalid_argument(peer + " does not suit this problem");
  PeerSearch searcher = search(peer);
  Results saved = loadResults(timesFile(peer));
  Timings timings;
  for (const double target : targets) {
    requireReferenceFor(target);
    Timing& timing = saved[peer][target];
    if (!timing.reached() || options_.peer_times != PeerTimes::kSaved) {
      const bool known = timing.reached() && options_.peer_times == PeerTimes::kRetime;
      timing = known ? searcher.retime(timing, options_.limit)
                     : searcher.fastest(target, options_.limit);
      saveResults(timesFile(peer), saved);
    }
    timings[target] = timing;
  }
  return timings;
}

bool printResults(const Results& results, const Options& options) {
  const bool has_exprb = results.count(kExprb) != 0;
  bool complete = true;
  printTimingHeading("ratio ");
  for (const auto& row : results.begin()->second) {
    const double target = row.first;
    for (const auto& [name, timings] : results) {
      const bool is_peer = name != kExprb;
      const bool saved = is_peer && options.peer_times == PeerTimes::kSaved;
      printTiming(saved ? name + " saved" : name, timings.at(target),
                  is_peer && has_exprb ? speedRatio(results, name, target) : NAN);
      complete = complete && timings.at(target).reached();
    }
  }
  return complete;
}

void printTimingHeading(const char* ratio_name) {
  std::printf("target %-12s    time/ms %6s| %s\n", "", ratio_name, runHeading().c_str());
}

void printTiming(const std::string& name, const Timing& timing, double ratio) {
  std::printf("%6.0e %-12s %s %6s| %s %s\n", timing.target, name.c_str(),
              timeColumn(timing).c_str(), std::isnan(ratio) ? "" : format("%.2f ", ratio).c_str(),
              runColumns(timing.reached() ? timing.reaching : timing.missing).c_str(),
              timing.settings.c_str());
}

}  // namespace exprb::bench
