/* The state of a run and its counters; part of exprbstep.h. */
#ifndef EXPRB_EXPRB_STATISTICS_H
#define EXPRB_EXPRB_STATISTICS_H

#include <arkode/arkode.h>
#include <exprb/exprb_types.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

EXPRB_EXPORT int ExpRBStepPrintAllStats(void* mem, FILE* outfile, SUNOutputFormat fmt);
EXPRB_EXPORT int ExpRBStepWriteParameters(void* mem, FILE* fp);
/* Writes the time reached, the step and the time left to file while Evolve runs; NULL for none. The
 * time left is that to the stop time, or else to tout. Under MPI only the first process writes. */
EXPRB_EXPORT int ExpRBStepSetProgressFile(void* mem, FILE* file);
/* Writes a header to file, and then a CSV row for each attempt at a step; NULL for none. The file
 * stays the caller's, and several integrators may share it. EXPRB_TRACE=path does the same. */
EXPRB_EXPORT int ExpRBStepSetTraceFile(void* mem, FILE* file);

/* ---- Where the run stands. ---- */

EXPRB_EXPORT int ExpRBStepGetCurrentTime(void* mem, sunrealtype* tcur);
/* The integrator's own vector: read-only, and valid until the next step. */
EXPRB_EXPORT int ExpRBStepGetCurrentState(void* mem, N_Vector* state);
/* The last accepted time and state, also inside a callback. */
EXPRB_EXPORT int ExpRBStepGetLastTime(void* mem, sunrealtype* tn);
EXPRB_EXPORT int ExpRBStepGetLastState(void* mem, N_Vector* state);
/* For f: the stage of a Runge-Kutta step that it is called for, from 0. Any other call, as in an
 * exponential step, is given as stage 1 of 3: neither the first nor the last. */
EXPRB_EXPORT int ExpRBStepGetStageIndex(void* mem, int* stage, int* max_stages);
EXPRB_EXPORT int ExpRBStepGetActualInitStep(void* mem, sunrealtype* hinused);
EXPRB_EXPORT int ExpRBStepGetLastStep(void* mem, sunrealtype* hlast);
EXPRB_EXPORT int ExpRBStepGetCurrentStep(void* mem, sunrealtype* hcur);
EXPRB_EXPORT int ExpRBStepGetStepDirection(void* mem, sunrealtype* stepdir);
EXPRB_EXPORT int ExpRBStepGetStepStats(void* mem, long int* nsteps, sunrealtype* hinused,
                                       sunrealtype* hlast, sunrealtype* hcur, sunrealtype* tcur);
EXPRB_EXPORT int ExpRBStepGetTolScaleFactor(void* mem, sunrealtype* tolsfac);
EXPRB_EXPORT int ExpRBStepGetErrWeights(void* mem, N_Vector eweight);
/* Of the last step. A fixed step makes no estimate, so it is taken again to get one. */
EXPRB_EXPORT int ExpRBStepGetEstLocalErrors(void* mem, N_Vector ele);
EXPRB_EXPORT int ExpRBStepGetUserData(void* mem, void** user_data);
/* The words held in the integrator's vectors; factors and matrices are not counted. */
EXPRB_EXPORT int ExpRBStepGetWorkSpace(void* mem, long int* lenrw, long int* leniw);

/* ---- Steps. ---- */

EXPRB_EXPORT int ExpRBStepGetNumSteps(void* mem, long int* nsteps);
/* Those of them that were explicit. Only a handle from ARKStepCreate or ERKStepCreate takes any. */
EXPRB_EXPORT int ExpRBStepGetNumRungeKuttaSteps(void* mem, long int* nsteps);
EXPRB_EXPORT int ExpRBStepGetNumStepAttempts(void* mem, long int* attempts);
EXPRB_EXPORT int ExpRBStepGetNumErrTestFails(void* mem, long int* netfails);
EXPRB_EXPORT int ExpRBStepGetNumStepSolveFails(void* mem, long int* nncfails);
EXPRB_EXPORT int ExpRBStepGetNumConstrFails(void* mem, long int* nconstrfails);
EXPRB_EXPORT int ExpRBStepGetNumExpSteps(void* mem, long int* expsteps);
EXPRB_EXPORT int ExpRBStepGetNumAccSteps(void* mem, long int* accsteps);
EXPRB_EXPORT int ExpRBStepGetNumGEvals(void* mem, long int* ngevals);

