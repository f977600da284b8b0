/* ExpRBStep: exponential Rosenbrock time stepping on SUNDIALS' vectors, matrices and solvers.
 *
 * A problem is either y' = f(t, y), or an initial boundary value problem discretised in space as
 *
 *     M U' = A0 U + C g(t) + M (Psi(U) + h(t)) - D e(t),
 *
 * where e is the boundary operator applied to u_t - Psi(u) - h. Functions return ARK_* codes. */
#ifndef EXPRB_EXPRBSTEP_H
#define EXPRB_EXPRBSTEP_H

#include <arkode/arkode.h>
#include <arkode/arkode_ls.h>
#include <exprb/exprb_control.h>
#include <exprb/exprb_solvers.h>
#include <exprb/exprb_statistics.h>
#include <exprb/exprb_table.h>
#include <exprb/exprb_types.h>
#include <stdio.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Creation. NULL on failure. Vectors and the matrices A0, C, M and D are copied. ---- */

EXPRB_EXPORT void* ExpRBStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext ctx);
EXPRB_EXPORT void* ExpRBStepCreateIBVP(SUNMatrix A0, sunrealtype t0, N_Vector y0, SUNContext ctx);
EXPRB_EXPORT void* ExpRBStepCreateIBVPProduct(ExpRBProductFn A0, sunrealtype t0, N_Vector y0,
                                              SUNContext ctx);
EXPRB_EXPORT void ExpRBStepFree(void** mem);

/* y' = fe + fi, as in ARKStep: either may be NULL, and Jacobian callbacks describe fi alone. */
EXPRB_EXPORT void* ExpRBStepCreateSplit(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0,
                                        SUNContext ctx);

/* ---- Restarts. All settings stay; ReInit and Reset clear the stop time. ---- */

/* A new run, with counters at zero. f is NULL for an initial boundary value problem. */
EXPRB_EXPORT int ExpRBStepReInit(void* mem, ARKRhsFn f, sunrealtype t0, N_Vector y0);
EXPRB_EXPORT int ExpRBStepReInitSplit(void* mem, ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0,
                                      N_Vector y0);
/* Goes on from another state, keeping the counters and the step size. */
EXPRB_EXPORT int ExpRBStepReset(void* mem, sunrealtype tR, N_Vector yR);
/* The same for y' = f(t, y) with a vector of another length. It removes the constraints. Attach
 * solvers of the new size afterwards. resize, if given, is applied to a vector tolerance. */
EXPRB_EXPORT int ExpRBStepResize(void* mem, N_Vector ynew, sunrealtype hscale, sunrealtype t0,
                                 ARKVecResizeFn resize, void* resize_data);

/* ---- The parts of an initial boundary value problem; each is optional. ---- */

/* With dpsi NULL, Psi' comes from differences. */
EXPRB_EXPORT int ExpRBStepSetReaction(void* mem, ExpRBPointwiseFn psi, ExpRBPointwiseFn dpsi);
EXPRB_EXPORT int ExpRBStepSetSystemReaction(void* mem, int species, ExpRBPointwiseFn psi,
                                            ExpRBBlockFn dpsi);

/* For the r of ExpRBBoundaryCurvatureFn; by default differences. A new reaction removes it. */
EXPRB_EXPORT int ExpRBStepSetReactionSecondDerivative(void* mem, ExpRBSecondDerivativeFn ddpsi);

/* derivatives is the highest time derivative that the callback offers; 0 always works. */
EXPRB_EXPORT int ExpRBStepSetSource(void* mem, ExpRBTimeFn h, int derivatives);
EXPRB_EXPORT int ExpRBStepSetBoundary(void* mem, SUNMatrix C, N_Vector g_template, ExpRBTimeFn g,
                                      int derivatives);
EXPRB_EXPORT int ExpRBStepSetBoundaryProduct(void* mem, ExpRBProductFn C, N_Vector g_template,
                                             ExpRBTimeFn g, int derivatives);

/* Says that entry j of g prescribes alpha[j] u + beta[j] du/dn (n points outwards) at the given
 * distance from unknown nearest[j]. The species of one boundary point are consecutive in g.
 * Only r and e depend on it; without it the data are taken as Dirichlet data. */
EXPRB_EXPORT int ExpRBStepSetBoundaryConditions(void* mem, const sunrealtype* alpha,
                                                const sunrealtype* beta,
                                                const sunindextype* nearest,
                                                const sunrealtype* distance);

