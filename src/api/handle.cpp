#include "api/handle.hpp"

#include "driver/later_codes.hpp"
#include "linalg/matrix/matrix_exchange.hpp"
#include "support/scoped_value.hpp"

namespace exprb {
namespace {

void checkTableAllows(const Table& table, std::optional<int> order) {
  if (order && *order > table.maxCorrectionOrder()) {
    fail(ARK_ILL_INPUT, "table \"%s\" allows a correction order of at most %d, not %d",
         table.name.c_str(), table.maxCorrectionOrder(), *order);
  }
}

// The hook may replace itself, so nothing here refers to the closure that it is called from.
template <typename Call>
void callHook(Handle& handle, HookPoint point, const char* name, int code, const Call& call) {
  const ScopedValue current(handle.hook_point, point);
  const int status = call(handle.integrator.definition().user_data);
  if (status != 0) fail(code, "the %s function returned %d", name, status);
}

}  // namespace

Handle::Handle(ProblemDefinition definition, double t0, N_Vector y0, SUNContext context)
    : reporter(context), integrator(std::move(definition), t0, y0) {
  if (environment.choosesMethod()) integrator.editMethod() = defaultMethod();
  if (environment.progress) integrator.progress().setFile(stderr, true);
  integrator.setTraceFile(environment.trace);
}

Handle* Handle::find(void* mem) { return hasHandleTag(mem) ? static_cast<Handle*>(mem) : nullptr; }

// The engines are written to survive a Failure, but not an exception between any two lines.
int Handle::reportCurrentException(const char* function) noexcept {
  const int code = reporter.reportCurrentException(function);
  if (code == ARK_MEM_FAIL || code == ARK_UNRECOGNIZED_ERROR)
    integrator.trajectory().discardIdleMethod();
  const bool is_foreign = code == ARK_UNRECOGNIZED_ERROR;
  callback_exception = is_foreign && environment.rethrow ? std::current_exception() : nullptr;
  return code;
}

void Handle::rethrowCallbackException() {
  if (callback_exception) std::rethrow_exception(std::exchange(callback_exception, nullptr));
}

bool Handle::hasSuppliedRhs() const {
  return supplier && std::holds_alternative<OdeDefinition>(integrator.definition().equations);
}

void Handle::requireOde() const {
  if (hasSuppliedRhs()) fail(ARK_ILL_INPUT, "%s", supplier->refusal());
  if (!std::holds_alternative<OdeDefinition>(integrator.definition().equations)) {
    fail(ARK_ILL_INPUT, "it needs a problem y' = f(t, y), and mem is from ExpRBStepCreateIBVP");
  }
}

OdeDefinition& Handle::ode() {
  requireOde();
  return std::get<OdeDefinition>(integrator.editDefinition().equations);
}

IbvpDefinition& Handle::ibvp() {
  if (hasSuppliedRhs()) fail(ARK_ILL_INPUT, "%s", supplier->refusal());
  if (!std::holds_alternative<IbvpDefinition>(integrator.definition().equations)) {
    fail(ARK_ILL_INPUT, "it needs a problem from ExpRBStepCreateIBVP, and mem holds y' = f(t, y)");
  }
  return std::get<IbvpDefinition>(integrator.editDefinition().equations);
}

MethodSettings Handle::defaultMethod() const {
  MethodSettings settings;
  if (environment.table) settings.table = *environment.table;
  if (environment.engine) settings.engine.forced = *environment.engine;
  settings.runge_kutta.allowed = has_arkode_name && !environment.choosesMethod();
  return settings;
}

MethodSettings& Handle::editExponentialMethod() {
  MethodSettings& settings = integrator.editMethod();
  settings.runge_kutta.allowed = false;
  return settings;
}

void Handle::setTable(Table table) {
  if (correction_order_is_new) checkTableAllows(table, integrator.method().correction_order);
  editExponentialMethod().table = std::move(table);
  table_is_new = true;
}

void Handle::setCorrectionOrder(std::optional<int> order) {
  if (table_is_new) checkTableAllows(integrator.method().table, order);
  editExponentialMethod().correction_order = order;
  correction_order_is_new = true;
}

StateHook Handle::hookOf(ARKPostProcessFn function, const char* name, int code) {
  if (function == nullptr) return nullptr;
  return [this, function, name, code](double t, N_Vector y) {
    callHook(*this, {t, y}, name, code, [&](void* data) { return function(t, y, data); });
  };
}

StateHook Handle::postStepHookOf(ExpRBPostStepFn function, long counted) {
  if (function == nullptr) return nullptr;
  return [this, function, counted](double t, N_Vector y) {
    const long step = integrator.stepping().counters.steps - counted;
    callHook(*this, {t, y}, "post-step", kPostStepFailure,
             [&](void* data) { return function(t, y, step, data); });
  };
}

int reportBadHandle(void* mem, const char* function) noexcept {
  try {
    fail(ARK_MEM_NULL, "mem is %s", mem == nullptr ? "NULL" : "not an integrator of exprb's");
  } catch (...) {
    return Reporter::ofThisThread().reportCurrentException(function);
  }
}

N_Vector requireLikeSolution(Handle& handle, N_Vector vector, const char* name) {
  const VectorSpace& space = handle.integrator.space();
  if (!space.contains(required(vector, name))) {
    fail(ARK_ILL_INPUT, "%s differs in kind or length from the solution, whose length is %zu", name,
         space.size());
  }
  return vector;
}

SparseMatrix copyOperator(Handle& handle, SUNMatrix matrix, const char* name) {
  SparseMatrix copy = copyMatrix(matrix, name);
  const std::size_t size = handle.integrator.space().size();
  if (copy.rows() != size) {
    fail(ARK_ILL_INPUT, "%s has %zu rows, but y0 has length %zu", name, copy.rows(), size);
  }
  return copy;
}

void requireColumns(const SparseMatrix& matrix, std::size_t length, const char* name,
                    const char* vector_name) {
  if (matrix.columns != length) {
    fail(ARK_ILL_INPUT, "%s has %zu columns, but %s has length %zu", name, matrix.columns,
         vector_name, length);
  }
}

}  // namespace exprb
