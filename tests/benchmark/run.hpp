#pragma once

#include <functional>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

#include "benchmark/sundials.hpp"

namespace exprb::bench {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

// The remark of a run that used up its time.
inline constexpr const char* kAbandoned = "abandoned";

struct Counts {
  long steps = 0;
  long rejections = 0;
  long evaluations = 0;  // Of f, or of Psi.
  long jacobians = 0;    // As matrices.
  long engine_calls = 0;
  long solves = 0;
  long factorisations = 0;
  long products = 0;
};

// One integration, from the creation of the integrator to its destruction.
struct Run {
  double tolerance = 0;
  double error = kNever;  // Infinite if the run failed or was abandoned.
  double seconds = 0;
  Counts counts;
  std::string remark;  // The cause of a failure, or the engines that ran.
};

enum class Clock { kProcessor, kWall };

double secondsOn(Clock clock);

// Lets the callbacks end a run that has used up its time.
class Deadline {
 public:
  Deadline(Clock clock, double seconds);

  // A callback's return value. A clock is read only once in a while, by the work done.
  int statusAfter(Index entries);
  bool passed() const { return passed_; }

 private:
  Clock clock_;
  double end_;
  double earliest_wall_end_;  // The wall clock is much the cheaper one to read.
  long unclocked_ = 0;
  bool passed_ = false;
};

struct RunFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Integrates one problem at the run's tolerance, fills in the run's counts, and returns the values
// whose error counts. Throws RunFailure.
using Method = std::function<std::vector<double>(Deadline&, Run&)>;

struct Outcome {
  Run run;                // Without its error.
  std::vector<double> y;  // Empty if the run failed.
};

Outcome integrate(const Method& method, double tolerance, double limit = kNever,
                  Clock clock = Clock::kProcessor);

// Runs at a tolerance, for at most limit seconds, and measures the error.
using Trial = std::function<Run(double tolerance, double limit)>;

}  // namespace exprb::bench
