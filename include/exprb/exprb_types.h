/* Callback types of exprb. Each returns 0 on success, a positive value for a failure that a
 * shorter step may cure, and a negative value to stop the run. */
#ifndef EXPRB_EXPRB_TYPES_H
#define EXPRB_EXPRB_TYPES_H

#include <sundials/sundials_config.h>
#include <sundials/sundials_nvector.h>
#include <sundials/sundials_types.h>

#if defined(__GNUC__)
#define EXPRB_EXPORT __attribute__((visibility("default")))
#else
#define EXPRB_EXPORT
#endif

#define EXPRB_SUNDIALS_AT_LEAST(major, minor) \
  (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= (major)*100 + (minor))

#ifdef __cplusplus
extern "C" {
#endif

/* out = Psi(u), or out = Psi'(u), node by node. u always has the layout of the solution. */
typedef int (*ExpRBPointwiseFn)(N_Vector u, N_Vector out, void* user_data);

/* out = the given time derivative (0: the value) of the source or of the boundary data at t. */
typedef int (*ExpRBTimeFn)(sunrealtype t, int derivative, N_Vector out, void* user_data);

/* Psi'(u) for s species stored node by node: blocks[(node * s + i) * s + j] = dPsi_i / du_j.
 * blocks is zero on entry. */
typedef int (*ExpRBBlockFn)(N_Vector u, sunrealtype* blocks, void* user_data);

/* out = Psi''(u)(v, v), node by node: the second derivative of Psi(u + s v) at s = 0. */
typedef int (*ExpRBSecondDerivativeFn)(N_Vector u, N_Vector v, N_Vector out, void* user_data);

/* out = A0 x, or out = C x: a constant linear map given by its product. */
typedef int (*ExpRBProductFn)(N_Vector x, N_Vector out, void* user_data);

/* r = the boundary operator applied to Psi''(u) u_t^2 + h_tt at time t, laid out like g. */
typedef int (*ExpRBBoundaryCurvatureFn)(sunrealtype t, N_Vector y, N_Vector r, void* user_data);

/* For tables whose row sums hold only at z = 0. With J = A + Psi'(u) and
 * G = Psi(u) + h - t h_t - Psi'(u) u at time t, JG and Jht receive the boundary operator applied
 * to J^power G and to J^power h_t, laid out like g. */
typedef int (*ExpRBBoundaryPowersFn)(sunrealtype t, N_Vector y, int power, N_Vector JG,
                                     N_Vector Jht, void* user_data);

/* Told of each accepted step: its end t, its size h and the state y there, which is read-only.
 * Any value but 0 ends the call of ExpRBStepEvolve. */
typedef int (*ExpRBMonitorFn)(sunrealtype t, sunrealtype h, N_Vector y, void* monitor_data);

/* The hooks of SUNDIALS 7.7. step counts the steps before this one, and attempt counts from 1. y is
 * read-only. Any value but 0 ends the call of ExpRBStepEvolve. */
typedef int (*ExpRBPreStepFn)(sunrealtype t, N_Vector y, long int step, int attempt,
                              void* user_data);
typedef int (*ExpRBPostStepFn)(sunrealtype t, N_Vector y, long int step, void* user_data);

/* For relaxation: r[0] = e(y), the quantity that is conserved or dissipated, and J = its gradient.
 */
typedef int (*ExpRBRelaxFn)(N_Vector y, sunrealtype* r, void* user_data);
typedef int (*ExpRBRelaxJacFn)(N_Vector y, N_Vector J, void* user_data);

/* Receives each error in the place of stderr; SUNDIALS 6 calls this type ARKErrHandlerFn. */
typedef void (*ExpRBErrHandlerFn)(int error_code, const char* module, const char* function,
                                  char* msg, void* eh_data);

#ifdef __cplusplus
}
#endif

#endif
