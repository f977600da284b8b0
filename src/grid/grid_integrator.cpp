#include "grid/grid_integrator.hpp"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <memory>
#include <utility>

#include "api/handle.hpp"
#include "grid/grid_matrices.hpp"
#include "grid/grid_rhs.hpp"
#include "linalg/matrix/matrix_exchange.hpp"

namespace exprb {
namespace {

template <typename Callback>
TimeFunction sampled(const std::shared_ptr<const GridSampler>& sampler,
                     int (GridSampler::*sample)(Callback, double, double*, void*) const,
                     Callback callback) {
  return {[=](double t, int /*derivative*/, N_Vector out, void* user_data) {
    return (*sampler.*sample)(callback, t, VectorSpace::data(out), user_data);
  }};
}

std::vector<BoundaryCondition> conditionsOf(const GridProblem& problem) {
  const Box& box = problem.box;
  const std::size_t species = problem.species.size();
  std::vector<BoundaryCondition> all;
  for (const Box::Site& site : box.boundary()) {
    const double dx = box.widthAt(static_cast<std::size_t>(box.sideOf(site)));
    for (std::size_t i = 0; i < species; ++i) {
      const auto [alpha, beta] = problem.conditionAt(site, i);
      all.push_back(
          {alpha, beta, box.nearestNode(site) * species + i, box.compact() ? dx : dx / 2});
    }
  }
  return all;
}

IbvpDefinition inParts(const GridProblem& problem, ExpRBSideFn g, ExpRBFieldFn h,
                       SUNContext context) {
  GridMatrices matrices = assembleMatrices(problem);
  const auto sampler = std::make_shared<const GridSampler>(problem);
  IbvpDefinition ibvp;
  ibvp.a0.matrix = std::move(matrices.a0);
  if (h != nullptr) ibvp.source = sampled(sampler, &GridSampler::atNodes, h);
  if (problem.boundaryValues() == 0) return ibvp;
  ibvp.boundary.c.matrix = std::move(matrices.c);
  ibvp.boundary.model = zeroVector(problem.boundaryValues(), context);
  ibvp.boundary.conditions = conditionsOf(problem);
  ibvp.boundary.data = sampled(sampler, &GridSampler::atBoundary, g);
  if (problem.box.compact()) {
    ibvp.mass = std::move(matrices.mass);
    ibvp.boundary.d = std::move(matrices.d);
    if (h != nullptr) ibvp.boundary.source = sampled(sampler, &GridSampler::traceOf, h);
  }
  return ibvp;
}

// What the integrator passes to the grid's f. The user data stay the user's.
struct GridCallbacks {
  GridCallbacks(const GridProblem& problem, ExpRBSideFn g, ExpRBFieldFn h, SUNContext context)
      : rhs(problem, g, h), format(toSunMatrix(rhs.widestPattern(), context)) {}

  static int f(double t, N_Vector y, N_Vector out, void* data) {
    GridCallbacks& self = *static_cast<GridCallbacks*>(data);
    self.rhs.evaluate(t, VectorSpace::data(y), VectorSpace::data(out), self.userData());
    return 0;
  }

  void* userData() const { return handle->integrator.definition().user_data; }

  GridRhs rhs;
  Owned<SUNMatrix> format;
  Handle* handle = nullptr;
};

}  // namespace

void* createIntegrator(const GridProblem& problem, ExpRBSideFn g, ExpRBFieldFn h, double t0,
                       N_Vector y0, SUNContext context) {
  ProblemDefinition definition;
  if (problem.hasLinearFluxes() && problem.reaction == nullptr) {
    definition.equations = inParts(problem, g, h, context);
    return new Handle(std::move(definition), t0, y0, context);
  }
  const auto callbacks = std::make_shared<GridCallbacks>(problem, g, h, context);
  OdeDefinition& ode = definition.equations.emplace<OdeDefinition>();
  ode.implicit_rhs = GridCallbacks::f;
  ode.grid_jacobian = [&rhs = callbacks->rhs](N_Vector y, N_Vector weights, SparseMatrix& out) {
    rhs.jacobian(VectorSpace::data(y), VectorSpace::data(weights), out);
  };
  ode.grid = callbacks;
  definition.solver.matrix = callbacks->format.get();
  callbacks->handle = new Handle(std::move(definition), t0, y0, context);
  return callbacks->handle;
}

Owned<N_Vector> zeroVector(std::size_t length, SUNContext context) {
  Owned<N_Vector> vector = own(N_VNew_Serial(static_cast<sunindextype>(length), context));
  N_VConst(0, vector.get());
  return vector;
}

Owned<SUNMatrix> toSunMatrix(const SparseMatrix& matrix, SUNContext context) {
  if (matrix.rows() == 0 || matrix.columns == 0) return nullptr;
  Owned<SUNMatrix> copy = own(SUNSparseMatrix(
      static_cast<sunindextype>(matrix.rows()), static_cast<sunindextype>(matrix.columns),
      static_cast<sunindextype>(std::max<std::size_t>(matrix.nonzeros(), 1)), CSR_MAT, context));
  writeMatrix(matrix, copy.get());
  return copy;
}

}  // namespace exprb
