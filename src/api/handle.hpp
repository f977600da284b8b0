#pragma once

// What every entry point is made of: the handle, the guard around its body, and argument checks.
//
//     int ExpRBStepSetX(void* mem, sunrealtype x) {
//       return guarded(mem, __func__, [&](Handle& handle) { ... requireFinite(x, "x") ... });
//     }

#include <cstdint>
#include <exception>
#include <memory>
#include <type_traits>
#include <utility>

#include "api/checks.hpp"
#include "api/environment.hpp"
#include "api/handle_tag.hpp"
#include "api/reporter.hpp"
#include "api/supplier.hpp"
#include "driver/integrator.hpp"

namespace exprb {

struct BuiltInPreconditioner;

// An outer integrator's polynomial in (t - shift) / scale. The vectors stay its own.
struct OuterForcing {
  double shift = 0;
  double scale = 1;
  Span<const N_Vector> terms;
};

// What a hook is being called for.
struct HookPoint {
  double t = 0;
  N_Vector y = nullptr;
};

// What a void* mem points to.
struct Handle {
  Handle(ProblemDefinition definition, double t0, N_Vector y0, SUNContext context);

  // Null unless mem is a handle of exprb's.
  static Handle* find(void* mem);

  // Inside a catch block. Returns the code.
  int reportCurrentException(const char* function) noexcept;
  // After a call that failed: throws the callback's exception that EXPRB_RETHROW has kept, if any.
  void rethrowCallbackException();

  // Whether f and its Jacobian are the supplier's.
  bool hasSuppliedRhs() const;
  // Refuses a problem that is not y' = f(t, y) with the user's own f.
  void requireOde() const;
  // For changes; they refuse a problem of the other form.
  OdeDefinition& ode();
  IbvpDefinition& ibvp();

  // Both refuse a table and a correction order that do not fit together, if both were set since
  // the last Evolve. A clash with an older setting waits for Evolve: it may be about to change.
  void setTable(Table table);
  void setCorrectionOrder(std::optional<int> order);
  MethodSettings defaultMethod() const;
  // For a change that only the exponential method knows, which therefore takes all steps from now.
  MethodSettings& editExponentialMethod();

  // Calls function with the user data, and fails with code unless it returns 0. Empty for null.
  StateHook hookOf(ARKPostProcessFn function, const char* name, int code);
  // The same for a post-step function, which gets the number of steps so far minus counted.
  StateHook postStepHookOf(ExpRBPostStepFn function, long counted);

  std::uint64_t tag = kHandleTag;
  Reporter reporter;
  Environment environment = Environment::read();
  std::unique_ptr<Supplier> supplier;  // Outlives the integrator, which uses its objects.
  Integrator integrator;
  std::exception_ptr callback_exception;
  bool has_arkode_name = false;  // Whether ARKStepCreate or ERKStepCreate made it.
  bool table_is_new = false;
  bool correction_order_is_new = false;
  // As given, since ARKStepSetExplicit and ARKStepSetImplicit leave one of them out.
  ARKRhsFn given_explicit_rhs = nullptr;
  ARKRhsFn given_implicit_rhs = nullptr;
  std::shared_ptr<BuiltInPreconditioner> preconditioner;
  OuterForcing forcing;
  HookPoint hook_point;  // y is null outside a hook.
  // A table that is in use, and the copy of it that the user was given.
  std::pair<ButcherTable::Shared, ButcherTable::Shared> lent_table;
  bool warns_of_inactive_roots = true;
  int accumulation = 0;  // An ARKAccumError.
};

// Reports a mem that is not a handle, and returns the code.
int reportBadHandle(void* mem, const char* function) noexcept;

// Runs body(handle), which returns a code or nothing, and turns an exception into a code.
template <typename Body>
int guarded(void* mem, const char* function, const Body& body) noexcept {
  Handle* handle = Handle::find(mem);
  if (handle == nullptr) return reportBadHandle(mem, function);
  try {
    if constexpr (std::is_void_v<decltype(body(*handle))>) {
      body(*handle);
      return ARK_SUCCESS;
    } else {
      return body(*handle);
    }
  } catch (...) {
    return handle->reportCurrentException(function);
  }
}

// Returns the vector, or refuses it (ARK_ILL_INPUT) under the given name.
N_Vector requireLikeSolution(Handle& handle, N_Vector vector, const char* name);

// A copy of a matrix that has a row for each unknown.
SparseMatrix copyOperator(Handle& handle, SUNMatrix matrix, const char* name);
void requireColumns(const SparseMatrix& matrix, std::size_t length, const char* name,
                    const char* vector_name);

// The body of a getter: *out = read(integrator).
template <typename Value, typename Read>
int getValue(void* mem, const char* function, Value* out, const Read& read) noexcept {
  return guarded(mem, function, [&](Handle& handle) {
    *required(out, "the output argument") = read(handle.integrator);
  });
}

}  // namespace exprb
