/* Iterative solvers and mass matrices; part of exprbstep.h. Arguments are those of ARKStep. */
#ifndef EXPRB_EXPRB_SOLVERS_H
#define EXPRB_EXPRB_SOLVERS_H

#include <arkode/arkode.h>
#include <arkode/arkode_bbdpre.h>
#include <arkode/arkode_ls.h>
#include <exprb/exprb_types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Solving with M - gamma J. ---- */

EXPRB_EXPORT int ExpRBStepSetJacTimes(void* mem, ARKLsJacTimesSetupFn jtsetup,
                                      ARKLsJacTimesVecFn jtimes);
EXPRB_EXPORT int ExpRBStepSetLinSysFn(void* mem, ARKLsLinSysFn linsys);
EXPRB_EXPORT int ExpRBStepSetPreconditioner(void* mem, ARKLsPrecSetupFn psetup,
                                            ARKLsPrecSolveFn psolve);

/* The last Jacobian (of fi, if f is split), read-only and in the format of the attached matrix, or
 * NULL if there is no such matrix; its time; and the number of steps before it. */
EXPRB_EXPORT int ExpRBStepGetJac(void* mem, SUNMatrix* J);
EXPRB_EXPORT int ExpRBStepGetJacTime(void* mem, sunrealtype* t_J);
EXPRB_EXPORT int ExpRBStepGetJacNumSteps(void* mem, long int* nst_J);

/* Preconditioners made by differences, with the arguments of ARKBandPrec and ARKBBDPrec: from a
 * band of the Jacobian of f, or from a band of the Jacobian of gloc on each process. */
EXPRB_EXPORT int ExpRBStepBandPrecInit(void* mem, sunindextype N, sunindextype mu, sunindextype ml);
EXPRB_EXPORT int ExpRBStepBBDPrecInit(void* mem, sunindextype Nlocal, sunindextype mudq,
                                      sunindextype mldq, sunindextype mukeep, sunindextype mlkeep,
                                      sunrealtype dqrely, ARKLocalFn gloc, ARKCommFn cfn);
EXPRB_EXPORT int ExpRBStepBBDPrecReInit(void* mem, sunindextype mudq, sunindextype mldq,
                                        sunrealtype dqrely);
EXPRB_EXPORT int ExpRBStepGetNumPrecRhsEvals(void* mem, long int* nevals);

/* For a matrix-embedded solver: the system that it is being asked to solve. zpred and z are both
 * the state that J belongs to, and sdata is NULL. Any output may be NULL. */
EXPRB_EXPORT int ExpRBStepGetNonlinearSystemData(void* mem, sunrealtype* tcur, N_Vector* zpred,
                                                 N_Vector* z, N_Vector* Fi, sunrealtype* gamma,
                                                 N_Vector* sdata, void** user_data);
EXPRB_EXPORT int ExpRBStepGetCurrentGamma(void* mem, sunrealtype* gamma);

/* ---- M(t) y' = f(t, y). ---- */

EXPRB_EXPORT int ExpRBStepSetMassLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix M,
                                              sunbooleantype time_dep);
EXPRB_EXPORT int ExpRBStepSetMassFn(void* mem, ARKLsMassFn mass);
EXPRB_EXPORT int ExpRBStepSetMassTimes(void* mem, ARKLsMassTimesSetupFn msetup,
                                       ARKLsMassTimesVecFn mtimes, void* mtimes_data);
EXPRB_EXPORT int ExpRBStepSetMassPreconditioner(void* mem, ARKLsMassPrecSetupFn psetup,
                                                ARKLsMassPrecSolveFn psolve);
EXPRB_EXPORT int ExpRBStepGetCurrentMassMatrix(void* mem, SUNMatrix* M);

/* ---- Algebraic equations. A constant M may be singular, however it is given. ---- */

/* M = diag(id), where id is 1 for a differential equation and 0 for an algebraic one. It is copied,
 * and NULL removes it. In the form A0, Psi, h, g this M multiplies U' alone. */
EXPRB_EXPORT int ExpRBStepSetId(void* mem, N_Vector id);
/* Solves the algebraic equations at the time that Evolve last returned, or at the initial time, and
 * keeps M y. The run goes on from that state, which is written to y. Evolve does the same by itself
 * at the start, after a reset, at a breakpoint and at a stop time. */
EXPRB_EXPORT int ExpRBStepCalcIC(void* mem, N_Vector y);

#ifdef __cplusplus
}
#endif

#endif
