#pragma once

#include <array>
#include <cmath>

namespace exprb {

// An engine that recycles solves for the whole forcing as cheaply as for what a sweep adds to it.
// Each sweep then also removes the engine's error in the solution before it, which may therefore be
// rough: as in an inexact Newton method, it need only be small beside the change that is to come.
// That halves the solves of shift-and-invert. The changes are predicted from the last attempt.
class RoughSweeps {
 public:
  void beginStep(double length, bool enabled) {
    const double ratio = std::abs(length / length_);
    const double factor = std::pow(ratio, ratio < 1 ? kHighestOrder : 1);
    for (std::size_t i = 0; i < kSweeps; ++i) expected_[i] = enabled ? factor * found_[i] : 0;
    found_ = {};
    length_ = length;
    enabled_ = enabled;
    solutions_ = 0;
  }
  bool enabled() const { return enabled_; }

  // For the next solution of the step. 0 if no sweep is expected to follow it.
  double nextAllowedError() {
    return ++solutions_ <= kSweeps ? kPartOfChange * expected_[solutions_ - 1] : 0;
  }
  // What a sweep has changed, in arriving at that solution.
  void record(double change) {
    if (solutions_ - 2 < kSweeps) found_[solutions_ - 2] = change;
  }

 private:
  // Steps are chosen to need no more.
  static constexpr std::size_t kSweeps = 4;
  // The engine's error then leaves the changes good to a digit, which the error estimate needs.
  static constexpr double kPartOfChange = 0.1;
  // The prediction errs low: changes fall with this power of a shorter step, and grow only
  // linearly.
  static constexpr double kHighestOrder = 6;

  std::array<double, kSweeps> expected_{};
  std::array<double, kSweeps> found_{};
  std::size_t solutions_ = 0;  // So far in this step, the response to the data included.
  double length_ = 1;
  bool enabled_ = false;
};

}  // namespace exprb
