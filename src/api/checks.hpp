#pragma once

// The guard and the checks of arguments that need no handle.

#include "api/reporter.hpp"
#include "support/failure.hpp"

namespace exprb {

// Runs the body of a function that has no integrator, and turns an exception into a code. Its
// messages belong to the thread.
template <typename Body>
int guardedWithoutHandle(const char* function, const Body& body) noexcept {
  try {
    body();
    return ARK_SUCCESS;
  } catch (...) {
    return Reporter::ofThisThread().reportCurrentException(function);
  }
}

// Each returns its argument, or refuses it (ARK_ILL_INPUT) under the given name.
template <typename Pointer>
Pointer required(Pointer pointer, const char* name) {
  if (pointer == nullptr) fail(ARK_ILL_INPUT, "%s is NULL", name);
  return pointer;
}
double requireNumber(double value, const char* name);
double requireFinite(double value, const char* name);
double requireNonNegative(double value, const char* name);
int requireBetween(int value, int low, int high, const char* name);

}  // namespace exprb
