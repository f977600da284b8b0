#pragma once

#include <nvector/nvector_serial.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include <memory>
#include <string>
#include <vector>

// SUNDIALS 7.1 renamed ARKStep's functions.
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define ARK_FUNCTION(name) ARKode##name
#else
#define ARK_FUNCTION(name) ARKStep##name
#endif

namespace exprb::bench {

using Index = sunindextype;

struct Destroy {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
};
using Vector = std::unique_ptr<_generic_N_Vector, Destroy>;
using Matrix = std::unique_ptr<_generic_SUNMatrix, Destroy>;
using LinearSolver = std::unique_ptr<_generic_SUNLinearSolver, Destroy>;

// An integrator's memory block, with the function that frees it.
struct FreeIntegrator {
  void (*free)(void**);
  void operator()(void* memory) const { free(&memory); }
};
using Integrator = std::unique_ptr<void, FreeIntegrator>;

inline constexpr long kUnlimitedSteps = -1;

// Throws unless the status of a setter is 0.
void requireAccepted(int status);

// The one context of the program. It prints no errors, since runs are abandoned on purpose.
SUNContext context();

// For example "7.5.0".
std::string sundialsVersion();

// A serial N_Vector that shares the array of values.
Vector vectorOver(std::vector<double>& values);

}  // namespace exprb::bench
