/* Step control, roots and hooks; part of exprbstep.h. Arguments are those of ARKStep. */
#ifndef EXPRB_EXPRB_CONTROL_H
#define EXPRB_EXPRB_CONTROL_H

#include <arkode/arkode.h>
#include <exprb/exprb_types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Restores the tolerances, the table, the correction order, the engine and its Krylov dimension,
 * the fixed step, the stop time, the limit on steps, and everything in this file but the roots. */
EXPRB_EXPORT int ExpRBStepSetDefaults(void* mem);

EXPRB_EXPORT int ExpRBStepWFtolerances(void* mem, ARKEwtFn efun);
EXPRB_EXPORT int ExpRBStepClearStopTime(void* mem);
/* Sorted times at which the data have a kink or a jump. Steps end there; Evolve does not return.
 * The times are copied, and outlast Reset and ReInit. A count of 0 removes them. */
EXPRB_EXPORT int ExpRBStepSetBreakpoints(void* mem, int count, const sunrealtype* times);
/* Before the first step or after a reset: turns the fixed and the first step this way. */
EXPRB_EXPORT int ExpRBStepSetStepDirection(void* mem, sunrealtype stepdir);

/* ---- Bounds and limits. 0 restores a default, which is given in brackets. ---- */

EXPRB_EXPORT int ExpRBStepSetInitStep(void* mem, sunrealtype hin);
EXPRB_EXPORT int ExpRBStepSetMinStep(void* mem, sunrealtype hmin);
EXPRB_EXPORT int ExpRBStepSetMaxStep(void* mem, sunrealtype hmax);
/* Attempts at one step that may fail the error test [20], fail recoverably in a callback, a
 * solver or an engine [10], or break the constraints [10]. */
EXPRB_EXPORT int ExpRBStepSetMaxErrTestFails(void* mem, int maxnef);
EXPRB_EXPORT int ExpRBStepSetMaxConvFails(void* mem, int maxncf);
EXPRB_EXPORT int ExpRBStepSetMaxNumConstrFails(void* mem, int maxfails);

/* ---- The step controller. As in ARKODE, a value out of range restores the default. ---- */

EXPRB_EXPORT int ExpRBStepSetSafetyFactor(void* mem, sunrealtype safety);   /* [0.9] */
EXPRB_EXPORT int ExpRBStepSetErrorBias(void* mem, sunrealtype bias);        /* [1] */
EXPRB_EXPORT int ExpRBStepSetMaxGrowth(void* mem, sunrealtype mx_growth);   /* [20] */
EXPRB_EXPORT int ExpRBStepSetMaxFirstGrowth(void* mem, sunrealtype etamx1); /* [10000] */
EXPRB_EXPORT int ExpRBStepSetMinReduction(void* mem, sunrealtype eta_min);  /* [0.1] */
EXPRB_EXPORT int ExpRBStepSetMaxEFailGrowth(void* mem, sunrealtype etamxf); /* [0.3] */
EXPRB_EXPORT int ExpRBStepSetSmallNumEFails(void* mem, int small_nef);      /* [2] */
EXPRB_EXPORT int ExpRBStepSetMaxCFailGrowth(void* mem, sunrealtype etacf);  /* [0.25] */
EXPRB_EXPORT int ExpRBStepSetFixedStepBounds(void* mem, sunrealtype lb,
                                             sunrealtype ub); /* [1, 1] */

/* Each replaces the formula for the next step; the parameters above still apply. NULL restores
 * exprb's own. pq has no effect: the exponents always follow the order of the error estimate. */
EXPRB_EXPORT int ExpRBStepSetAdaptivityMethod(void* mem, int imethod, int idefault, int pq,
                                              const sunrealtype* adapt_params);
EXPRB_EXPORT int ExpRBStepSetAdaptivityFn(void* mem, ARKAdaptFn hfun, void* h_data);
#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
EXPRB_EXPORT int ExpRBStepSetAdaptController(void* mem, SUNAdaptController C);
#endif
#if EXPRB_SUNDIALS_AT_LEAST(7, 3)
EXPRB_EXPORT int ExpRBStepSetAdaptControllerByName(void* mem, const char* cname);
#endif