EXPRB_EXPORT int ExpRBStepGetNumRelaxFnEvals(void* mem, long int* r_evals);
EXPRB_EXPORT int ExpRBStepGetNumRelaxJacEvals(void* mem, long int* J_evals);
EXPRB_EXPORT int ExpRBStepGetNumRelaxFails(void* mem, long int* relax_fails);
EXPRB_EXPORT int ExpRBStepGetNumRelaxBoundFails(void* mem, long int* fails);
EXPRB_EXPORT int ExpRBStepGetNumRelaxSolveFails(void* mem, long int* fails);
EXPRB_EXPORT int ExpRBStepGetNumRelaxSolveIters(void* mem, long int* iters);

/* ---- Work. ---- */

/* Evaluations of Psi, or of fe and fi. Those of f for differences count as LinRhsEvals instead. */
EXPRB_EXPORT int ExpRBStepGetNumRhsEvals(void* mem, long int* nfevals);
EXPRB_EXPORT int ExpRBStepGetNumSplitRhsEvals(void* mem, long int* nfe_evals, long int* nfi_evals);
/* How many linear problems the named engine has solved. */
EXPRB_EXPORT int ExpRBStepGetNumEngineCalls(void* mem, const char* name, long int* ncalls);

EXPRB_EXPORT int ExpRBStepGetNumLinRhsEvals(void* mem, long int* nfevalsLS);
EXPRB_EXPORT int ExpRBStepGetNumJacEvals(void* mem, long int* njevals);
EXPRB_EXPORT int ExpRBStepGetNumJTSetupEvals(void* mem, long int* njtsetups);
EXPRB_EXPORT int ExpRBStepGetNumJtimesEvals(void* mem, long int* njvevals);
EXPRB_EXPORT int ExpRBStepGetNumLinSolvSetups(void* mem, long int* nlinsetups);
EXPRB_EXPORT int ExpRBStepGetNumLinSolves(void* mem, long int* nsolves);
EXPRB_EXPORT int ExpRBStepGetNumLinIters(void* mem, long int* nliters);
EXPRB_EXPORT int ExpRBStepGetNumLinConvFails(void* mem, long int* nlcfails);
EXPRB_EXPORT int ExpRBStepGetNumPrecEvals(void* mem, long int* npevals);
EXPRB_EXPORT int ExpRBStepGetNumPrecSolves(void* mem, long int* npsolves);
EXPRB_EXPORT int ExpRBStepGetLastLinFlag(void* mem, long int* flag);

EXPRB_EXPORT int ExpRBStepGetNumMassSetups(void* mem, long int* nmsetups);
EXPRB_EXPORT int ExpRBStepGetNumMassMultSetups(void* mem, long int* nmvsetups);
EXPRB_EXPORT int ExpRBStepGetNumMTSetups(void* mem, long int* nmtsetups);
EXPRB_EXPORT int ExpRBStepGetNumMassMult(void* mem, long int* nmvevals);
EXPRB_EXPORT int ExpRBStepGetNumMassSolves(void* mem, long int* nmsolves);
EXPRB_EXPORT int ExpRBStepGetNumMassIters(void* mem, long int* nmiters);
EXPRB_EXPORT int ExpRBStepGetNumMassConvFails(void* mem, long int* nmcfails);
EXPRB_EXPORT int ExpRBStepGetNumMassPrecEvals(void* mem, long int* nmpevals);
EXPRB_EXPORT int ExpRBStepGetNumMassPrecSolves(void* mem, long int* nmpsolves);
EXPRB_EXPORT int ExpRBStepGetLastMassFlag(void* mem, long int* flag);

#ifdef __cplusplus
}
#endif

#endif
