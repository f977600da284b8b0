#pragma once

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#include <memory>
#include <type_traits>

#include "support/failure.hpp"

namespace exprb {

static_assert(std::is_same_v<sunrealtype, double>, "exprb needs SUNDIALS in double precision");

struct SundialsDeleter {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
};

template <typename Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, SundialsDeleter>;

// A release build of SUNDIALS 7 returns an object without its arrays when memory runs out.
bool hasStorage(N_Vector vector);
bool hasStorage(SUNMatrix matrix);
inline bool hasStorage(SUNLinearSolver solver) { return solver->content != nullptr; }

// Takes over what a SUNDIALS constructor returned, and fails if memory ran out.
template <typename Handle>
Owned<Handle> own(Handle handle) {
  Owned<Handle> owned(handle);
  if (!owned || !hasStorage(handle)) fail(ARK_MEM_FAIL, "memory ran out in a SUNDIALS constructor");
  return owned;
}

// N_VClone and SUNMatClone write the context into a clone without asking whether there is one.
template <typename Handle>
Owned<Handle> cloneBy(Handle (*operation)(Handle), Handle model) {
  if (operation == nullptr) fail(ARK_ILL_INPUT, "a vector or matrix lacks its clone operation");
  Owned<Handle> clone = own(operation(model));
  clone->sunctx = model->sunctx;
  return clone;
}

Owned<N_Vector> cloneOf(N_Vector model);
inline Owned<SUNMatrix> cloneOf(SUNMatrix model) { return cloneBy(model->ops->clone, model); }
inline Owned<N_Vector> emptyCloneOf(N_Vector model) {
  return cloneBy(model->ops->nvcloneempty, model);
}

}  // namespace exprb
