#include "benchmark/sweep.hpp"

#include <algorithm>
#include <cmath>

namespace exprb::bench {
namespace {

constexpr int kTightestRung = 28;
constexpr int kMostRepeats = 200;
constexpr int kMostFailures = 2;

int nearestRung(double tolerance) {
  return static_cast<int>(std::lround(-2 * std::log10(tolerance)));
}

bool finished(const Run& run) { return std::isfinite(run.error); }

// On logarithmic axes; a looser run that cost more counts for nothing.
double interpolate(double missing, double reaching, double fraction) {
  if (missing <= 0 || missing >= reaching) return reaching;
  return missing * std::pow(reaching / missing, fraction);
}

}  // namespace

double Timing::work(long Counts::*count) const {
  if (!reached()) return kNever;
  return interpolate(static_cast<double>(missing.counts.*count),
                     static_cast<double>(reaching.counts.*count), fraction);
}

Sweep::Sweep(Trial trial, double repeat_seconds, double loosest_tolerance)
    : trial_(std::move(trial)),
      repeat_seconds_(repeat_seconds),
      loosest_rung_(nearestRung(loosest_tolerance)) {}

int Sweep::rungOf(double tolerance) const {
  return std::clamp(nearestRung(tolerance), loosest_rung_, kTightestRung - 1);
}

const Run& Sweep::runAt(int rung, double limit) {
  const auto [entry, is_new] = rungs_.try_emplace(rung);
  Run& run = entry->second.run;
  const bool deserves_more_time = run.remark == kAbandoned && limit > 1.2 * run.seconds;
  if (is_new || deserves_more_time) run = trial_(std::pow(10.0, -0.5 * rung), limit);
  return run;
}

const Run& Sweep::timedRunAt(int rung, double limit) {
  const Run& run = runAt(rung, limit);
  Rung& entry = rungs_.at(rung);
  if (!finished(run) || std::exchange(entry.repeated, true)) return run;
  for (int count = 1; count < kMostRepeats && count * run.seconds < repeat_seconds_; ++count) {
    entry.run.seconds = std::min(run.seconds, trial_(run.tolerance, kNever).seconds);
  }
  return run;
}

const Run& Sweep::timedRun(double tolerance, double limit) {
  return timedRunAt(rungOf(tolerance), limit);
}

Timing Sweep::timeAt(double tolerance, double limit) {
  const Run& run = timedRun(tolerance, limit);
  return {tolerance, finished(run) ? run.seconds : kNever, run, run, ""};
}

// Takes the error as proportional to the tolerance, from the run that came closest to the target.
int Sweep::guessRung(double target, double fallback_tolerance) const {
  double tolerance = fallback_tolerance > 0 ? fallback_tolerance : target;
  double least_distance = kNever;
  for (const auto& [rung, entry] : rungs_) {
    const double distance = std::abs(std::log(entry.run.error / target));
    if (distance >= least_distance) continue;
    least_distance = distance;
    tolerance = entry.run.tolerance * std::clamp(target / entry.run.error, 1e-4, 1e2);
  }
  return rungOf(tolerance);
}

double Sweep::creditedError(int rung) const {
  double error = rungs_.at(rung).run.error;
  for (auto tighter = rungs_.upper_bound(rung); tighter != rungs_.end(); ++tighter) {
    if (finished(tighter->second.run)) error = std::max(error, tighter->second.run.error);
  }
  return error;
}

double Sweep::estimate(double target, double limit, double tolerance) {
  const Run& run = timedRunAt(guessRung(target, tolerance), limit);
  if (!finished(run)) return kNever;
  return run.seconds * std::pow(run.error / target, 0.2);  // As for a method of order 5.
}

Timing Sweep::timeTo(double target, double limit, double first_tolerance) {
  Timing timing;
  timing.target = target;
  if (first_tolerance == 0 && rungs_.empty()) runAt(rungOf(target), limit);
  int rung = first_tolerance > 0 ? rungOf(first_tolerance) : guessRung(target, 0);
  const auto reaches = [&](int at) {
    return finished(runAt(at, limit)) && creditedError(at) <= target;
  };
  // Looser first, so that the costly confirming run is not made further out than it must be.
  while (rung > loosest_rung_ && reaches(rung) && reaches(rung - 1)) --rung;
  for (int failures = 0; !reaches(rung) || !reaches(rung + 1); ++rung) {
    const Run& run = runAt(rung, limit);
    if (!finished(run)) ++failures;
    if (run.remark == kAbandoned || failures > kMostFailures || rung + 1 == kTightestRung) {
      timing.missing = run;
      return timing;
    }
  }
  timing.reaching = timedRunAt(rung, limit);
  if (rung > loosest_rung_) timing.missing = timedRunAt(rung - 1, limit);
  if (const double error = timing.missing.error; finished(timing.missing)) {
    timing.fraction = std::log(error / target) / std::log(error / creditedError(rung));
  }
  timing.seconds = interpolate(timing.missing.seconds, timing.reaching.seconds, timing.fraction);
  return timing;
}

}  // namespace exprb::bench
