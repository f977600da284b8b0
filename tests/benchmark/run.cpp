#include "benchmark/run.hpp"

#include <ctime>

namespace exprb::bench {

double secondsOn(Clock clock) {
  timespec now{};
  clock_gettime(clock == Clock::kWall ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

Deadline::Deadline(Clock clock, double seconds)
    : clock_(clock),
      end_(secondsOn(clock) + seconds),
      earliest_wall_end_(secondsOn(Clock::kWall) + seconds) {}

int Deadline::statusAfter(Index entries) {
  constexpr long kCallOverhead = 100;
  constexpr long kEntriesBetweenReadings = 5000;
  unclocked_ += entries + kCallOverhead;
  if (unclocked_ > kEntriesBetweenReadings) {
    unclocked_ = 0;
    if (const double wall = secondsOn(Clock::kWall); wall > earliest_wall_end_) {
      const double remaining = end_ - secondsOn(clock_);
      earliest_wall_end_ = wall + remaining;
      passed_ = remaining < 0;
    }
  }
  return passed_ ? -1 : 0;
}

Outcome integrate(const Method& method, double tolerance, double limit, Clock clock) {
  Outcome outcome;
  outcome.run.tolerance = tolerance;
  Deadline deadline(clock, limit);
  const double start = secondsOn(clock);
  try {
    outcome.y = method(deadline, outcome.run);
  } catch (const RunFailure& failure) {
    outcome.run.remark = deadline.passed() ? kAbandoned : failure.what();
  }
  outcome.run.seconds = secondsOn(clock) - start;
  return outcome;
}

}  // namespace exprb::bench
