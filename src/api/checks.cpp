#include "api/checks.hpp"

#include <cmath>

namespace exprb {

double requireNumber(double value, const char* name) {
  if (std::isnan(value)) fail(ARK_ILL_INPUT, "%s is not a number", name);
  return value;
}

double requireFinite(double value, const char* name) {
  if (!std::isfinite(value)) fail(ARK_ILL_INPUT, "%s = %g is not finite", name, value);
  return value;
}

double requireNonNegative(double value, const char* name) {
  if (requireFinite(value, name) < 0) fail(ARK_ILL_INPUT, "%s = %g is negative", name, value);
  return value;
}

int requireBetween(int value, int low, int high, const char* name) {
  if (value < low || value > high) {
    fail(ARK_ILL_INPUT, "%s = %d is not between %d and %d", name, value, low, high);
  }
  return value;
}

}  // namespace exprb
