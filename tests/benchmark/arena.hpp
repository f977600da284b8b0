#pragma once

#include <string>

#include "benchmark/options.hpp"
#include "benchmark/problems/reference.hpp"
#include "benchmark/report/results.hpp"

namespace exprb::bench {

// A problem with its reference, on which methods are timed as the options say.
class Arena {
 public:
  // Prints the problem's heading.
  Arena(const std::string& name, const Options& options);

  const Problem& problem() const { return problem_; }

  // Throws unless the reference is ten times as accurate as the target.
  void requireReferenceFor(double target) const;

  // The arena must outlive both. label names the runs that --verbose prints.
  Trial trial(const std::string& label, const Method& method, Clock clock) const;
  Sweep sweep(const ExprbSettings& settings) const;

 private:
  const Options& options_;
  Problem problem_;
  Reference reference_;
};

// A table with a row for each timing: its time, a ratio, and the run that reached the error.
void printTimingHeading(const char* ratio_name);
void printTiming(const std::string& name, const Timing& timing, double ratio);

}  // namespace exprb::bench
