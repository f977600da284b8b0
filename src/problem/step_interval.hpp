#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace exprb {

// The time right after t on the way to towards.
inline double justAfter(double t, double towards) {
  // The neighbour of 0 is subnormal, which is slow and may be flushed to 0.
  if (t == 0) return std::copysign(std::numeric_limits<double>::min(), towards);
  // A callback finds its place in a table by arithmetic on t, such as floor(24 t), which rounds. So
  // the time keeps a few roundings away, unless that would show beside the step.
  constexpr double kRoundings = 4 * std::numeric_limits<double>::epsilon();
  constexpr double kNegligiblePart = 1e-9;
  const double distance =
      std::min(kRoundings * std::abs(t), kNegligiblePart * std::abs(towards - t));
  const double inside = t + std::copysign(distance, towards - t);
  return inside != t ? inside : std::nextafter(t, towards);
}

// A step, and the times in it that callbacks may see. Data may jump at either end, so those are
// strictly inside. Far from t = 0 they are coarse, and thetaOf tells where one really lies.
class StepInterval {
 public:
  StepInterval() = default;
  // The step's length may be only a part of end - start: see StepContext::part.
  StepInterval(double start, double end, int even_samples = 0, double part = 1)
      : start_(start),
        end_(end),
        length_(part * (end - start)),
        first_(justAfter(start, end)),
        last_(justAfter(end, start)),
        even_samples_(even_samples) {}

  // Lets timeAt(1) be the end itself, where the data are known not to jump.
  void includeEnd() { last_ = end_; }

  double start() const { return start_; }
  double end() const { return end_; }
  double length() const { return length_; }
  // At how many further, evenly spaced times the data are to be checked for short events.
  int evenSamples() const { return even_samples_; }

  double timeAt(double theta) const {
    return std::clamp(start_ + theta * (end_ - start_), std::min(first_, last_),
                      std::max(first_, last_));
  }
  double thetaOf(double t) const { return (t - start_) / (end_ - start_); }
  // Where timeAt(theta) really lies. In a step of only a few roundings
  // those positions may coincide, and the intended ones serve.
  double positionOf(double theta) const {
    constexpr double kLeastRounding = 1e-12;
    constexpr double kMostRounding = 1e-3;
    const double rounding = thetaOf(first_);
    return rounding > kLeastRounding && rounding < kMostRounding ? thetaOf(timeAt(theta)) : theta;
  }

 private:
  double start_ = 0;
  double end_ = 0;
  double length_ = 0;
  double first_ = 0;
  double last_ = 0;
  int even_samples_ = 0;
};

}  // namespace exprb