/* Keeps steps below a fraction [0.5] of what EStab returns; 0 or less is no limit. */
EXPRB_EXPORT int ExpRBStepSetStabilityFn(void* mem, ARKExpStabFn EStab, void* estab_data);
EXPRB_EXPORT int ExpRBStepSetCFLFraction(void* mem, sunrealtype cfl_frac);

/* ---- Constraints, roots and hooks. NULL turns each off. ---- */

EXPRB_EXPORT int ExpRBStepSetConstraints(void* mem, N_Vector constraints);

EXPRB_EXPORT int ExpRBStepRootInit(void* mem, int nrtfn, ARKRootFn g);
EXPRB_EXPORT int ExpRBStepSetRootDirection(void* mem, const int* rootdir);
EXPRB_EXPORT int ExpRBStepGetRootInfo(void* mem, int* rootsfound);

EXPRB_EXPORT int ExpRBStepSetPostprocessStepFn(void* mem, ARKPostProcessFn ProcessStep);
EXPRB_EXPORT int ExpRBStepSetPostprocessStageFn(void* mem, ARKPostProcessFn ProcessStage);
EXPRB_EXPORT int ExpRBStepSetMonitorFn(void* mem, ExpRBMonitorFn monitor, void* monitor_data);
/* Called before each attempt at a step, and after each accepted step. */
EXPRB_EXPORT int ExpRBStepSetPreStepFn(void* mem, ExpRBPreStepFn prestep_fn);
EXPRB_EXPORT int ExpRBStepSetPostStepFn(void* mem, ExpRBPostStepFn poststep_fn);
/* For y' = f(t, y): sees each state before f does. */
EXPRB_EXPORT int ExpRBStepSetPreRhsFn(void* mem, ARKPostProcessFn prerhs_fn);

/* ---- Relaxation: each step is scaled by a factor near 1, so that it conserves or dissipates what
 * rfn computes as the equation does. A value out of range restores the default. ---- */

/* NULL for both turns it off. */
EXPRB_EXPORT int ExpRBStepSetRelaxFn(void* mem, ExpRBRelaxFn rfn, ExpRBRelaxJacFn rjac);
EXPRB_EXPORT int ExpRBStepSetRelaxLowerBound(void* mem, sunrealtype lower); /* [0.8] */
EXPRB_EXPORT int ExpRBStepSetRelaxUpperBound(void* mem, sunrealtype upper); /* [1.2] */
EXPRB_EXPORT int ExpRBStepSetRelaxEtaFail(void* mem, sunrealtype eta_rf);   /* [0.25] */
EXPRB_EXPORT int ExpRBStepSetRelaxMaxFails(void* mem, int max_fails);       /* [10] */
EXPRB_EXPORT int ExpRBStepSetRelaxMaxIters(void* mem, int max_iters);       /* [10] */
EXPRB_EXPORT int ExpRBStepSetRelaxResTol(void* mem, sunrealtype res_tol);   /* [10 roundings] */
/* For the factor [4 roundings, 1e-14]. */
EXPRB_EXPORT int ExpRBStepSetRelaxTol(void* mem, sunrealtype rel_tol, sunrealtype abs_tol);
/* ARK_RELAX_BRENT (0) or ARK_RELAX_NEWTON (1). Newton's method finds the factor for both. */
EXPRB_EXPORT int ExpRBStepSetRelaxSolver(void* mem, int solver);

/* ---- exprb inside another integrator. Free a stepper with SUNDIALS' function. ---- */

EXPRB_EXPORT int ExpRBStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper);
#if EXPRB_SUNDIALS_AT_LEAST(7, 2)
EXPRB_EXPORT int ExpRBStepCreateSUNStepper(void* mem, SUNStepper* stepper);
EXPRB_EXPORT int ExpRBStepSetAccumulatedErrorType(void* mem, ARKAccumError accum_type);
EXPRB_EXPORT int ExpRBStepResetAccumulatedError(void* mem);
EXPRB_EXPORT int ExpRBStepGetAccumulatedError(void* mem, sunrealtype* accum_error);
#endif

#ifdef __cplusplus
}
#endif

#endif
