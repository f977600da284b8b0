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
  void beginStep(double length, bool recycles) {
    const double ratio = std::abs(length / length_);
    const double factor = std::pow(ratio, ratio < 1 ? kHighestOrder : 1);
    enabled_ = recycles && factor * found_[0] > kLeastFirstChange;
    for (std::size_t i = 0; i < kSweeps; ++i) expected_[i] = enabled_ ? factor * found_[i] : 0;
    found_ = {};
    length_ = length;
    sweeps_ = 0;
  }
  bool enabled() const { return enabled_; }

  // Of the response to the data, and of the next sweep. 0 if no sweep is expected to follow.
  double allowedErrorOfData() const { return kPartOfChange * expected_[0]; }
  double allowedErrorOfSweep() const {
    return sweeps_ + 1 < kSweeps ? kPartOfChange * expected_[sweeps_ + 1] : 0;
  }
  // After each sweep.
  void record(double change) {
    if (sweeps_ < kSweeps) found_[sweeps_++] = change;
  }

 private:
  // Steps are chosen to need no more.
  static constexpr std::size_t kSweeps = 4;
  // The engine's error then leaves the changes good to a digit, which the error estimate needs.
  static constexpr double kPartOfChange = 0.1;
  // With smaller changes there is little to save, and the error that the engine may always leave
  // would hide whether the sweeps contract.
  static constexpr double kLeastFirstChange = 10;
  // The prediction errs low: changes fall with this power of a shorter step, and grow only
  // linearly.
  static constexpr double kHighestOrder = 6;

  std::array<double, kSweeps> expected_{};
  std::array<double, kSweeps> found_{};
  std::size_t sweeps_ = 0;
  double length_ = 1;
  bool enabled_ = false;
};

}  // namespace exprb
