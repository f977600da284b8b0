#pragma once

#include <map>
#include <utility>

#include "benchmark/run.hpp"

namespace exprb::bench {

// The time that a method takes to reach an error, and the runs that it is interpolated between.
struct Timing {
  double target = 0;
  double seconds = kNever;  // Infinite if the error was not reached.
  Run missing;
  Run reaching;
  std::string settings;
  double fraction = 1;  // Where the error lies between the two runs, from 0 at the missing one.

  bool reached() const { return seconds < kNever; }

  // A count at the error, interpolated like the time. Infinite if the error was not reached.
  double work(long Counts::*count) const;
};

// Runs of one method on a ladder of tolerances half a decade apart, each made when first needed.
//
// A tolerance reaches an error only if the next tighter one does too, and is credited with the
// largest error of itself and all tighter ones. So a lucky cancellation earns nothing.
class Sweep {
 public:
  // Short runs are repeated for about repeat_seconds, and their least time is kept.
  Sweep(Trial trial, double repeat_seconds, double loosest_tolerance = 1);

  // A run that takes more than limit seconds ends the search. It starts from the given tolerance,
  // or else from the runs made so far, or else from the target.
  Timing timeTo(double target, double limit, double first_tolerance = 0);

  // A rough figure from a single run, to tell whether timeTo is worth its cost. The tolerance is
  // used only if there is no run to go by.
  double estimate(double target, double limit, double tolerance);

  // The run at the nearest tolerance of the ladder, with its repeats.
  const Run& timedRun(double tolerance, double limit);

  // That run as a timing, whose target is the tolerance.
  Timing timeAt(double tolerance, double limit);

 private:
  struct Rung {
    Run run;
    bool repeated = false;
  };

  const Run& runAt(int rung, double limit);
  const Run& timedRunAt(int rung, double limit);
  int rungOf(double tolerance) const;
  int guessRung(double target, double fallback_tolerance) const;
  double creditedError(int rung) const;

  Trial trial_;
  double repeat_seconds_;
  int loosest_rung_;
  std::map<int, Rung> rungs_;  // Rung j has the tolerance 10^(-j/2).
};

}  // namespace exprb::bench
