// Defines the functions that take an ARKODE handle under their own names. Code that is compiled
// already cannot have its calls renamed, but the dynamic linker prefers a definition in the program
// or in a preloaded library to ARKODE's. A handle of exprb's goes to its alias, and any other to
// ARKODE's definition. Nothing here needs the C++ runtime, and exceptions pass through.
#pragma once

#include <atomic>

#include "api/arkode/forwarding.hpp"

namespace exprb::arkode {

// A function that is looked up by name at its first call.
template <typename Function>
class LateBound {
 public:
  Function* get(void* (*find)(const char* name), const char* name) {
    if (address_ == nullptr) address_ = find(name);
    return reinterpret_cast<Function*>(address_.load());
  }

 private:
  std::atomic<void*> address_{nullptr};
};

}  // namespace exprb::arkode

// Defines name as a call of alias, an expression for ExpRB_<name>, or of the function that
// find("<name>") gives. The statement prologue runs first.
#define EXPRB_INTERCEPT(name, each, prologue, alias, find)                                \
  extern "C" Signature<decltype(name)>::Result name(each(EXPRB_PARAMETER, name)) {        \
    static LateBound<decltype(::name)> arkodes;                                           \
    prologue;                                                                             \
    return (isOurs(a0) ? (alias) : arkodes.get(find, #name))(each(EXPRB_ARGUMENT, name)); \
  }
