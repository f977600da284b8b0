/* An ARKStep program for y' = -y. Only an exponential method solves it in one step. */
#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

static int decay(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  N_VScale(-1, y, ydot);
  return 0;
}

int main(void) {
  SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(NULL, &context);
#endif
  N_Vector y = N_VNew_Serial(1, context);
  N_VConst(1, y);
  void* integrator = ARKStepCreate(NULL, decay, 0, y, context);
  sunrealtype t = 0;
  ARKStepSetFixedStep(integrator, 2);
  ARKStepEvolve(integrator, 2, y, &t, ARK_NORMAL);
  const double error = fabs(NV_Ith_S(y, 0) - exp(-2));
  printf("error %.2e\n", error);

  ARKStepFree(&integrator);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return error < 1e-6 ? 0 : 1;
}
