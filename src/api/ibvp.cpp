// The parts of an initial boundary value problem.

#include <exprb/exprbstep.h>

#include <vector>

#include "api/handle.hpp"
#include "problem/jacobian/derivative_check.hpp"

using namespace exprb;

namespace {

TimeFunction timeFunction(ExpRBTimeFn callback, int derivatives) {
  if (derivatives < 0) fail(ARK_ILL_INPUT, "derivatives = %d is negative", derivatives);
  TimeFunction function;
  if (callback != nullptr) function.callback = callback;
  function.derivatives = derivatives;
  return function;
}

void checkDerivativeHasValue(ExpRBPointwiseFn psi, bool has_derivative) {
  if (psi == nullptr && has_derivative) fail(ARK_ILL_INPUT, "dpsi is given, but psi is NULL");
}

std::size_t lengthOf(N_Vector g_template) {
  if (required(g_template, "g_template")->ops->nvgetlength == nullptr) {
    fail(ARK_ILL_INPUT, "g_template lacks N_VGetLength");
  }
  return static_cast<std::size_t>(N_VGetLength(g_template));
}

// Boundary conditions are dropped when the length of g changes.
void setBoundary(Handle& handle, LinearMap c, N_Vector g_template, ExpRBTimeFn g, int derivatives) {
  TimeFunction data = timeFunction(required(g, "g"), derivatives);
  const std::size_t length = lengthOf(g_template);
  Owned<N_Vector> model = cloneOf(g_template);
  BoundaryDefinition& boundary = handle.ibvp().boundary;
  if (boundary.d) requireColumns(*boundary.d, length, "D", "g_template");
  if (boundary.conditions.size() != length) boundary.conditions.clear();
  boundary.data = std::move(data);
  boundary.model = std::move(model);
  boundary.c = std::move(c);
}

void checkCondition(std::size_t j, const BoundaryCondition& condition) {
  requireFinite(condition.alpha, "an entry of alpha");
  requireFinite(condition.beta, "an entry of beta");
  requireNonNegative(condition.distance, "an entry of distance");
  if (condition.alpha == 0 && condition.beta == 0) {
    fail(ARK_ILL_INPUT, "alpha[%zu] and beta[%zu] are both zero", j, j);
  }
}

}  // namespace

int ExpRBStepSetReaction(void* mem, ExpRBPointwiseFn psi, ExpRBPointwiseFn dpsi) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkDerivativeHasValue(psi, dpsi != nullptr);
    handle.ibvp().reaction = {psi, dpsi, nullptr, 1};
  });
}

int ExpRBStepSetSystemReaction(void* mem, int species, ExpRBPointwiseFn psi, ExpRBBlockFn dpsi) {
  return guarded(mem, __func__, [&](Handle& handle) {
    checkDerivativeHasValue(psi, dpsi != nullptr);
    const std::size_t size = handle.integrator.space().size();
    if (species < 1 || size % static_cast<std::size_t>(species) != 0) {
      fail(ARK_ILL_INPUT, "species = %d does not divide the %zu unknowns", species, size);
    }
    handle.ibvp().reaction = {psi, nullptr, dpsi, static_cast<std::size_t>(species)};
  });
}

int ExpRBStepSetReactionSecondDerivative(void* mem, ExpRBSecondDerivativeFn ddpsi) {
  return guarded(mem, __func__, [&](Handle& handle) {
    ReactionDefinition& reaction = handle.ibvp().reaction;
    if (reaction.value == nullptr) fail(ARK_ILL_INPUT, "call ExpRBStepSetReaction first");
    reaction.second_derivative = ddpsi;
  });
}

int ExpRBStepSetSource(void* mem, ExpRBTimeFn h, int derivatives) {
  return guarded(mem, __func__,
                 [&](Handle& handle) { handle.ibvp().source = timeFunction(h, derivatives); });
}

int ExpRBStepSetBoundary(void* mem, SUNMatrix C, N_Vector g_template, ExpRBTimeFn g,
                         int derivatives) {
  return guarded(mem, __func__, [&](Handle& handle) {
    SparseMatrix matrix = copyOperator(handle, required(C, "C"), "C");
    requireColumns(matrix, lengthOf(g_template), "C", "g_template");
    setBoundary(handle, {std::move(matrix), nullptr}, g_template, g, derivatives);
  });
}

int ExpRBStepSetBoundaryProduct(void* mem, ExpRBProductFn C, N_Vector g_template, ExpRBTimeFn g,
                                int derivatives) {
  return guarded(mem, __func__, [&](Handle& handle) {
    setBoundary(handle, {std::nullopt, required(C, "C")}, g_template, g, derivatives);
  });
}

int ExpRBStepSetBoundaryConditions(void* mem, const sunrealtype* alpha, const sunrealtype* beta,
                                   const sunindextype* nearest, const sunrealtype* distance) {
  return guarded(mem, __func__, [&](Handle& handle) {
    required(alpha, "alpha");
    required(beta, "beta");
    required(nearest, "nearest");
    required(distance, "distance");
    BoundaryDefinition& boundary = handle.ibvp().boundary;
    if (!boundary.model) fail(ARK_ILL_INPUT, "call ExpRBStepSetBoundary first");
    const std::size_t size = handle.integrator.space().size();
    std::vector<BoundaryCondition> conditions(lengthOf(boundary.model.get()));
    for (std::size_t j = 0; j < conditions.size(); ++j) {
      conditions[j] = {alpha[j], beta[j], static_cast<std::size_t>(nearest[j]), distance[j]};
      checkCondition(j, conditions[j]);
      if (nearest[j] < 0 || conditions[j].nearest >= size) {
        fail(ARK_ILL_INPUT, "nearest[%zu] = %ld is not one of the %zu unknowns", j,
             static_cast<long>(nearest[j]), size);
      }
    }
    boundary.conditions = std::move(conditions);
  });
}

int ExpRBStepSetBoundarySource(void* mem, ExpRBTimeFn h, int derivatives) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.ibvp().boundary.source = timeFunction(h, derivatives);
  });
}

int ExpRBStepSetMassMatrix(void* mem, SUNMatrix M, SUNMatrix D) {
  return guarded(mem, __func__, [&](Handle& handle) {
    IbvpDefinition& ibvp = handle.ibvp();
    std::optional<SparseMatrix> mass;
    std::optional<SparseMatrix> d;
    if (M != nullptr) {
      mass = copyOperator(handle, M, "M");
      requireColumns(*mass, mass->rows(), "M", "y0");
    }
    if (D != nullptr) {
      d = copyOperator(handle, D, "D");
      if (ibvp.boundary.model) requireColumns(*d, lengthOf(ibvp.boundary.model.get()), "D", "g");
    }
    ibvp.mass = std::move(mass);
    ibvp.boundary.d = std::move(d);
  });
}

int ExpRBStepSetBoundaryCurvatureFn(void* mem, ExpRBBoundaryCurvatureFn r) {
  return guarded(mem, __func__, [&](Handle& handle) { handle.ibvp().boundary.curvature = r; });
}

int ExpRBStepSetBoundaryPowersFn(void* mem, ExpRBBoundaryPowersFn powers) {
  return guarded(mem, __func__, [&](Handle& handle) { handle.ibvp().boundary.powers = powers; });
}

int ExpRBStepCheckDerivatives(void* mem, sunrealtype t, N_Vector y) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.integrator.requireIdle();
    checkDerivatives(handle.integrator.space(), handle.integrator.definition(),
                     requireFinite(t, "t"), requireLikeSolution(handle, y, "y"));
  });
}
