// Tolerances, bounds and the controller's parameters.

#include <exprb/exprbstep.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "api/handle.hpp"

using namespace exprb;

namespace {

template <typename Change>
int changeStepping(void* mem, const char* function, const Change& change) noexcept {
  return guarded(mem, function, [&](Handle& handle) { change(handle.integrator.stepping()); });
}

// A value outside (low, high) restores the default.
int setParameter(void* mem, const char* function, double ControllerSettings::*parameter,
                 double value, double low, double high) noexcept {
  return changeStepping(mem, function, [&](StepLoop& stepping) {
    const bool in_range = requireNumber(value, "the argument") > low && value < high;
    stepping.controller.settings().*parameter = in_range ? value : ControllerSettings().*parameter;
  });
}

int setLimit(void* mem, const char* function, int StepSettings::*limit, int value) noexcept {
  return changeStepping(mem, function, [&](StepLoop& stepping) {
    stepping.settings.*limit = value > 0 ? value : StepSettings().*limit;
  });
}

void setStepBounds(ControllerSettings& settings, double least, double greatest) {
  if (least > greatest) fail(ARK_ILL_INPUT, "hmin = %g exceeds hmax = %g", least, greatest);
  settings.min_step = least;
  settings.max_step = greatest;
}

}  // namespace

int ExpRBStepSetDefaults(void* mem) {
  return guarded(mem, __func__, [](Handle& handle) {
    handle.integrator.editMethod() = handle.defaultMethod();
    if (auto* ode = std::get_if<OdeDefinition>(&handle.integrator.editDefinition().equations)) {
      ode->before_rhs = nullptr;
    }
    handle.integrator.setMaxSteps(Integrator::kDefaultMaxSteps);
    StepLoop& stepping = handle.integrator.stepping();
    stepping.settings = {};
    stepping.tolerances = {};
    stepping.relaxation.settings = {};
    stepping.constraints.set(nullptr);
    stepping.schedule.setFixedStep(0);
    stepping.schedule.setStopTime(std::nullopt);
    stepping.schedule.setBreakpoints({});
    stepping.controller.settings() = {};
    stepping.controller.setRule(nullptr);
  });
}

int ExpRBStepSStolerances(void* mem, sunrealtype reltol, sunrealtype abstol) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    if (requireNonNegative(reltol, "reltol") + requireNonNegative(abstol, "abstol") == 0) {
      fail(ARK_ILL_INPUT, "reltol and abstol are both zero");
    }
    stepping.tolerances.setScalar(reltol, abstol);
  });
}

int ExpRBStepSVtolerances(void* mem, sunrealtype reltol, N_Vector abstol) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireNonNegative(reltol, "reltol");
    requireFiniteEntries(handle.integrator.space(), requireLikeSolution(handle, abstol, "abstol"),
                         "abstol");
    requireNonNegative(N_VMin(abstol), "the least entry of abstol");
    handle.integrator.stepping().tolerances.setVector(reltol, abstol);
  });
}

int ExpRBStepWFtolerances(void* mem, ARKEwtFn efun) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    stepping.tolerances.setFunction(required(efun, "efun"));
  });
}

int ExpRBStepSetFixedStep(void* mem, sunrealtype hfixed) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    stepping.schedule.setFixedStep(requireFinite(hfixed, "hfixed"));
  });
}

int ExpRBStepSetStopTime(void* mem, sunrealtype tstop) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.setStopTime(requireFinite(tstop, "tstop"));
  });
}

int ExpRBStepClearStopTime(void* mem) {
  return changeStepping(mem, __func__,
                        [](StepLoop& stepping) { stepping.schedule.setStopTime(std::nullopt); });
}

int ExpRBStepSetBreakpoints(void* mem, int count, const sunrealtype* times) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (count < 0) fail(ARK_ILL_INPUT, "count = %d is negative", count);
    std::vector<double> sorted;
    for (int i = 0; i < count; ++i) {
      if (!std::isfinite(required(times, "times")[i])) {
        fail(ARK_ILL_INPUT, "times[%d] = %g is not finite", i, times[i]);
      }
      sorted.push_back(times[i]);
    }
    // A run backwards in time may list them in its own order.
    const bool descends = count > 0 && sorted.back() < sorted.front();
    for (int i = 1; i < count; ++i) {
      if (descends ? times[i] > times[i - 1] : times[i] < times[i - 1]) {
        fail(ARK_ILL_INPUT, "times is not sorted: times[%d] = %.15g follows %.15g", i, times[i],
             times[i - 1]);
      }
    }
    if (descends) std::reverse(sorted.begin(), sorted.end());
    handle.integrator.setBreakpoints(std::move(sorted));
  });
}

