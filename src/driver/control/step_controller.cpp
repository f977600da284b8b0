#include "driver/control/step_controller.hpp"

#include <algorithm>
#include <cmath>

#include "driver/control/time_rounding.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

// Keeps the powers of an error finite. The bounds on growth apply long before.
constexpr double kSmallestError = 1e-30;
// A smaller estimate may be the engine's noise, and says nothing about a trend.
constexpr double kSmallestTrendError = 1e-2;
// Two estimates are weak evidence, so their trend at most halves a step.
constexpr double kStrongestTrend = 0.5;
// A retry is clearly shorter, whatever the user's parameters are.
constexpr double kLongestRetry = 0.9;
// A step below this part of its planned length was cut by the Schedule, and not by rounding.
constexpr double kCutShort = 0.99;
// After a failure the ceiling starts at this part of the failed length. Its growth is squared in
// each step, so it holds for about five steps.
constexpr double kCeilingAfterFailure = 0.5;
constexpr double kFirstGrowthOfCeiling = 1.1;
constexpr double kLargestGrowthOfCeiling = 1e6;
// A step is the difference of two rounded times, so it can be off by this part of them.
constexpr double kRoundingOfStep = 2 * kEpsilon;

}  // namespace

double StepController::lengthFrom(double t) const {
  if (settings_.max_step < shortestStep(t)) {
    fail(ARK_ILL_INPUT, "the greatest step %g is lost in the rounding of t", settings_.max_step);
  }
  return std::min(std::max({length_, settings_.min_step, shortestStep(t)}), settings_.max_step);
}

bool StepController::isShortest(double t, double length) const {
  const double rounding = settings_.min_step > 0 ? kRoundingOfStep * (std::abs(t) + length) : 0;
  return length <= std::max(settings_.min_step + rounding, shortestPart(t));
}

void StepController::restart(double length) {
  length_ = length;
  bound_ = "start";
  accepted_ = {};
  was_rejected_ = false;
  ceiling_ = kInfinity;
  if (rule_) rule_->forget();
}

StepController::Sample StepController::sampleOf(const StepOutcome& outcome) const {
  return {std::abs(outcome.step), std::max(settings_.bias * outcome.error, kSmallestError)};
}

double StepController::ruleRatio(const StepOutcome& outcome) {
  StepOutcome biased = outcome;
  biased.error *= settings_.bias;
  const double ratio = rule_->ratio(biased);
  if (!(ratio > 0)) fail(ARK_ILL_INPUT, "the step controller proposed a step of length %g", ratio);
  if (outcome.error <= 1) rule_->record(biased);
  return ratio;
}

double StepController::predictedRatio(const StepOutcome& outcome) const {
  const Sample now = sampleOf(outcome);
  const double exponent = -1.0 / (outcome.order + 1);
  const double ratio = std::pow(now.error, exponent);
  if (accepted_.length == 0 || now.error < kSmallestTrendError) return ratio;
  const double earlier = std::max(accepted_.error, kSmallestTrendError);
  const double trend = now.length / accepted_.length * std::pow(now.error / earlier, exponent);
  return ratio * std::clamp(trend, kStrongestTrend, 1.0);
}

void StepController::accept(const StepOutcome& outcome, double max_growth,
                            const char* growth_limit) {
  const Sample now = sampleOf(outcome);
  double ratio = settings_.safety * (rule_ ? ruleRatio(outcome) : predictedRatio(outcome));
  if (ratio >= settings_.keep_from && ratio <= settings_.keep_to) ratio = 1;
  ratio = std::max(ratio, settings_.min_reduction);

  // A step that a stop time or a breakpoint cut short does not hold back the next.
  const double planned = now.length < kCutShort * length_ ? length_ : 0;
  const auto limit_growth = [&](double growth, const char* bound) {
    limit(std::max(growth * now.length, planned), bound);
  };
  length_ = ratio * now.length;
  bound_ = "error";
  limit_growth(accepted_.length == 0 ? settings_.max_first_growth : settings_.max_growth, "growth");
  limit_growth(max_growth, *growth_limit != '\0' ? growth_limit : "method");
  if (was_rejected_) limit_growth(1, "rejection");
  limit(ceiling_, "failure");

  ceiling_ *= ceiling_growth_;
  ceiling_growth_ = std::min(ceiling_growth_ * ceiling_growth_, kLargestGrowthOfCeiling);
  accepted_ = now;
  was_rejected_ = false;
}

void StepController::limit(double length, const char* bound) {
  if (length >= length_) return;
  length_ = length;
  bound_ = bound;
}

void StepController::rejectForError(const StepOutcome& outcome, int count) {
  const Sample now = sampleOf(outcome);
  const double proposed =
      rule_ ? ruleRatio(outcome) : std::pow(now.error, -1.0 / (outcome.order + 1));
  double ratio = settings_.safety * proposed;
  if (count >= settings_.few_rejections) {
    ratio = std::min(ratio, settings_.repeated_rejection_ratio);
  }
  reject(std::min(std::max(ratio, settings_.min_reduction), kLongestRetry) * now.length);
}

// A failure does not say by how much the step was too long, so every second cut is deeper.
void StepController::rejectForFailure(double length, int count) {
  if (count == 1) {
    ceiling_ = kCeilingAfterFailure * length;
    ceiling_growth_ = kFirstGrowthOfCeiling;
  }
  const int depth = (count + 1) / 2;
  reject(length * std::min(std::pow(settings_.failure_ratio, depth), kLongestRetry));
}

void StepController::reject(double next_length) {
  length_ = std::max(next_length, shortestPart(0));
  bound_ = "retry";
  was_rejected_ = true;
}

}  // namespace exprb
