// Relaxation. As in ARKODE, a value out of range restores the default.

#include <exprb/exprbstep.h>

#include "api/handle.hpp"

using namespace exprb;

namespace {

template <typename Number>
int setRelaxationParameter(void* mem, const char* function, Number RelaxationSettings::*parameter,
                           Number value, double low, double high) noexcept {
  return guarded(mem, function, [&](Handle& handle) {
    const bool in_range = requireNumber(value, "the argument") > low && value < high;
    handle.integrator.stepping().relaxation.settings.*parameter =
        in_range ? value : RelaxationSettings().*parameter;
  });
}

int getRelaxationCount(void* mem, const char* function, long RelaxationCounters::*counter,
                       long* out) noexcept {
  return getValue(mem, function, out, [&](Integrator& integrator) {
    return integrator.stepping().relaxation.counters.*counter;
  });
}

}  // namespace

int ExpRBStepSetRelaxFn(void* mem, ExpRBRelaxFn rfn, ExpRBRelaxJacFn rjac) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.requireIdle();
    if (rfn != nullptr || rjac != nullptr) {
      required(rfn, "rfn");
      required(rjac, "rjac");
    }
    RelaxationSettings& settings = handle.integrator.stepping().relaxation.settings;
    settings.entropy = rfn;
    settings.gradient = rjac;
  });
}

int ExpRBStepSetRelaxLowerBound(void* mem, sunrealtype lower) {
  return setRelaxationParameter(mem, __func__, &RelaxationSettings::lower_bound, lower, 0, 1);
}

int ExpRBStepSetRelaxUpperBound(void* mem, sunrealtype upper) {
  return setRelaxationParameter(mem, __func__, &RelaxationSettings::upper_bound, upper, 1,
                                kInfinity);
}

int ExpRBStepSetRelaxEtaFail(void* mem, sunrealtype eta_rf) {
  return setRelaxationParameter(mem, __func__, &RelaxationSettings::failure_ratio, eta_rf, 0, 1);
}

int ExpRBStepSetRelaxMaxFails(void* mem, int max_fails) {
  return setRelaxationParameter(mem, __func__, &RelaxationSettings::max_failures, max_fails, 0,
                                kInfinity);
}

int ExpRBStepSetRelaxMaxIters(void* mem, int max_iters) {
  return setRelaxationParameter(mem, __func__, &RelaxationSettings::max_iterations, max_iters, 0,
                                kInfinity);
}

int ExpRBStepSetRelaxResTol(void* mem, sunrealtype res_tol) {
  return setRelaxationParameter(mem, __func__, &RelaxationSettings::residual_tolerance, res_tol, 0,
                                kInfinity);
}

int ExpRBStepSetRelaxTol(void* mem, sunrealtype rel_tol, sunrealtype abs_tol) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const bool has_relative = requireFinite(rel_tol, "rel_tol") > 0;
    const bool has_absolute = requireFinite(abs_tol, "abs_tol") > 0;
    RelaxationSettings& settings = handle.integrator.stepping().relaxation.settings;
    settings.relative_tolerance = has_relative ? rel_tol : RelaxationSettings().relative_tolerance;
    settings.absolute_tolerance = has_absolute ? abs_tol : RelaxationSettings().absolute_tolerance;
  });
}

// Both of ARKODE's solvers look for the same root, and both come with the gradient.
int ExpRBStepSetRelaxSolver(void* mem, int solver) {
  return guarded(mem, __func__, [&](Handle&) { requireBetween(solver, 0, 1, "solver"); });
}

int ExpRBStepGetNumRelaxFnEvals(void* mem, long int* r_evals) {
  return getRelaxationCount(mem, __func__, &RelaxationCounters::entropy_evals, r_evals);
}

int ExpRBStepGetNumRelaxJacEvals(void* mem, long int* J_evals) {
  return getRelaxationCount(mem, __func__, &RelaxationCounters::gradient_evals, J_evals);
}

int ExpRBStepGetNumRelaxFails(void* mem, long int* relax_fails) {
  return getRelaxationCount(mem, __func__, &RelaxationCounters::failures, relax_fails);
}

int ExpRBStepGetNumRelaxBoundFails(void* mem, long int* fails) {
  return getRelaxationCount(mem, __func__, &RelaxationCounters::bound_failures, fails);
}

int ExpRBStepGetNumRelaxSolveFails(void* mem, long int* fails) {
  return getRelaxationCount(mem, __func__, &RelaxationCounters::solver_failures, fails);
}

int ExpRBStepGetNumRelaxSolveIters(void* mem, long int* iters) {
  return getRelaxationCount(mem, __func__, &RelaxationCounters::iterations, iters);
}
