// The band and band-block-diagonal preconditioners.

#include <exprb/exprbstep.h>

#include <memory>

#include "api/handle.hpp"
#include "linalg/solver/band_preconditioner.hpp"

using namespace exprb;

struct exprb::BuiltInPreconditioner {
  BandPreconditioner band;
  sunindextype size;
  ARKLocalFn local;  // Null: the implicit right-hand side.
  ARKCommFn communicate;
};

namespace {

// Negative for a vector that has no array.
sunindextype arrayLength(Handle& handle) {
  const VectorSpace& space = handle.integrator.space();
  if (space.onHost()) return static_cast<sunindextype>(space.localSize());
  return -1;
}

void checkPreconditionerSize(Handle& handle, sunindextype size) {
  const sunindextype length = arrayLength(handle);
  if (length < 0) fail(ARK_ILL_INPUT, "a band preconditioner needs vectors with a host array");
  if (size != length || size < 1) {
    fail(ARK_ILL_INPUT, "the preconditioner has size %ld, but the vectors hold %ld entries here",
         static_cast<long>(size), static_cast<long>(length));
  }
}

// The solver's adapter carries the exceptions of a callback across SUNDIALS.
int setUpBuiltIn(double t, N_Vector y, N_Vector, sunbooleantype, sunbooleantype* current,
                 double gamma, void* data) {
  Handle& handle = *static_cast<Handle*>(data);
  BuiltInPreconditioner& built_in = *handle.preconditioner;
  checkPreconditionerSize(handle, built_in.size);
  const ProblemDefinition& definition = handle.integrator.definition();
  const auto check = [](int status, const char* name) {
    checkStatus(status, name, ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
  };
  const auto evaluate = [&](N_Vector x, N_Vector out) {
    if (built_in.local != nullptr) {
      return check(built_in.local(built_in.size, t, x, out, definition.user_data), "gloc");
    }
    const auto& ode = std::get<OdeDefinition>(definition.equations);
    const ARKRhsFn f = ode.implicit_rhs != nullptr ? ode.implicit_rhs : ode.explicit_rhs;
    check(f(t, x, out, definition.user_data), "f");
  };
  if (built_in.communicate != nullptr) {
    check(built_in.communicate(built_in.size, t, y, definition.user_data), "cfn");
  }
  built_in.band.setUp(handle.integrator.space(), std::cref(evaluate), y,
                      handle.integrator.trajectory().solvePoint()->weights, gamma);
  *current = SUNTRUE;
  return 0;
}

int solveBuiltIn(double, N_Vector, N_Vector, N_Vector r, N_Vector z, double, double, int,
                 void* data) {
  static_cast<Handle*>(data)->preconditioner->band.solve(r, z);
  return 0;
}

BandPreconditioner& attachBuiltIn(Handle& handle, sunindextype size,
                                  BandPreconditioner::HalfWidths kept, ARKLocalFn local,
                                  ARKCommFn communicate) {
  checkPreconditionerSize(handle, size);
  SolverDefinition& solver = handle.integrator.editDefinition().solver;
  handle.preconditioner = std::make_shared<BuiltInPreconditioner>(
      BuiltInPreconditioner{{size, kept}, size, local, communicate});
  solver.preconditioner_setup = setUpBuiltIn;
  solver.preconditioner_solve = solveBuiltIn;
  solver.preconditioner_data = &handle;
  return handle.preconditioner->band;
}

BandPreconditioner& attachedBuiltIn(Handle& handle) {
  if (!handle.preconditioner) fail(ARK_ILL_INPUT, "no band preconditioner has been set");
  return handle.preconditioner->band;
}

}  // namespace

int ExpRBStepBandPrecInit(void* mem, sunindextype N, sunindextype mu, sunindextype ml) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.requireOde();
    if (!handle.integrator.space().whole()) {
      fail(ARK_ILL_INPUT,
           "it needs vectors that are one host array; ExpRBStepBBDPrecInit does not");
    }
    attachBuiltIn(handle, N, {mu, ml}, nullptr, nullptr);
  });
}

int ExpRBStepBBDPrecInit(void* mem, sunindextype Nlocal, sunindextype mudq, sunindextype mldq,
                         sunindextype mukeep, sunindextype mlkeep, sunrealtype dqrely,
                         ARKLocalFn gloc, ARKCommFn cfn) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireFinite(dqrely, "dqrely");
    attachBuiltIn(handle, Nlocal, {mukeep, mlkeep}, required(gloc, "gloc"), cfn)
        .setDifferences({mudq, mldq}, dqrely);
  });
}

int ExpRBStepBBDPrecReInit(void* mem, sunindextype mudq, sunindextype mldq, sunrealtype dqrely) {
  return guarded(mem, __func__, [&](Handle& handle) {
    attachedBuiltIn(handle).setDifferences({mudq, mldq}, requireFinite(dqrely, "dqrely"));
  });
}

int ExpRBStepGetNumPrecRhsEvals(void* mem, long int* nevals) {
  return guarded(mem, __func__, [&](Handle& handle) {
    *required(nevals, "nevals") = attachedBuiltIn(handle).evaluations();
  });
}
