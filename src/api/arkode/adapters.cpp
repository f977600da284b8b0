#include "api/arkode/adapters.hpp"

#include <arkode/arkode_butcher_dirk.h>

#include <algorithm>
#include <string>
#include <string_view>

#include "api/handle.hpp"

namespace exprb::arkode {

namespace {

// What a program has named. Of an implicit table, only whether it has an error estimate counts.
struct NamedTables {
  ButcherTable::Shared explicit_table;
  bool implicit_lacks_estimate = false;
};

void takeTables(Handle& handle, NamedTables tables) {
  RungeKuttaSettings& settings = handle.integrator.editMethod().runge_kutta;
  settings.named = std::move(tables.explicit_table);
  settings.lacks_estimate =
      tables.implicit_lacks_estimate || (settings.named && settings.named->embeddedOrder() == 0);
}

template <typename Load>
int nameTable(void* mem, const char* function, const Load& load) {
  return guarded(mem, function, [&](Handle& handle) { takeTables(handle, {load()}); });
}

// Nothing changes unless the tables are good and their parts of the right-hand side exist.
template <typename Load>
int selectPartsAndTables(void* mem, const char* function, bool use_explicit, bool use_implicit,
                         const Load& load) {
  return guarded(mem, function, [&](Handle& handle) {
    NamedTables tables = load();
    const int status = selectParts(mem, use_explicit, use_implicit);
    if (status == 0) takeTables(handle, std::move(tables));
    return status;
  });
}

bool lacksEstimate(ARKodeButcherTable table) { return table->d == nullptr || table->p < 1; }

// Frees what one of ARKODE's loaders has returned for the name.
bool implicitTableLacksEstimate(ARKodeButcherTable loaded, const char* name) {
  if (loaded == nullptr) fail(ARK_ILL_INPUT, "itable \"%.60s\" is no implicit Butcher table", name);
  const bool lacks = lacksEstimate(loaded);
  ARKodeButcherTable_Free(loaded);
  return lacks;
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

void warnOfInactiveRoots(Handle& handle) {
  if (!handle.integrator.roots().hasInactiveFunction()) return;
  if (!std::exchange(handle.warns_of_inactive_roots, false)) return;
  handle.reporter.warnAsArkode("ExpRBStepEvolve",
                               "a root function is still identically 0 after the first step");
}

}  // namespace

void* create(ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0, SUNContext context) {
  void* mem = ExpRBStepCreateSplit(fe, fi, t0, y0, context);
  if (Handle* handle = Handle::find(mem)) {
    handle->has_arkode_name = true;
    handle->integrator.editMethod().runge_kutta.allowed = !handle->environment.choosesMethod();
    if (kHasStageHooks) handle->integrator.trajectory().expectStageQuestions();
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

int init(void* mem) {
  return guarded(mem, "ARKodeInit", [](Handle& handle) {
    Integrator& integrator = handle.integrator;
    if (integrator.method().runge_kutta.lacks_estimate &&
        !integrator.stepping().schedule.isFixed()) {
      fail(ARK_ILL_INPUT, "the Butcher table has no error estimate, so it needs a fixed step");
    }
    chooseTableOfOrderTwo(handle);
    integrator.initialize();
  });
}

int setNoInactiveRootWarn(void* mem) {
  return guarded(mem, "SetNoInactiveRootWarn",
                 [](Handle& handle) { handle.warns_of_inactive_roots = false; });
}

int evolve(void* mem, double t_out, N_Vector y_out, double* t_returned, int task) {
  constexpr bool kOutputOutranksStopTime =
      !EXPRB_SUNDIALS_AT_LEAST(6, 6) ||
      (!EXPRB_SUNDIALS_AT_LEAST(6, 7) && SUNDIALS_VERSION_PATCH == 0);
  int status = guarded(mem, "ExpRBStepEvolve", chooseTableOfOrderTwo);
  if (status == 0) status = ExpRBStepEvolve(mem, t_out, y_out, t_returned, task);
  if (status >= 0) guarded(mem, "ExpRBStepEvolve", warnOfInactiveRoots);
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
  return selectPartsAndTables(mem, "ARKStepSetTables", other != nullptr, implicit != nullptr, [&] {
    if (implicit != nullptr) return NamedTables{nullptr, lacksEstimate(implicit)};
    return NamedTables{other != nullptr ? std::make_shared<ButcherTable>(other) : nullptr};
  });
}

int setTableNumbers(void* mem, int implicit, int other) {
  return selectPartsAndTables(mem, "ARKStepSetTableNum", other >= 0, implicit >= 0, [&] {
    const auto id = static_cast<ARKODE_DIRKTableID>(std::min<int>(implicit, ARKODE_MAX_DIRK_NUM));
    return NamedTables{
        other >= 0 ? ButcherTable::numbered(other) : nullptr,
        implicit >= 0 &&
            implicitTableLacksEstimate(id == implicit ? ARKodeButcherTable_LoadDIRK(id) : nullptr,
                                       std::to_string(implicit).c_str())};
  });
}

int setTableNames(void* mem, const char* implicit, const char* other) {
  const bool use_explicit = other != nullptr && std::string_view(other) != "ARKODE_ERK_NONE";
  const bool use_implicit = implicit != nullptr && std::string_view(implicit) != "ARKODE_DIRK_NONE";
  return selectPartsAndTables(mem, "ARKStepSetTableName", use_explicit, use_implicit, [&] {
    return NamedTables{use_explicit ? ButcherTable::named(other) : nullptr,
                       use_implicit && implicitTableLacksEstimate(
                                           ARKodeButcherTable_LoadDIRKByName(implicit), implicit)};
  });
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
    // Integrators share the table itself, and a user may write to what this returns.
    auto& [original, copy] = handle.lent_table;
    if (original != in_use)
      handle.lent_table = {in_use, std::make_shared<ButcherTable>(in_use->get())};
    *required(table, "the output argument") = copy->get();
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