int ExpRBStepSetStepDirection(void* mem, sunrealtype stepdir) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (requireNumber(stepdir, "stepdir") != 0)
      handle.integrator.setDirection(stepdir > 0 ? 1 : -1);
  });
}

int ExpRBStepSetMaxNumSteps(void* mem, long int mxsteps) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.setMaxSteps(mxsteps == 0 ? Integrator::kDefaultMaxSteps : mxsteps);
  });
}

int ExpRBStepSetInitStep(void* mem, sunrealtype hin) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    stepping.settings.first_step = requireFinite(hin, "hin");
    stepping.controller.restart(0);
  });
}

int ExpRBStepSetMinStep(void* mem, sunrealtype hmin) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    ControllerSettings& settings = stepping.controller.settings();
    setStepBounds(settings, std::max(requireFinite(hmin, "hmin"), 0.0), settings.max_step);
  });
}

int ExpRBStepSetMaxStep(void* mem, sunrealtype hmax) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    ControllerSettings& settings = stepping.controller.settings();
    setStepBounds(settings, settings.min_step, requireNumber(hmax, "hmax") > 0 ? hmax : kInfinity);
  });
}

int ExpRBStepSetMaxErrTestFails(void* mem, int maxnef) {
  return setLimit(mem, __func__, &StepSettings::max_error_test_failures, maxnef);
}

int ExpRBStepSetMaxConvFails(void* mem, int maxncf) {
  return setLimit(mem, __func__, &StepSettings::max_recoverable_failures, maxncf);
}

int ExpRBStepSetMaxNumConstrFails(void* mem, int maxfails) {
  return setLimit(mem, __func__, &StepSettings::max_constraint_failures, maxfails);
}

int ExpRBStepSetSafetyFactor(void* mem, sunrealtype safety) {
  if (safety > 1) {
    return guarded(mem, __func__,
                   [&](Handle&) { fail(ARK_ILL_INPUT, "safety = %g exceeds 1", safety); });
  }
  return setParameter(mem, __func__, &ControllerSettings::safety, safety, 0, kInfinity);
}

int ExpRBStepSetErrorBias(void* mem, sunrealtype bias) {
  return setParameter(mem, __func__, &ControllerSettings::bias, bias, 1, kInfinity);
}

int ExpRBStepSetMaxGrowth(void* mem, sunrealtype mx_growth) {
  return setParameter(mem, __func__, &ControllerSettings::max_growth, mx_growth, 1, kInfinity);
}

int ExpRBStepSetMaxFirstGrowth(void* mem, sunrealtype etamx1) {
  return setParameter(mem, __func__, &ControllerSettings::max_first_growth, etamx1, 1, kInfinity);
}

int ExpRBStepSetMaxEFailGrowth(void* mem, sunrealtype etamxf) {
  return setParameter(mem, __func__, &ControllerSettings::repeated_rejection_ratio, etamxf, 0,
                      1 + kEpsilon);
}

int ExpRBStepSetMaxCFailGrowth(void* mem, sunrealtype etacf) {
  return setParameter(mem, __func__, &ControllerSettings::failure_ratio, etacf, 0, 1 + kEpsilon);
}

int ExpRBStepSetMinReduction(void* mem, sunrealtype eta_min) {
  return setParameter(mem, __func__, &ControllerSettings::min_reduction, eta_min, 0, 1);
}

int ExpRBStepSetSmallNumEFails(void* mem, int small_nef) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    stepping.controller.settings().few_rejections =
        small_nef > 0 ? small_nef : ControllerSettings().few_rejections;
  });
}

int ExpRBStepSetFixedStepBounds(void* mem, sunrealtype lb, sunrealtype ub) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    const bool in_range = requireNumber(lb, "lb") <= 1 && requireNumber(ub, "ub") >= 1;
    stepping.controller.settings().keep_from = in_range ? lb : 1;
    stepping.controller.settings().keep_to = in_range ? ub : 1;
  });
}

int ExpRBStepSetStabilityFn(void* mem, ARKExpStabFn EStab, void* estab_data) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    stepping.settings.stability = EStab;
    stepping.settings.stability_data = estab_data;
  });
}

int ExpRBStepSetCFLFraction(void* mem, sunrealtype cfl_frac) {
  return changeStepping(mem, __func__, [&](StepLoop& stepping) {
    stepping.settings.stability_fraction =
        requireFinite(cfl_frac, "cfl_frac") > 0 ? cfl_frac : StepSettings().stability_fraction;
  });
}
