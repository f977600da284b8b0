// ARKODE's hooks and what they can ask for, where the ExpRBStep function has another meaning.

#include "api/arkode/adapters.hpp"
#include "api/handle.hpp"

namespace exprb::arkode {

int setPostStepFn(void* mem, ExpRBPostStepFn function) {
  return guarded(mem, "ARKodeSetPostStepFn", [&](Handle& handle) {
    StepSettings& settings = handle.integrator.stepping().settings;
    settings.after_accepting = nullptr;
    settings.before_accepting = handle.postStepHookOf(function, 0);
  });
}

int setPostprocessStepFn(void* mem, ARKPostProcessFn function) {
  if (!kHasStageHooks) return ExpRBStepSetPostprocessStepFn(mem, function);
  return guarded(mem, "ARKodeSetPostprocessStepFn", [&](Handle& handle) {
    handle.integrator.stepping().settings.postprocess = nullptr;
    handle.integrator.setAttemptHook(
        handle.hookOf(function, "step post-processing", ARK_POSTPROCESS_STEP_FAIL));
  });
}

int getStageIndex(void* mem, int* stage, int* max_stages) {
  return guarded(mem, "ARKodeGetStageIndex", [&](Handle& handle) {
    const StageIndex index = handle.integrator.trajectory().askStage();
    *required(stage, "stage") = index.stage;
    *required(max_stages, "max_stages") = index.stages;
  });
}

int getCurrentTime(void* mem, double* t) {
  const int status = ExpRBStepGetCurrentTime(mem, t);
  const Handle* handle = Handle::find(mem);
  if (status == 0 && handle->hook_point.y != nullptr) *t = handle->hook_point.t;
  return status;
}

int getCurrentState(void* mem, N_Vector* y) {
  const int status = ExpRBStepGetCurrentState(mem, y);
  const Handle* handle = Handle::find(mem);
  if (status == 0 && handle->hook_point.y != nullptr) *y = handle->hook_point.y;
  return status;
}

}  // namespace exprb::arkode
