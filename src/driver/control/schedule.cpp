#include "driver/control/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "driver/control/time_rounding.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

// The controller's safety factor leaves room for this much, and it saves a short last step.
constexpr double kMaxStretch = 1.05;

// A rest of this size before a time is rounding, not a step.
double negligibleRest(double from, double to, double length) {
  return kNegligiblePartOfStep * length + 4 * kEpsilon * (std::abs(from) + std::abs(to));
}

}  // namespace

std::optional<double> Schedule::breakpointAfter(double t) const {
  const double from = t + direction_ * shortestStep(t);
  if (direction_ > 0) {
    const auto next = std::upper_bound(breakpoints_.begin(), breakpoints_.end(), from);
    return next != breakpoints_.end() ? std::optional(*next) : std::nullopt;
  }
  const auto behind = std::lower_bound(breakpoints_.begin(), breakpoints_.end(), from);
  return behind != breakpoints_.begin() ? std::optional(*std::prev(behind)) : std::nullopt;
}

bool Schedule::isBreakpoint(double t) const {
  if (breakpoints_.empty()) return false;
  const auto next = std::lower_bound(breakpoints_.begin(), breakpoints_.end(), t - shortestStep(t));
  return next != breakpoints_.end() && *next <= t + shortestStep(t);
}

std::optional<double> Schedule::latestEnd(double t) const {
  std::optional<double> end = stop_time_;
  for (const auto& other : {breakpointAfter(t), isFixed() ? std::nullopt : output_time_}) {
    if (!other || lead(*other, t) <= shortestStep(t)) continue;
    if (!end || lead(*end, *other) > shortestStep(*other)) end = other;
  }
  return end;
}

void Schedule::setFixedStep(double step) {
  if (step != fixed_step_) index_ = 0;
  fixed_step_ = step;
}

double Schedule::endOfFixedStep(double t) {
  const double length = fixed_step_ * direction_;
  if (length < 0) fail(ARK_ILL_INPUT, "the fixed step %g points away from tout", fixed_step_);
  if (length < shortestStep(t)) {
    fail(ARK_ILL_INPUT, "the fixed step %g is lost in the rounding of t", fixed_step_);
  }
  const double rounding = negligibleRest(origin_, t, length);
  const double rest = lead(gridTime(index_ + 1), t);
  const bool splits_step = isBreakpoint(t) && rest >= -rounding && rest <= length + rounding;
  if (rest == 0 || (splits_step && rest <= rounding)) {
    ++index_;
  } else if (t != gridTime(index_) && !splits_step) {
    origin_ = t;
    index_ = 0;
  }
  const double end = gridTime(index_ + 1);
  const std::optional<double> latest = latestEnd(t);
  return latest && lead(*latest, end) <= negligibleRest(origin_, *latest, length) ? *latest : end;
}

double Schedule::endOfAdaptiveStep(double t, double length, double longest) const {
  if (const std::optional<double> latest = latestEnd(t)) {
    const double rest = lead(*latest, t);
    const double stretched = std::min(kMaxStretch * length, longest);
    if (rest <= stretched + negligibleRest(t, *latest, length)) return *latest;
    length = std::min(length, rest / 2);
  }
  return t + direction_ * length;
}

}  // namespace exprb
