// Defines ExpRB_<name>, with the signature that SUNDIALS declares for <name>, for each function
// that takes an ARKODE handle. <exprb/arkode_names.h> sends a program's calls here.

#include "api/arkode/behaviours.hpp"
#include "api/arkode/forwarding.hpp"

namespace exprb::arkode {

namespace {

// On ARKODE a callback's exception passes through, and some programs rely on that.
template <typename Behaviour, typename... Arguments>
int dispatch(const char* function, void* mem, Arguments... arguments) {
  const int status = Behaviour::call(function, mem, arguments...);
  if (status < 0) Handle::find(mem)->rethrowCallbackException();
  return status;
}

template <typename Behaviour>
auto dispatch(const char* function, void** mem) {
  return Behaviour::call(function, mem);
}

}  // namespace

#define EXPRB_ALIAS(name, Behaviour, each)                                \
  extern "C" EXPRB_EXPORT Signature<decltype(name)>::Result ExpRB_##name( \
      each(EXPRB_PARAMETER, name)) {                                      \
    if (!isOurs(a0)) return name(each(EXPRB_ARGUMENT, name));             \
    return static_cast<Signature<decltype(name)>::Result>(                \
        dispatch<Behaviour>(#name, each(EXPRB_ARGUMENT, name)));          \
  }
#define EXPRB_ARKODE_FUNCTION(name, family, action, arity) \
  EXPRB_ALIAS(name, family::action, EXPRB_EACH_##arity)
#include "arkode_functions.inc"

extern "C" EXPRB_EXPORT void* ExpRB_ARKStepCreate(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0,
                                                  N_Vector y0, SUNContext ctx) {
  return create(fe, fi, t0, y0, ctx);
}

extern "C" EXPRB_EXPORT void* ExpRB_ERKStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0,
                                                  SUNContext ctx) {
  return create(f, nullptr, t0, y0, ctx);
}

}  // namespace exprb::arkode
