// The StepController and the Schedule on their own.

#include <gtest/gtest.h>

#include <cmath>

#include "driver/control/schedule.hpp"
#include "driver/control/step_controller.hpp"

namespace exprb {
namespace {

constexpr int kOrder = 4;

// Steps through a model whose error is constant(t) k^5, and counts the attempts.
struct ModelRun {
  template <typename Constant>
  ModelRun(double first, double t_end, const Constant& constant) {
    controller.restart(first);
    int in_a_row = 0;
    for (double t = 0; t < t_end;) {
      const double k = controller.length();
      const StepOutcome outcome{t + k, nullptr, k, constant(t + k) * std::pow(k, kOrder + 1),
                                kOrder};
      if (outcome.error > 1) {
        ++rejections;
        controller.rejectForError(outcome, ++in_a_row);
        continue;
      }
      controller.accept(outcome, kInfinity, "");
      last_error = outcome.error;
      in_a_row = 0;
      ++steps;
      t += k;
    }
  }

  StepController controller;
  int steps = 0;
  int rejections = 0;
  double last_error = 0;
};

StepOutcome outcomeOf(double length, double error) { return {0, nullptr, length, error, kOrder}; }

TEST(StepController, SettlesAtTheErrorThatItsSafetyFactorLeaves) {
  const ModelRun run(1e-6, 20, [](double) { return 1.0; });
  EXPECT_NEAR(run.last_error, std::pow(ControllerSettings().safety, kOrder + 1), 1e-12);
  EXPECT_EQ(run.rejections, 0);
  EXPECT_LE(run.steps, 26);
}

// The right step shrinks by a fifth each time, which is more than the safety factor covers.
TEST(StepController, ForeseesAnErrorThatKeepsGrowing) {
  const ModelRun run(0.1, 1 - 1e-6,
                     [](double t) { return std::pow(0.25 * std::max(1 - t, 1e-9), -5); });
  EXPECT_GT(run.steps, 50);
  EXPECT_LE(run.rejections, 2);
}

// At a jump the error is proportional to the step, whatever the order.
TEST(StepController, FindsTheLengthForAJumpWithinTheAllowedRejections) {
  StepController controller;
  controller.restart(1);
  int count = 0;
  while (1e12 * controller.length() > 1) {
    controller.rejectForError(outcomeOf(controller.length(), 1e12 * controller.length()), ++count);
  }
  EXPECT_LT(count, 20);
  EXPECT_GT(1e12 * controller.length(), 0.1);
}

TEST(StepController, NamesWhatBoundsTheNextStep) {
  StepController controller;
  const auto expect_next = [&](double length, const char* bound) {
    EXPECT_DOUBLE_EQ(controller.length(), length);
    EXPECT_STREQ(controller.bound(), bound);
  };
  controller.restart(1);
  controller.accept(outcomeOf(1, 0), kInfinity, "");
  expect_next(1e4, "growth");
  controller.accept(outcomeOf(1e4, 0), kInfinity, "");
  expect_next(2e5, "growth");
  controller.accept(outcomeOf(2e5, 0), 2, "shape");
  expect_next(4e5, "shape");
  controller.reject(8);
  controller.accept(outcomeOf(8, 0), kInfinity, "");
  expect_next(8, "rejection");
}

TEST(StepController, KeepsItsPlanAfterAStepThatWasCutShort) {
  StepController controller;
  controller.restart(1);
  controller.accept(outcomeOf(1e-3, 1e-20), 2, "shape");
  EXPECT_EQ(controller.length(), 1);
}

TEST(StepController, StaysBelowALengthThatFailedForSomeStepsOnly) {
  StepController controller;
  controller.restart(1);
  controller.rejectForFailure(1, 1);
  int steps = 0;
  for (; controller.length() < 1; ++steps) {
    controller.accept(outcomeOf(controller.length(), 0), kInfinity, "");
  }
  EXPECT_GE(steps, 4);
  EXPECT_LE(steps, 7);
}

class ScheduleOfARun : public testing::TestWithParam<double> {
 protected:
  ScheduleOfARun() { schedule_.setDirection(sign_); }

  double sign_ = GetParam();
  Schedule schedule_;
};

INSTANTIATE_TEST_SUITE_P(BothDirections, ScheduleOfARun, testing::Values(1.0, -1.0));

TEST_P(ScheduleOfARun, LeavesNoShortStepBeforeAStopTime) {
  schedule_.setStopTime(sign_);
  EXPECT_EQ(schedule_.endOfAdaptiveStep(0, 0.25, kInfinity), sign_ * 0.25);
  EXPECT_EQ(schedule_.endOfAdaptiveStep(0, 0.8, kInfinity), sign_ * 0.5);
  EXPECT_EQ(schedule_.endOfAdaptiveStep(0, 0.98, kInfinity), sign_);
  EXPECT_EQ(schedule_.endOfAdaptiveStep(0, 0.98, 0.98), sign_ * 0.5);
}

TEST_P(ScheduleOfARun, EndsAtTheFirstOfItsTimesAndPrefersTheStopTime) {
  const double nearly_three = std::nextafter(3.0, 0.0);
  schedule_.setStopTime(3 * sign_);
  schedule_.setBreakpoints({-nearly_three, -1, 1, nearly_three});
  schedule_.setOutputTime(2 * sign_);
  for (const double t : {0, 1, 2}) EXPECT_EQ(schedule_.latestEnd(sign_ * t), sign_ * (t + 1));
}

TEST_P(ScheduleOfARun, KeepsFixedStepsOnTheirGridAcrossABreakpoint) {
  schedule_.setFixedStep(0.1 * sign_);
  schedule_.setBreakpoints({-0.25, 0.25});
  double t = 0;
  for (int step = 0; step < 1001; ++step) t = schedule_.endOfFixedStep(t);
  EXPECT_EQ(t, 100 * sign_);
}

}  // namespace
}  // namespace exprb
