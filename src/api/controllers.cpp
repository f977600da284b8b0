// Step controllers in the place of the built-in one.

#include <exprb/exprbstep.h>
#if EXPRB_SUNDIALS_AT_LEAST(7, 3)
#include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#endif

#include <string_view>

#include "api/handle.hpp"
#include "driver/control/step_rule.hpp"

using namespace exprb;

namespace {

void setStepRule(Handle& handle, std::unique_ptr<StepRule> rule) {
  handle.integrator.requireIdle();
  handle.integrator.stepping().controller.setRule(std::move(rule));
}

}  // namespace

int ExpRBStepSetAdaptivityMethod(void* mem, int imethod, int idefault, int /*pq*/,
                                 const sunrealtype* adapt_params) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireBetween(imethod, ARK_ADAPT_PID, ARK_ADAPT_IMEX_GUS, "imethod");
    const double* gains = idefault == 1 ? nullptr : required(adapt_params, "adapt_params");
    for (int i = 0; gains != nullptr && i < 3; ++i)
      requireFinite(gains[i], "an entry of adapt_params");
    setStepRule(handle, makeFormulaRule(imethod, gains));
  });
}

int ExpRBStepSetAdaptivityFn(void* mem, ARKAdaptFn hfun, void* h_data) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const auto order = [&handle] { return handle.integrator.trajectory().methodOrder(); };
    setStepRule(handle, hfun != nullptr ? makeCallbackRule(hfun, h_data, order) : nullptr);
  });
}

#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
int ExpRBStepSetAdaptController(void* mem, SUNAdaptController C) {
  return guarded(mem, __func__, [&](Handle& handle) {
    setStepRule(handle, C != nullptr ? makeControllerRule(C, false) : nullptr);
  });
}
#endif

#if EXPRB_SUNDIALS_AT_LEAST(7, 3)
int ExpRBStepSetAdaptControllerByName(void* mem, const char* cname) {
  static constexpr std::pair<std::string_view, SUNAdaptController (*)(SUNContext)> kMakers[] = {
      {"Soderlind", SUNAdaptController_Soderlind},
      {"PID", SUNAdaptController_PID},
      {"PI", SUNAdaptController_PI},
      {"I", SUNAdaptController_I},
      {"ExpGus", SUNAdaptController_ExpGus},
      {"ImpGus", SUNAdaptController_ImpGus},
      {"ImExGus", SUNAdaptController_ImExGus},
      {"H0211", SUNAdaptController_H0211},
      {"H0321", SUNAdaptController_H0321},
      {"H211", SUNAdaptController_H211},
      {"H312", SUNAdaptController_H312}};
  return guarded(mem, __func__, [&](Handle& handle) {
    for (const auto& [name, make] : kMakers) {
      if (name != required(cname, "cname")) continue;
      SUNAdaptController controller = make(handle.integrator.space().context());
      if (controller == nullptr) fail(ARK_MEM_FAIL, "the controller could not be allocated");
      return setStepRule(handle, makeControllerRule(controller, true));
    }
    fail(ARK_ILL_INPUT, "cname \"%.60s\" names none of SUNDIALS' controllers", cname);
  });
}
#endif
