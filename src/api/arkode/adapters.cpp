#include "api/arkode/adapters.hpp"

#include <string_view>

#include "api/handle.hpp"

namespace exprb::arkode {

namespace {

template <typename Load>
int nameTable(void* mem, const char* function, const Load& load) {
  return guarded(mem, function, [&](Handle& handle) {
    ButcherTable::Shared table = load();
    handle.integrator.editMethod().runge_kutta.named = std::move(table);
  });
}

// Nothing changes unless the table is good and its part of the right-hand side exists.
template <typename Load>
int selectPartsAndTable(void* mem, const char* function, bool use_explicit, bool use_implicit,
                        const Load& load) {
  return guarded(mem, function, [&](Handle& handle) {
    ButcherTable::Shared table = use_explicit ? load() : nullptr;
    const int status = selectParts(mem, use_explicit, use_implicit);
    if (status == 0) handle.integrator.editMethod().runge_kutta.named = std::move(table);
    return status;
  });
}

ButcherTable::Shared tableInUse(Handle& handle) {
  return explicitTableFor(handle.integrator.definition(), handle.integrator.method());
}

// ARKODE's method of order 2 bounds the error of one of order 1, and so ends far more accurate than
// euler, which bounds its own. Adaptive steps therefore take exprb32, whose estimate is euler's.
void chooseTableOfOrderTwo(Handle& handle) {
  Integrator& integrator = handle.integrator;
  const RungeKuttaSettings& asked = integrator.method().runge_kutta;
  if (!asked.allowed || asked.order < 1 || asked.order > 2) return;
  const int order = integrator.stepping().schedule.isFixed() ? 2 : 3;
  if (integrator.method().table.order != order) integrator.editMethod().table = tableOfOrder(order);
}

}  // namespace

void* create(ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0, SUNContext context) {
  void* mem = ExpRBStepCreateSplit(fe, fi, t0, y0, context);
  if (Handle* handle = Handle::find(mem)) {
    handle->has_arkode_name = true;
    handle->integrator.editMethod().runge_kutta.allowed = !handle->environment.choosesMethod();
  }
  return mem;
}

int refuse(const char* function, void* mem) {
#if EXPRB_SUNDIALS_AT_LEAST(7, 1)
  constexpr int kCode = ARK_STEPPER_UNSUPPORTED;
#else
  constexpr int kCode = ARK_ILL_INPUT;
#endif
  return guarded(mem, function, [](Handle&) {
    fail(kCode, "this integrator runs on exprb, which does not support the function");
  });
}

int evolve(void* mem, double t_out, N_Vector y_out, double* t_returned, int task) {
  constexpr bool kOutputOutranksStopTime =
      !EXPRB_SUNDIALS_AT_LEAST(6, 6) ||
      (!EXPRB_SUNDIALS_AT_LEAST(6, 7) && SUNDIALS_VERSION_PATCH == 0);
  int status = guarded(mem, "ExpRBStepEvolve", chooseTableOfOrderTwo);
  if (status == 0) status = ExpRBStepEvolve(mem, t_out, y_out, t_returned, task);
  if (!kOutputOutranksStopTime || status != ARK_TSTOP_RETURN || task != ARK_NORMAL) return status;
  double step = 0;
  ExpRBStepGetLastStep(mem, &step);
  return (*t_returned - t_out) * step >= 0 ? ARK_SUCCESS : status;
}

int selectParts(void* mem, bool use_explicit, bool use_implicit) {
  return guarded(mem, "ARKStep's choice of fe and fi", [&](Handle& handle) {
    if (!use_explicit && !use_implicit) fail(ARK_ILL_INPUT, "no Butcher table is given");
    const ARKRhsFn fe = use_explicit ? required(handle.given_explicit_rhs, "fe") : nullptr;
    const ARKRhsFn fi = use_implicit ? required(handle.given_implicit_rhs, "fi") : nullptr;
    OdeDefinition& ode = handle.ode();
    ode.explicit_rhs = fe;
    ode.implicit_rhs = fi;
  });
}

// A table's own orders count, as in ARKStep when it is the only one.
int setTables(void* mem, int /*order*/, int /*embedded_order*/, ARKodeButcherTable implicit,
              ARKodeButcherTable other) {
  return selectPartsAndTable(mem, "ARKStepSetTables", other != nullptr, implicit != nullptr, [&] {
    return implicit == nullptr ? std::make_shared<ButcherTable>(other) : nullptr;
  });
}

int setTableNumbers(void* mem, int implicit, int other) {
  return selectPartsAndTable(mem, "ARKStepSetTableNum", other >= 0, implicit >= 0,
                             [&] { return ButcherTable::numbered(other); });
}

int setTableNames(void* mem, const char* implicit, const char* other) {
  return selectPartsAndTable(
      mem, "ARKStepSetTableName", other != nullptr && std::string_view(other) != "ARKODE_ERK_NONE",
      implicit != nullptr && std::string_view(implicit) != "ARKODE_DIRK_NONE",
      [&] { return ButcherTable::named(other); });
}

int setTable(void* mem, ARKodeButcherTable table) {
  return nameTable(mem, "ERKStepSetTable", [&] { return std::make_shared<ButcherTable>(table); });
}

int setTableNumber(void* mem, int number) {
  return nameTable(mem, "ERKStepSetTableNum", [&] { return ButcherTable::numbered(number); });
}

int setTableName(void* mem, const char* name) {
  return nameTable(mem, "ERKStepSetTableName",
                   [&] { return ButcherTable::named(required(name, "etable")); });
}

int setOrder(void* mem, int order) {
  return guarded(mem, "ARKodeSetOrder", [&](Handle& handle) {
    const bool allowed = handle.integrator.method().runge_kutta.allowed;
    const int status = ExpRBStepSetOrder(mem, order);
    if (status == 0) handle.integrator.editMethod().runge_kutta = {allowed, order, nullptr};
    return status;
  });
}

int setLinearSolver(void* mem, SUNLinearSolver solver, SUNMatrix matrix) {
  if (const int status = ExpRBStepSetLinearSolver(mem, solver, matrix); status != 0) return status;
  return guarded(mem, "ExpRBStepSetLinearSolver", [&](Handle& handle) {
    ProblemDefinition& definition = handle.integrator.editDefinition();
    definition.solver = {solver, matrix};
    auto* ode = std::get_if<OdeDefinition>(&definition.equations);
    if (ode == nullptr || handle.hasSuppliedRhs()) return;
    ode->jacobian = nullptr;
    ode->jacobian_product_setup = nullptr;
    ode->jacobian_product = nullptr;
  });
}

int setMassLinearSolver(void* mem, SUNLinearSolver solver, SUNMatrix matrix,
                        sunbooleantype time_dependent) {
  const int status = ExpRBStepSetMassLinearSolver(mem, solver, matrix, time_dependent);
  if (status != 0) return status;
  return guarded(mem, "ExpRBStepSetMassLinearSolver", [&](Handle& handle) {
    handle.ode().mass = {solver, matrix, time_dependent != 0};
  });
}

int setJacFn(void* mem, ARKLsJacFn jacobian) {
  const int status = ExpRBStepSetJacFn(mem, jacobian);
  return status != 0 ? status : ExpRBStepSetLinSysFn(mem, nullptr);
}

int getButcherTable(void* mem, ARKodeButcherTable* table) {
  return guarded(mem, "GetCurrentButcherTable", [&](Handle& handle) {
    const ButcherTable::Shared in_use = tableInUse(handle);
    if (!in_use) fail(ARK_ILL_INPUT, "all steps are exponential, and have no Butcher table");
    *required(table, "the output argument") = in_use->get();
  });
}

int getButcherTables(void* mem, ARKodeButcherTable* implicit, ARKodeButcherTable* other) {
  if (implicit != nullptr) *implicit = nullptr;
  return getButcherTable(mem, other);
}

int writeButcher(void* mem, FILE* file) {
  return guarded(mem, "WriteButcher", [&](Handle& handle) {
    const ButcherTable::Shared in_use = tableInUse(handle);
    if (!in_use) return ExpRBStepWriteParameters(mem, file);
    ARKodeButcherTable_Write(in_use->get(), required(file, "fp"));
    return ARK_SUCCESS;
  });
}

int getPartitionRhsEvals(void* mem, int partition, long* count) {
  if (partition < 0) return ExpRBStepGetNumRhsEvals(mem, count);
  return guarded(mem, "ARKodeGetNumRhsEvals", [&](Handle&) {
    long other = 0;
    return requireBetween(partition, 0, 1, "partition_index") == 0
               ? ExpRBStepGetNumSplitRhsEvals(mem, count, &other)
               : ExpRBStepGetNumSplitRhsEvals(mem, &other, count);
  });
}

int getStepperStats(void* mem, long* stability_limited, long* accuracy_limited, long* attempts,
                    long* f_evals, long* error_test_failures) {
  int status = ExpRBStepGetNumExpSteps(mem, stability_limited);
  if (status == 0) status = ExpRBStepGetNumAccSteps(mem, accuracy_limited);
  if (status == 0) status = ExpRBStepGetNumStepAttempts(mem, attempts);
  if (status == 0) status = ExpRBStepGetNumRhsEvals(mem, f_evals);
  return status == 0 ? ExpRBStepGetNumErrTestFails(mem, error_test_failures) : status;
}

int getSplitStepperStats(void* mem, long* stability_limited, long* accuracy_limited, long* attempts,
                         long* fe_evals, long* fi_evals, long* setups, long* error_test_failures) {
  int status = getStepperStats(mem, stability_limited, accuracy_limited, attempts, fe_evals,
                               error_test_failures);
  if (status == 0) status = ExpRBStepGetNumSplitRhsEvals(mem, fe_evals, fi_evals);
  return status == 0 ? ExpRBStepGetNumLinSolvSetups(mem, setups) : status;
}

}  // namespace exprb::arkode
