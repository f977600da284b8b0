#pragma once

// The ARKODE functions whose arguments differ from those of an ExpRBStep function.

#include <exprb/exprbstep.h>

namespace exprb::arkode {

// Whether ARKODE has GetStageIndex, and the hooks that came with it.
constexpr bool kHasStageHooks = EXPRB_SUNDIALS_AT_LEAST(7, 7);

// As ExpRBStepCreateSplit, but fe alone may be stepped explicitly.
void* create(ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0, SUNContext context);

// Reports that the named function cannot work on exprb, and returns the code.
int refuse(const char* function, void* mem);

// As ExpRBStepInit, but refuses adaptive steps with a Butcher table that has no error estimate.
int init(void* mem);

// When tout is the stop time, ARKODE before 6.6.1 returns ARK_SUCCESS, and the programs written for
// it expect that.
int evolve(void* mem, double t_out, N_Vector y_out, double* t_returned, int task);

// ARKStep leaves fe or fi out of the problem when told to, or when given one Butcher table only.
int selectParts(void* mem, bool use_explicit, bool use_implicit);
inline int setExplicit(void* mem) { return selectParts(mem, true, false); }
inline int setImplicit(void* mem) { return selectParts(mem, false, true); }
inline int setImEx(void* mem) { return selectParts(mem, true, true); }
int setTables(void* mem, int order, int embedded_order, ARKodeButcherTable implicit,
              ARKodeButcherTable other);
int setTableNumbers(void* mem, int implicit, int other);
int setTableNames(void* mem, const char* implicit, const char* other);

// ERKStep's choice of the explicit table.
int setTable(void* mem, ARKodeButcherTable table);
int setTableNumber(void* mem, int number);
int setTableName(void* mem, const char* name);
// Sets the order of both methods, and leaves the choice between them open.
int setOrder(void* mem, int order);

// As in ARKODE, these also undo the callbacks that were set for the last solver or matrix.
int setLinearSolver(void* mem, SUNLinearSolver solver, SUNMatrix matrix);
int setMassLinearSolver(void* mem, SUNLinearSolver solver, SUNMatrix matrix,
                        sunbooleantype time_dependent);
int setJacFn(void* mem, ARKLsJacFn jacobian);

// The function is called before the step counts as taken, so the last time and state are its start.
int setPostStepFn(void* mem, ExpRBPostStepFn function);
// With kHasStageHooks, the function sees each attempt.
int setPostprocessStepFn(void* mem, ARKPostProcessFn function);
int getStageIndex(void* mem, int* stage, int* max_stages);
// In a hook these give its own t and y.
int getCurrentTime(void* mem, double* t);
int getCurrentState(void* mem, N_Vector* y);
int setNoInactiveRootWarn(void* mem);

// A copy of the table of the explicit steps, which the integrator frees. Refused if there are none.
int getButcherTable(void* mem, ARKodeButcherTable* table);
int getButcherTables(void* mem, ARKodeButcherTable* implicit, ARKodeButcherTable* other);
int writeButcher(void* mem, FILE* file);

inline int reInitExplicit(void* mem, ARKRhsFn f, double t0, N_Vector y0) {
  return ExpRBStepReInitSplit(mem, f, nullptr, t0, y0);
}

// A negative partition means the sum.
int getPartitionRhsEvals(void* mem, int partition, long* count);
int getSplitStepperStats(void* mem, long* stability_limited, long* accuracy_limited, long* attempts,
                         long* fe_evals, long* fi_evals, long* setups, long* error_test_failures);
int getStepperStats(void* mem, long* stability_limited, long* accuracy_limited, long* attempts,
                    long* f_evals, long* error_test_failures);

// ARKodeSetOptions.
int setOptions(void* mem, const char* id, const char* file_name, int argc, char** argv);

}  // namespace exprb::arkode
