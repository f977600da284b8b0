#include "driver/control/step_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/failure.hpp"

namespace exprb {
namespace {

// ARKODE's floor, which keeps the formulas' powers and quotients finite.
constexpr double kLeastErrorOfRule = 1e-10;

double boundedError(const StepOutcome& outcome) {
  return std::max(outcome.error, kLeastErrorOfRule);
}

// A rule that looks at the two last accepted steps; entry 0 is the later.
class RuleWithHistory : public StepRule {
 public:
  void record(const StepOutcome& outcome) override {
    steps_ = {outcome.step, steps_[0]};
    errors_ = {boundedError(outcome), errors_[0]};
  }
  void forget() override {
    steps_ = {0, 0};
    errors_ = {1, 1};
  }

 protected:
  std::array<double, 2> steps_{0, 0};
  std::array<double, 2> errors_{1, 1};
};

class FormulaRule : public RuleWithHistory {
 public:
  using Gains = std::array<double, 3>;

  FormulaRule(int method, const Gains& gains) : method_(method), gains_(gains) {}

  double ratio(const StepOutcome& outcome) override {
    const auto power = [&](double base, double gain) {
      return std::pow(base, gain / (outcome.order + 1));
    };
    const double error = boundedError(outcome);
    const auto gustafsson = [&](double integral, double proportional) {
      return power(error, -integral) * power(error / errors_[0], -proportional);
    };
    if (steps_[0] == 0) return power(error, -1);
    const double growth = std::abs(outcome.step / steps_[0]);
    const auto [k1, k2, k3] = gains_;
    switch (method_) {
      case ARK_ADAPT_PID:
        return power(error, -k1) * power(errors_[0], k2) * power(errors_[1], -k3);
      case ARK_ADAPT_PI:
        return power(error, -k1) * power(errors_[0], k2);
      case ARK_ADAPT_EXP_GUS:
        return gustafsson(k1, k2);
      case ARK_ADAPT_IMP_GUS:
        return growth * gustafsson(k1, k2);
      case ARK_ADAPT_IMEX_GUS:
        return std::min(gustafsson(k1, k2), growth * gustafsson(k3, k3));
      default:
        return power(error, -k1);
    }
  }

 private:
  int method_;
  Gains gains_;
};

// ARKODE's gains, in the order of the ARK_ADAPT_* numbers.
constexpr std::array<FormulaRule::Gains, 6> kDefaultGains = {
    {{0.58, 0.21, 0.1}, {0.8, 0.31}, {1}, {0.367, 0.268}, {0.98, 0.95}, {0.367, 0.268, 0.95}}};

class CallbackRule : public RuleWithHistory {
 public:
  CallbackRule(ARKAdaptFn function, void* data, std::function<int()> method_order)
      : function_(function), data_(data), method_order_(std::move(method_order)) {}

  double ratio(const StepOutcome& outcome) override {
    double next = 0;
    const int status =
        function_(outcome.y, outcome.t, outcome.step, steps_[0], steps_[1], boundedError(outcome),
                  errors_[0], errors_[1], method_order_(), outcome.order, &next, data_);
    if (status != 0) fail(ARK_ILL_INPUT, "the adaptivity function returned %d", status);
    return std::abs(next / outcome.step);
  }

 private:
  ARKAdaptFn function_;
  void* data_;
  std::function<int()> method_order_;
};

#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
using ControllerPointer =
    std::unique_ptr<std::remove_pointer_t<SUNAdaptController>, void (*)(SUNAdaptController)>;

class ControllerRule : public StepRule {
 public:
  explicit ControllerRule(ControllerPointer controller) : controller_(std::move(controller)) {}

  double ratio(const StepOutcome& outcome) override {
    double next = 0;
    check(SUNAdaptController_EstimateStep(controller_.get(), outcome.step, outcome.order,
                                          boundedError(outcome), &next));
    return std::abs(next / outcome.step);
  }
  void record(const StepOutcome& outcome) override {
    check(SUNAdaptController_UpdateH(controller_.get(), outcome.step, boundedError(outcome)));
  }
  void forget() override { check(SUNAdaptController_Reset(controller_.get())); }

 private:
  static void check(int status) {
    if (status != 0) fail(ARK_CONTROLLER_ERR, "the SUNAdaptController returned %d", status);
  }

  ControllerPointer controller_;
};
#endif

}  // namespace

std::unique_ptr<StepRule> makeFormulaRule(int method, const double* gains) {
  FormulaRule::Gains chosen = kDefaultGains.at(static_cast<std::size_t>(method));
  if (gains != nullptr) std::copy_n(gains, chosen.size(), chosen.begin());
  return std::make_unique<FormulaRule>(method, chosen);
}

std::unique_ptr<StepRule> makeCallbackRule(ARKAdaptFn function, void* data,
                                           std::function<int()> method_order) {
  return std::make_unique<CallbackRule>(function, data, std::move(method_order));
}

#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
std::unique_ptr<StepRule> makeControllerRule(SUNAdaptController controller, bool owned) {
  ControllerPointer pointer(controller, [](SUNAdaptController) {});
  if (owned) pointer.get_deleter() = [](SUNAdaptController c) { SUNAdaptController_Destroy(c); };
  if (SUNAdaptController_GetType(controller) != SUN_ADAPTCONTROLLER_H) {
    fail(ARK_ILL_INPUT, "the controller is not of type SUN_ADAPTCONTROLLER_H");
  }
  return std::make_unique<ControllerRule>(std::move(pointer));
}
#endif

}  // namespace exprb
