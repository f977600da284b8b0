// A library that knows nothing of exprb, as a finite element package would. Each scenario returns 0
// if its answer is right, and prints what it ran on.

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <nvector/nvector_serial.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

namespace {

int decay(sunrealtype, N_Vector y, N_Vector out, void*) {
  N_VScale(-1, y, out);
  return 0;
}

int failing(sunrealtype t, N_Vector y, N_Vector out, void*) {
  if (t > 0.5) throw std::domain_error("from f");
  return decay(t, y, out, nullptr);
}

// ARKODE counts the iterations of Newton's method, and exprb has none.
int implicitDecay(N_Vector y, SUNContext context) {
  void* stepper = ARKStepCreate(nullptr, decay, 0, y, context);
  ARKStepSStolerances(stepper, 1e-8, 1e-10);
  SUNNonlinearSolver iteration = SUNNonlinSol_FixedPoint(y, 0, context);
  ARKStepSetNonlinearSolver(stepper, iteration);
  sunrealtype t = 0;
  const int status = ARKStepEvolve(stepper, 1, y, &t, ARK_NORMAL);
  long iterations = -1;
  ARKStepGetNumNonlinSolvIters(stepper, &iterations);
  std::puts(iterations == 0 ? "ran on exprb" : "ran on ARKODE");
  ARKStepFree(&stepper);
  SUNNonlinSolFree(iteration);
  return status == 0 && std::abs(NV_Ith_S(y, 0) - std::exp(-1)) < 1e-6 ? 0 : 1;
}

// MRIStep stays ARKODE's, and its inner stepper does not.
int multirateDecay(N_Vector y, SUNContext context) {
  void* fast = ARKStepCreate(decay, nullptr, 0, y, context);
  ARKStepSStolerances(fast, 1e-8, 1e-10);
  MRIStepInnerStepper inner = nullptr;
  ARKStepCreateMRIStepInnerStepper(fast, &inner);
  void* slow = MRIStepCreate(decay, nullptr, 0, y, inner, context);
  MRIStepSetFixedStep(slow, 1.0 / 128);
  sunrealtype t = 0;
  const int status = MRIStepEvolve(slow, 1, y, &t, ARK_NORMAL);
  MRIStepFree(&slow);
  MRIStepInnerStepper_Free(&inner);
  ARKStepFree(&fast);
  return status == 0 && std::abs(NV_Ith_S(y, 0) - std::exp(-2)) < 1e-6 ? 0 : 1;
}

int catchFromCallback(N_Vector y, SUNContext context) {
  void* stepper = ERKStepCreate(failing, 0, y, context);
  int result = 1;
  try {
    sunrealtype t = 0;
    ERKStepEvolve(stepper, 1, y, &t, ARK_NORMAL);
  } catch (const std::domain_error& error) {
    std::printf("caught %s\n", error.what());
    result = 0;
  }
  ERKStepFree(&stepper);
  return result;
}

}  // namespace

extern "C" int runScenario(const char* name) {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  N_Vector y = N_VNew_Serial(1, context);
  N_VConst(1, y);
  const std::string scenario = name;
  const int result = scenario == "implicit"    ? implicitDecay(y, context)
                     : scenario == "multirate" ? multirateDecay(y, context)
                     : scenario == "throw"     ? catchFromCallback(y, context)
                                               : 0;
  N_VDestroy(y);
  SUNContext_Free(&context);
  return result;
}
