// exprb inside another integrator: as MRIStep's inner stepper, and as a SUNStepper.

#include <arkode/arkode_mristep.h>
#include <exprb/exprbstep.h>

#include <cmath>

#include "api/handle.hpp"

using namespace exprb;

namespace {

// The sum of terms[i] ((t - shift) / scale)^i joins the right-hand side; no terms remove it.
int setForcing(void* mem, double shift, double scale, N_Vector* terms, int count) {
  return guarded(mem, "the inner stepper's forcing", [&](Handle& handle) {
    if (count <= 0) return handle.integrator.setOuterForcing(nullptr);
    for (int i = 0; i < count; ++i) {
      requireLikeSolution(handle, required(terms, "forcing")[i], "a forcing vector");
    }
    handle.forcing = {shift, scale, {terms, static_cast<std::size_t>(count)}};
    handle.integrator.setOuterForcing([&handle](double t, N_Vector rhs) {
      const double tau = (t - handle.forcing.shift) / handle.forcing.scale;
      double power = 1;
      for (N_Vector term : handle.forcing.terms) {
        handle.integrator.space().add(power, term, rhs);
        power *= tau;
      }
    });
  });
}

int evaluateDerivative(void* mem, double t, N_Vector y, N_Vector f) {
  return guarded(mem, "the inner stepper's right-hand side", [&](Handle& handle) {
    handle.integrator.trajectory().derivative(t, requireLikeSolution(handle, y, "y"),
                                              handle.integrator.stepping().tolerances,
                                              requireLikeSolution(handle, f, "f"));
  });
}

// Under EXPRB_RETHROW a callback's exception goes on through the outer integrator.
int passOnException(void* mem, int status) {
  Handle* handle = Handle::find(mem);
  if (status < 0 && handle != nullptr) handle->rethrowCallbackException();
  return status;
}

void checkOuterStatus(int status) {
  if (status != 0) fail(ARK_MEM_FAIL, "SUNDIALS could not set up the stepper (%d)", status);
}

void* contentOf(MRIStepInnerStepper stepper) {
  void* mem = nullptr;
  MRIStepInnerStepper_GetContent(stepper, &mem);
  return mem;
}

int evolveForMri(MRIStepInnerStepper stepper, double /*t0*/, double t_out, N_Vector y) {
  void* mem = contentOf(stepper);
  OuterForcing forcing;
  N_Vector* terms = nullptr;
  int count = 0;
  int status =
      MRIStepInnerStepper_GetForcingData(stepper, &forcing.shift, &forcing.scale, &terms, &count);
  if (status == 0) status = setForcing(mem, forcing.shift, forcing.scale, terms, count);
  if (status == 0) status = ExpRBStepSetStopTime(mem, t_out);
  if (status != 0) return status;
  double t = 0;
  do {
    status = ExpRBStepEvolve(mem, t_out, y, &t, ARK_NORMAL);
  } while (status == ARK_ROOT_RETURN);
  setForcing(mem, 0, 1, nullptr, 0);
  passOnException(mem, status);
#if EXPRB_SUNDIALS_AT_LEAST(7, 2)
  // An adaptive MRIStep answers a positive value with a shorter slow step.
  if (status == ARK_TOO_MUCH_WORK || status == ARK_CONV_FAILURE || status == ARK_ERR_FAILURE) {
    return 1;
  }
#endif
  return std::min(status, 0);
}

void connectToMri(MRIStepInnerStepper stepper, void* mem) {
  checkOuterStatus(MRIStepInnerStepper_SetContent(stepper, mem));
  checkOuterStatus(MRIStepInnerStepper_SetEvolveFn(stepper, evolveForMri));
  checkOuterStatus(MRIStepInnerStepper_SetFullRhsFn(
      stepper, [](MRIStepInnerStepper self, double t, N_Vector y, N_Vector f, int) {
        return passOnException(contentOf(self), evaluateDerivative(contentOf(self), t, y, f));
      }));
  checkOuterStatus(
      MRIStepInnerStepper_SetResetFn(stepper, [](MRIStepInnerStepper self, double t, N_Vector y) {
        return ExpRBStepReset(contentOf(self), t, y);
      }));
#if EXPRB_SUNDIALS_AT_LEAST(7, 2)
  checkOuterStatus(MRIStepInnerStepper_SetAccumulatedErrorGetFn(
      stepper, [](MRIStepInnerStepper self, double* error) {
        return ExpRBStepGetAccumulatedError(contentOf(self), error);
      }));
  checkOuterStatus(MRIStepInnerStepper_SetAccumulatedErrorResetFn(
      stepper,
      [](MRIStepInnerStepper self) { return ExpRBStepResetAccumulatedError(contentOf(self)); }));
  checkOuterStatus(
      MRIStepInnerStepper_SetRTolFn(stepper, [](MRIStepInnerStepper self, double rtol) {
        return guarded(contentOf(self), "the inner stepper's tolerance", [&](Handle& handle) {
          handle.integrator.stepping().tolerances.setRelative(requireNonNegative(rtol, "rtol"));
        });
      }));
#endif
}

}  // namespace

int ExpRBStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkOuterStatus(MRIStepInnerStepper_Create(handle.integrator.space().context(),
                                                required(stepper, "stepper")));
    connectToMri(*stepper, mem);
  });
}

#if EXPRB_SUNDIALS_AT_LEAST(7, 2)

namespace {

// A SUNStepper's operation that calls function(mem, arguments...).
template <auto Function, typename... Arguments>
SUNErrCode operation(SUNStepper stepper, Arguments... arguments) {
  void* mem = nullptr;
  SUNStepper_GetContent(stepper, &mem);
  const int status = passOnException(mem, Function(mem, arguments...));
  SUNStepper_SetLastFlag(stepper, status);
  return status < 0 ? SUN_ERR_OP_FAIL : SUN_SUCCESS;
}

// The same for one that leaves the last flag alone.
template <auto Function, typename... Arguments>
SUNErrCode question(SUNStepper stepper, Arguments... arguments) {
  void* mem = nullptr;
  SUNStepper_GetContent(stepper, &mem);
  return Function(mem, arguments...) < 0 ? SUN_ERR_OP_FAIL : SUN_SUCCESS;
}

[[maybe_unused]] int reinitialize(void* mem, double t, N_Vector y) {
  return guarded(mem, "SUNStepper_ReInit", [&](Handle& handle) {
    handle.integrator.reinitialize(requireFinite(t, "t0"), requireLikeSolution(handle, y, "v0"));
  });
}

// There are no checkpoints, so their index has no effect.
[[maybe_unused]] int resetCheckpointIndex(void* mem, long index) {
  return guarded(mem, "SUNStepper_ResetCheckpointIndex", [&](Handle&) {
    if (index < 0) fail(ARK_ILL_INPUT, "ckptIdxR = %ld is negative", index);
  });
}

template <int Task>
int evolveInMode(void* mem, double t_out, N_Vector y, double* t) {
  return ExpRBStepEvolve(mem, t_out, y, t, Task);
}

int evaluateInAnyMode(void* mem, double t, N_Vector y, N_Vector f, SUNFullRhsMode) {
  return evaluateDerivative(mem, t, y, f);
}

}  // namespace

int ExpRBStepCreateSUNStepper(void* mem, SUNStepper* stepper) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkOuterStatus(
        SUNStepper_Create(handle.integrator.space().context(), required(stepper, "stepper")));
    SUNStepper self = *stepper;
    checkOuterStatus(SUNStepper_SetContent(self, mem));
    checkOuterStatus(SUNStepper_SetEvolveFn(self, operation<evolveInMode<ARK_NORMAL>>));
    checkOuterStatus(SUNStepper_SetOneStepFn(self, operation<evolveInMode<ARK_ONE_STEP>>));
    checkOuterStatus(SUNStepper_SetFullRhsFn(self, operation<evaluateInAnyMode>));
    checkOuterStatus(SUNStepper_SetResetFn(self, operation<ExpRBStepReset>));
    checkOuterStatus(SUNStepper_SetStopTimeFn(self, operation<ExpRBStepSetStopTime>));
    checkOuterStatus(SUNStepper_SetStepDirectionFn(self, operation<ExpRBStepSetStepDirection>));
    checkOuterStatus(SUNStepper_SetForcingFn(self, operation<setForcing>));
#if EXPRB_SUNDIALS_AT_LEAST(7, 3)
    checkOuterStatus(SUNStepper_SetGetNumStepsFn(self, question<ExpRBStepGetNumSteps>));
    checkOuterStatus(SUNStepper_SetReInitFn(self, operation<reinitialize>));
    checkOuterStatus(SUNStepper_SetResetCheckpointIndexFn(self, operation<resetCheckpointIndex>));
#endif
  });
}

int ExpRBStepSetAccumulatedErrorType(void* mem, ARKAccumError accum_type) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.accumulation =
        requireBetween(accum_type, ARK_ACCUMERROR_NONE, ARK_ACCUMERROR_AVG, "accum_type");
    return ExpRBStepResetAccumulatedError(mem);
  });
}

int ExpRBStepResetAccumulatedError(void* mem) {
  return guarded(mem, __func__, [](Handle& handle) {
    handle.integrator.stepping().accumulated = {handle.integrator.trajectory().time()};
  });
}

int ExpRBStepGetAccumulatedError(void* mem, sunrealtype* accum_error) {
  return guarded(mem, __func__, [&](Handle& handle) {
    required(accum_error, "accum_error");
    if (handle.accumulation == ARK_ACCUMERROR_NONE) return ARK_WARNING;
    const StepLoop& stepping = handle.integrator.stepping();
    const AccumulatedError& errors = stepping.accumulated;
    const double span = std::abs(handle.integrator.trajectory().time() - errors.since);
    double error = handle.accumulation == ARK_ACCUMERROR_MAX ? errors.largest : errors.sum;
    if (handle.accumulation == ARK_ACCUMERROR_AVG && span > 0) error = errors.integral / span;
    *accum_error = error * stepping.tolerances.relative();
    return ARK_SUCCESS;
  });
}

#endif
