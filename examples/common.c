#include "common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void require(int status) {
  if (status < 0) exit(EXIT_FAILURE);
}

SUNContext newContext(void) {
  SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  require(SUNContext_Create(SUN_COMM_NULL, &context));
#else
  require(SUNContext_Create(NULL, &context));
#endif
  return context;
}

void solve(void* integrator, sunrealtype t_end, N_Vector u) {
  sunrealtype t = 0;
  require(ExpRBStepSetProgressFile(integrator, stderr));
  require(ExpRBStepSetStopTime(integrator, t_end));
  require(ExpRBStepEvolve(integrator, t_end, u, &t, ARK_NORMAL));

  long steps = 0;
  require(ExpRBStepGetNumSteps(integrator, &steps));
  printf("%ld unknowns reached t = %g in %ld steps\n", (long)N_VGetLength(u), t, steps);
}

int verdict(N_Vector u, N_Vector answer, double allowed) {
  double largest = 0;
  for (sunindextype i = 0; i < N_VGetLength(u); ++i) {
    const double error = fabs(N_VGetArrayPointer(u)[i] - N_VGetArrayPointer(answer)[i]);
    if (error > largest || isnan(error)) largest = error;
  }
  printf("largest error %.1e, allowed %.0e\n", largest, allowed);
  return largest <= allowed ? EXIT_SUCCESS : EXIT_FAILURE;
}
