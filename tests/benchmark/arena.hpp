#pragma once

#include <string>

#include "benchmark/options.hpp"
#include "benchmark/peers/peer_search.hpp"
#include "benchmark/report/results.hpp"
#include "benchmark/subject.hpp"

namespace exprb::bench {

// A problem with its reference, on which methods are timed as the options say.
class Arena {
 public:
  enum Heading { kPrintHeading, kNoHeading };

  Arena(const std::string& name, const Options& options, Heading heading = kPrintHeading);

  const Subject& subject() const { return *subject_; }

  // Throws unless the reference is ten times as accurate as the target.
  void requireReferenceFor(double target) const;

  // The arena must outlive both. label names the runs that --verbose prints.
  Trial trial(const std::string& label, const Method& method, Clock clock) const;
  Sweep sweep(const ExprbSettings& settings) const;

  // Searches the settings of a peer, or the solvers of exprb.
  PeerSearch search(const std::string& integrator) const;

  // The peer's time to each target: searched, timed again or read, as the options say.
  Timings timePeer(const std::string& peer, const std::vector<double>& targets) const;

  // The file in the cache for this problem's times on this SUNDIALS.
  std::filesystem::path timesFile(const std::string& extension) const;

 private:
  const Options& options_;
  std::unique_ptr<Subject> subject_;
  Reference reference_;
};

// Prints a row for each integrator and target, and returns whether every error was reached.
bool printResults(const Results& results, const Options& options);

// A table with a row for each timing: its time, a ratio, and the run that reached the error.
void printTimingHeading(const char* ratio_name);
void printTiming(const std::string& name, const Timing& timing, double ratio);

}  // namespace exprb::bench
