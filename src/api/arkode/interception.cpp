// Intercepts the calls of ARKODE that SUNDIALS' Fortran procedures make, for fexprb_arkstep_mod.

#include "api/arkode/interception.hpp"

#include <dlfcn.h>

namespace exprb::arkode {
namespace {

thread_local long interceptedCalls = 0;

void* nextDefinition(const char* name) { return dlsym(RTLD_NEXT, name); }

}  // namespace

#define EXPRB_ARKODE_FUNCTION(name, family, action, arity) \
  extern "C" decltype(name) ExpRB_##name;                  \
  EXPRB_INTERCEPT(name, EXPRB_EACH_##arity, ++interceptedCalls, &ExpRB_##name, nextDefinition)
#include "arkode_functions.inc"

extern "C" long ExpRB_interceptedCalls() { return interceptedCalls; }

}  // namespace exprb::arkode
