// Constraints, roots, and the hooks that see each step.

#include <exprb/exprbstep.h>

#include <algorithm>

#include "api/handle.hpp"
#include "driver/later_codes.hpp"

using namespace exprb;

namespace {

RootFinder& activeRoots(Handle& handle) {
  RootFinder& roots = handle.integrator.roots();
  if (roots.count() == 0) fail(ARK_ILL_INPUT, "no root function has been set");
  return roots;
}

}  // namespace

int ExpRBStepSetConstraints(void* mem, N_Vector constraints) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (constraints != nullptr) {
      requireLikeSolution(handle, constraints, "constraints");
      requireFiniteEntries(handle.integrator.space(), constraints, "constraints");
    }
    handle.integrator.stepping().constraints.set(constraints);
  });
}

int ExpRBStepRootInit(void* mem, int nrtfn, ARKRootFn g) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.requireIdle();
    if (nrtfn > 0) required(g, "g");
    handle.integrator.roots().define(static_cast<std::size_t>(std::max(nrtfn, 0)), g);
  });
}

int ExpRBStepSetRootDirection(void* mem, const int* rootdir) {
  return guarded(mem, __func__, [&](Handle& handle) {
    std::vector<int>& directions = activeRoots(handle).directions();
    std::copy_n(required(rootdir, "rootdir"), directions.size(), directions.begin());
  });
}

int ExpRBStepGetRootInfo(void* mem, int* rootsfound) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const std::vector<int>& found = activeRoots(handle).found();
    std::copy(found.begin(), found.end(), required(rootsfound, "rootsfound"));
  });
}

int ExpRBStepSetPostprocessStepFn(void* mem, ARKPostProcessFn ProcessStep) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.setAttemptHook(nullptr);
    handle.integrator.stepping().settings.postprocess =
        handle.hookOf(ProcessStep, "step post-processing", ARK_POSTPROCESS_STEP_FAIL);
  });
}

int ExpRBStepSetPostprocessStageFn(void* mem, ARKPostProcessFn ProcessStage) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.setStageHook(
        handle.hookOf(ProcessStage, "stage post-processing", ARK_POSTPROCESS_STAGE_FAIL));
  });
}

int ExpRBStepSetPreStepFn(void* mem, ExpRBPreStepFn prestep_fn) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.stepping().settings.before_attempt = prestep_fn;
  });
}

int ExpRBStepSetPostStepFn(void* mem, ExpRBPostStepFn poststep_fn) {
  return guarded(mem, __func__, [&](Handle& handle) {
    StepSettings& settings = handle.integrator.stepping().settings;
    settings.before_accepting = nullptr;
    settings.after_accepting = handle.postStepHookOf(poststep_fn, 1);
  });
}

int ExpRBStepSetPreRhsFn(void* mem, ARKPostProcessFn prerhs_fn) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.requireOde();
    handle.integrator.setRhsHook(handle.hookOf(prerhs_fn, "pre-RHS", kPreRhsFailure));
  });
}

int ExpRBStepSetMonitorFn(void* mem, ExpRBMonitorFn monitor, void* monitor_data) {
  return guarded(mem, __func__, [&](Handle& handle) {
    StepSettings& settings = handle.integrator.stepping().settings;
    settings.monitor = monitor;
    settings.monitor_data = monitor_data;
  });
}
