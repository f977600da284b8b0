#pragma once

#include <arkode/arkode.h>
#include <exprb/exprb_types.h>

#include <functional>
#include <memory>

namespace exprb {

// A finished attempt, as step control sees it.
struct StepOutcome {
  double t = 0;  // Where it ended.
  N_Vector y = nullptr;
  double step = 0;  // Signed.
  double error = 0;
  int order = 0;  // error shrinks like step^(order + 1).
};

// A formula for the next step that the user puts in the place of the built-in one. The
// StepController still applies its safety factor and its bounds.
class StepRule {
 public:
  StepRule() = default;
  StepRule(const StepRule&) = delete;
  StepRule& operator=(const StepRule&) = delete;
  virtual ~StepRule() = default;

  // The next step's length over this one's.
  virtual double ratio(const StepOutcome& outcome) = 0;
  // Called after ratio() when the step is accepted.
  virtual void record(const StepOutcome& outcome) = 0;
  virtual void forget() = 0;
};

// One of ARKODE's formulas, ARK_ADAPT_PID to ARK_ADAPT_IMEX_GUS, with three gains or null.
std::unique_ptr<StepRule> makeFormulaRule(int method, const double* gains);

// The user's function, which is also told the order of the method.
std::unique_ptr<StepRule> makeCallbackRule(ARKAdaptFn function, void* data,
                                           std::function<int()> method_order);

#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
// The rule destroys an owned controller, also when it cannot be made.
std::unique_ptr<StepRule> makeControllerRule(SUNAdaptController controller, bool owned);
#endif

}  // namespace exprb
