#pragma once

#include <memory>

#include "driver/control/step_rule.hpp"
#include "support/limits.hpp"

namespace exprb {

// The bounds on the ratio of two steps are ARKODE's defaults.
struct ControllerSettings {
  double min_step = 0;
  double max_step = kInfinity;
  double safety = 0.9;
  double bias = 1;  // Multiplies the error that the next step is chosen from.
  double max_growth = 20;
  double max_first_growth = 1e4;
  double min_reduction = 0.1;
  int few_rejections = 2;  // From this many in one step on, the next applies.
  double repeated_rejection_ratio = 0.3;
  double failure_ratio = 0.25;
  double keep_from = 1;  // A ratio between these two leaves the step as it is.
  double keep_to = 1;
};

// Chooses step lengths. With error e = C k^(q + 1), the next step is k e^(-1 / (q + 1)) times a
// safety factor, and shorter when C has been growing (Gustafsson's prediction). Nothing damps or
// delays growth: a run has few steps, and none reuses the last one's factorisation for free.
class StepController {
 public:
  ControllerSettings& settings() { return settings_; }
  void setRule(std::unique_ptr<StepRule> rule) { rule_ = std::move(rule); }

  // The length to try next; 0 while there is none.
  double length() const { return length_; }
  // One word for what has set it.
  const char* bound() const { return bound_; }
  // length() within the user's bounds, and long enough to advance t.
  double lengthFrom(double t) const;
  // Whether a step of this length from t cannot be cut.
  bool isShortest(double t, double length) const;

  // Forgets the past steps.
  void restart(double length);

  // The next step grows by at most max_growth, for the method's reason growth_limit.
  void accept(const StepOutcome& outcome, double max_growth, const char* growth_limit);
  // Shortens the next step to this length.
  void limit(double length, const char* bound);
  // The counts are of the attempts at this step that ended in the same way.
  void rejectForError(const StepOutcome& outcome, int count);
  void rejectForFailure(double length, int count);
  void reject(double next_length);

 private:
  struct Sample {
    double length = 0;
    double error = 0;
  };

  Sample sampleOf(const StepOutcome& outcome) const;
  double predictedRatio(const StepOutcome& outcome) const;
  double ruleRatio(const StepOutcome& outcome);

  ControllerSettings settings_;
  std::unique_ptr<StepRule> rule_;
  double length_ = 0;
  const char* bound_ = "";
  Sample accepted_;
  bool was_rejected_ = false;
  // Keeps the steps after a failure below the length that failed, and lifts ever faster.
  double ceiling_ = kInfinity;
  double ceiling_growth_ = 1;
};

}  // namespace exprb
