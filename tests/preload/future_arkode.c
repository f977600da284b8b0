/* Stands for the ARKODE of another SUNDIALS, and for a library that uses it. */
#include <stdio.h>

int SUNDIALSGetVersionNumber(int* major, int* minor, int* patch, char* label, int length) {
  *major = 99;
  *minor = 1;
  *patch = 2;
  if (length > 0) label[0] = '\0';
  return 0;
}

void* ARKStepCreate(void* fe, void* fi, double t0, void* y0, void* context) {
  static double memory[2];
  memory[1] = t0;
  return fe == fi && y0 == context ? memory : NULL;
}

int ARKStepGetCurrentTime(void* memory, double* t) {
  *t = ((double*)memory)[1];
  return 0;
}

int runScenario(const char* name) {
  double t = 0;
  ARKStepGetCurrentTime(ARKStepCreate(NULL, NULL, 3, NULL, NULL), &t);
  printf("%s ran on the future ARKODE\n", name);
  return t == 3 ? 0 : 1;
}