/* The boundary operator applied to h, laid out like g. Needed when both D and h are set. */
EXPRB_EXPORT int ExpRBStepSetBoundarySource(void* mem, ExpRBTimeFn h, int derivatives);

/* The mass matrix (NULL: the identity) and its boundary block D (NULL: zero). */
EXPRB_EXPORT int ExpRBStepSetMassMatrix(void* mem, SUNMatrix M, SUNMatrix D);

/* Replaces the r that exprb works out for correction order 3. */
EXPRB_EXPORT int ExpRBStepSetBoundaryCurvatureFn(void* mem, ExpRBBoundaryCurvatureFn r);
/* Needed by a table whose row sums hold only at z = 0, unless the correction order is 0. */
EXPRB_EXPORT int ExpRBStepSetBoundaryPowersFn(void* mem, ExpRBBoundaryPowersFn powers);

/* Compares each derivative that a callback gives (Psi', Psi'', the Jacobian and its product, those
 * of g and h) with differences at the state y and just after the time t. If one is wrong, returns
 * ARK_ILL_INPUT, and the message names the callback and the entry. y must be a serial vector. */
EXPRB_EXPORT int ExpRBStepCheckDerivatives(void* mem, sunrealtype t, N_Vector y);

/* ---- The method. ---- */

/* "euler", "cm3", "exprb32", "exprb42", "exprb42n", "exprb43", "pexprb43", "exprb53s3",
 * "exprb54s4" or "exprb6" (the default). */
EXPRB_EXPORT int ExpRBStepSetTableName(void* mem, const char* name);

/* The built-in table of the nearest order from 2 to 6; 0 or less restores the default. */
EXPRB_EXPORT int ExpRBStepSetOrder(void* mem, int order);

/* 0 is the plain method of lines; -1 restores the default, which gives a table its full order. */
EXPRB_EXPORT int ExpRBStepSetCorrectionOrder(void* mem, int p);

/* "auto" (the default), "dense", "shift-invert", "contour", "chebyshev" or "arnoldi". */
EXPRB_EXPORT int ExpRBStepSetEngine(void* mem, const char* name);
/* Caps memory: "arnoldi" keeps one vector for each dimension, and "shift-invert" two. From 2 to
 * 100; the default is 30. */
EXPRB_EXPORT int ExpRBStepSetMaxKrylovDim(void* mem, int dimension);
EXPRB_EXPORT int ExpRBStepSetNumThreads(void* mem, int threads);

/* ---- Functions with ARKStep's argument lists. ---- */

EXPRB_EXPORT int ExpRBStepSetUserData(void* mem, void* user_data);
EXPRB_EXPORT int ExpRBStepSStolerances(void* mem, sunrealtype reltol, sunrealtype abstol);
EXPRB_EXPORT int ExpRBStepSVtolerances(void* mem, sunrealtype reltol, N_Vector abstol);
EXPRB_EXPORT int ExpRBStepSetFixedStep(void* mem, sunrealtype hfixed);
EXPRB_EXPORT int ExpRBStepSetStopTime(void* mem, sunrealtype tstop);
EXPRB_EXPORT int ExpRBStepSetMaxNumSteps(void* mem, long int mxsteps);

/* With LS NULL, A only gives the Jacobian's format and exprb picks a direct solver for it. */
EXPRB_EXPORT int ExpRBStepSetLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix A);
EXPRB_EXPORT int ExpRBStepSetJacFn(void* mem, ARKLsJacFn jac);

/* Optional: checks the settings and sets up the method, as the first Evolve would. */
EXPRB_EXPORT int ExpRBStepInit(void* mem);
EXPRB_EXPORT int ExpRBStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                                 int itask);
/* The solution (k = 0) or a derivative (k <= 5) at a time inside the last step. */
EXPRB_EXPORT int ExpRBStepGetDky(void* mem, sunrealtype t, int k, N_Vector dky);

/* ---- Messages. Errors go to stderr or, with SUNDIALS 7, to the context's handlers. ---- */

/* NULL restores the default. */
EXPRB_EXPORT int ExpRBStepSetErrHandlerFn(void* mem, ExpRBErrHandlerFn ehfun, void* eh_data);
/* NULL silences the errors. */
EXPRB_EXPORT int ExpRBStepSetErrFile(void* mem, FILE* errfp);

/* The last error message of mem; with mem NULL, of this thread's last call that had no handle. */
EXPRB_EXPORT const char* ExpRBStepGetLastErrorMessage(void* mem);

#ifdef __cplusplus
}
#endif

#endif
