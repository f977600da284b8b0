// Algebraic equations.

#include <exprb/exprbstep.h>

#include "api/handle.hpp"
#include "linalg/solver/diagonal_mass.hpp"

using namespace exprb;

int ExpRBStepSetId(void* mem, N_Vector id) {
  return guarded(mem, __func__, [&](Handle& handle) {
    Owned<N_Vector> copy;
    if (id != nullptr) {
      requireLikeSolution(handle, id, "id");
      VectorSpace& space = handle.integrator.space();
      if (!DiagonalMass::hasOnlyZerosAndOnes(space, id)) {
        fail(ARK_ILL_INPUT, "id has an entry that is neither 0 nor 1");
      }
      copy = cloneOf(id);
      space.copy(id, copy.get());
    }
    handle.integrator.editDefinition().id = std::move(copy);
  });
}

int ExpRBStepCalcIC(void* mem, N_Vector y) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireLikeSolution(handle, y, "y");
    handle.integrator.makeConsistent(y);
  });
}
