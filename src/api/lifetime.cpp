// Creation, restarts, Evolve and messages.

#include <exprb/exprbstep.h>

#include <memory>

#include "api/handle.hpp"

using namespace exprb;

namespace {

void checkSplit(ARKRhsFn fe, ARKRhsFn fi) {
  if (fe == nullptr && fi == nullptr) fail(ARK_ILL_INPUT, "fe and fi are both NULL");
}

void setRightHandSide(Handle& handle, ARKRhsFn fe, ARKRhsFn fi) {
  OdeDefinition& ode = handle.ode();
  ode.explicit_rhs = handle.given_explicit_rhs = fe;
  ode.implicit_rhs = handle.given_implicit_rhs = fi;
}

template <typename Equations, typename Define>
void* create(const char* function, double t0, N_Vector y0, SUNContext context,
             const Define& define) noexcept {
  try {
    ProblemDefinition definition;
    definition.equations.emplace<Equations>();
    auto handle = std::make_unique<Handle>(std::move(definition), requireFinite(t0, "t0"),
                                           required(y0, "y0"), required(context, "ctx"));
    define(*handle);
    return handle.release();
  } catch (...) {
    Reporter::ofThisThread().reportCurrentException(function);
    return nullptr;
  }
}

void reinitialize(Handle& handle, double t0, N_Vector y0) {
  handle.integrator.reinitialize(requireFinite(t0, "t0"), requireLikeSolution(handle, y0, "y0"));
}

bool isOde(const Handle& handle) {
  return std::holds_alternative<OdeDefinition>(handle.integrator.definition().equations) &&
         !handle.hasSuppliedRhs();
}

}  // namespace

void* ExpRBStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  return create<OdeDefinition>(__func__, t0, y0, ctx, [&](Handle& handle) {
    setRightHandSide(handle, nullptr, required(f, "f"));
  });
}

void* ExpRBStepCreateSplit(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  return create<OdeDefinition>(__func__, t0, y0, ctx, [&](Handle& handle) {
    checkSplit(fe, fi);
    setRightHandSide(handle, fe, fi);
  });
}

void* ExpRBStepCreateIBVP(SUNMatrix A0, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  return create<IbvpDefinition>(__func__, t0, y0, ctx, [&](Handle& handle) {
    SparseMatrix matrix = copyOperator(handle, required(A0, "A0"), "A0");
    requireColumns(matrix, handle.integrator.space().size(), "A0", "y0");
    handle.ibvp().a0.matrix = std::move(matrix);
  });
}

void* ExpRBStepCreateIBVPProduct(ExpRBProductFn A0, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  return create<IbvpDefinition>(__func__, t0, y0, ctx, [&](Handle& handle) {
    handle.ibvp().a0.product = required(A0, "A0");
  });
}

void ExpRBStepFree(void** mem) {
  if (mem == nullptr || *mem == nullptr) return;
  if (guarded(*mem, __func__, [](Handle& handle) { handle.integrator.requireIdle(); }) != 0) return;
  Handle* handle = Handle::find(*mem);
  handle->integrator.progress().finish();
  // The processes that share a vector have the same statistics.
  if (handle->environment.statistics &&
      (!handle->integrator.space().distributed() || isFirstProcess())) {
    ExpRBStepWriteParameters(handle, stderr);
    ExpRBStepPrintAllStats(handle, stderr, SUN_OUTPUTFORMAT_TABLE);
  }
  delete handle;
  *mem = nullptr;
}

int ExpRBStepReInit(void* mem, ARKRhsFn f, sunrealtype t0, N_Vector y0) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (isOde(handle)) {
      required(f, "f");
    } else if (f != nullptr) {
      fail(ARK_ILL_INPUT,
           "f must be NULL for an initial boundary value problem, or where f is supplied");
    }
    reinitialize(handle, t0, y0);
    if (f != nullptr) setRightHandSide(handle, nullptr, f);
  });
}

int ExpRBStepReInitSplit(void* mem, ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkSplit(fe, fi);
    handle.ode();
    reinitialize(handle, t0, y0);
    setRightHandSide(handle, fe, fi);
  });
}

int ExpRBStepReset(void* mem, sunrealtype tR, N_Vector yR) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.reset(requireFinite(tR, "tR"), requireLikeSolution(handle, yR, "yR"));
  });
}

int ExpRBStepResize(void* mem, N_Vector ynew, sunrealtype hscale, sunrealtype t0,
                    ARKVecResizeFn resize, void* resize_data) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.ode();
    handle.integrator.resize(requireFinite(t0, "t0"), required(ynew, "ynew"),
                             requireFinite(hscale, "hscale") > 0 ? hscale : 1);
    handle.integrator.stepping().tolerances.resize(resize, ynew, resize_data);
  });
}

int ExpRBStepInit(void* mem) {
  return guarded(mem, __func__, [](Handle& handle) { handle.integrator.initialize(); });
}

int ExpRBStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (itask != ARK_NORMAL && itask != ARK_ONE_STEP) {
      fail(ARK_ILL_INPUT, "itask = %d is neither ARK_NORMAL nor ARK_ONE_STEP", itask);
    }
    if (handle.supplier) handle.supplier->beforeEvolve();
    handle.table_is_new = handle.correction_order_is_new = false;
    return handle.integrator.evolve(requireFinite(tout, "tout"), itask == ARK_ONE_STEP,
                                    requireLikeSolution(handle, yout, "yout"),
                                    *required(tret, "tret"));
  });
}

int ExpRBStepGetDky(void* mem, sunrealtype t, int k, N_Vector dky) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (dky == nullptr) fail(ARK_BAD_DKY, "dky is NULL");
    handle.integrator.output(t, k, requireLikeSolution(handle, dky, "dky"));
  });
}

int ExpRBStepSetUserData(void* mem, void* user_data) {
  return guarded(mem, __func__, [&](Handle& handle) { handle.integrator.setUserData(user_data); });
}

int ExpRBStepSetErrHandlerFn(void* mem, ExpRBErrHandlerFn ehfun, void* eh_data) {
  return guarded(mem, __func__,
                 [&](Handle& handle) { handle.reporter.setHandler(ehfun, eh_data); });
}

int ExpRBStepSetErrFile(void* mem, FILE* errfp) {
  return guarded(mem, __func__, [&](Handle& handle) { handle.reporter.setFile(errfp); });
}

const char* ExpRBStepGetLastErrorMessage(void* mem) {
  const Handle* handle = Handle::find(mem);
  return (handle != nullptr ? handle->reporter : Reporter::ofThisThread()).lastMessage();
}
