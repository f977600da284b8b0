#include "grid/grid_integrator.hpp"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <optional>
#include <utility>

#include "api/supplier.hpp"
#include "grid/grid_matrices.hpp"
#include "grid/grid_rhs.hpp"
#include "grid/grid_warnings.hpp"
#include "linalg/matrix/matrix_exchange.hpp"

namespace exprb {
namespace {

// What the grid's callbacks get. It has the parts or the whole right-hand side, by the form.
struct GridSupplier : Supplier {
  static GridSupplier& of(void* data) {
    return static_cast<GridSupplier&>(*static_cast<Supplier*>(data));
  }

  const char* refusal() const override {
    return "the grid of mem supplies f(t, y) and its Jacobian, so it holds the whole equation: use "
           "ExpRBGridSetReactionFn, and the g and h of ExpRBStepCreateOnGrid";
  }

  void beforeEvolve() override {
    for (const Warning& warning : std::exchange(warnings, {})) report(warning);
    if (const char* setter = late_setting->exchange(nullptr)) report(lateSettingWarning(setter));
  }

  void report(const Warning& warning) const { warn(mem, warning.function, warning.message); }

  void* userData() const {
    void* user_data = nullptr;
    ExpRBStepGetUserData(mem, &user_data);
    return user_data;
  }

  void* mem = nullptr;
  ExpRBSideFn g = nullptr;
  ExpRBFieldFn h = nullptr;
  std::vector<Warning> warnings;  // They wait for Evolve, when the user has said where they go.
  LateSetting late_setting;

  std::optional<GridSampler> sampler;

  std::optional<GridRhs> rhs;
  Owned<SUNMatrix> jacobian_format;
  bool watches_peclet = false;  // A diffusivity function is known only as the run goes.
};

int sampleSource(double t, int /*derivative*/, N_Vector out, void* data) {
  const GridSupplier& grid = GridSupplier::of(data);
  return grid.sampler->atNodes(grid.h, t, N_VGetArrayPointer(out), grid.userData());
}

int sampleBoundarySource(double t, int /*derivative*/, N_Vector out, void* data) {
  const GridSupplier& grid = GridSupplier::of(data);
  return grid.sampler->traceOf(grid.h, t, N_VGetArrayPointer(out), grid.userData());
}

int sampleBoundaryData(double t, int /*derivative*/, N_Vector out, void* data) {
  const GridSupplier& grid = GridSupplier::of(data);
  return grid.sampler->atBoundary(grid.g, t, N_VGetArrayPointer(out), grid.userData());
}

int evaluateRhs(double t, N_Vector y, N_Vector out, void* data) {
  GridSupplier& grid = GridSupplier::of(data);
  grid.rhs->evaluate(t, N_VGetArrayPointer(y), N_VGetArrayPointer(out), grid.userData());
  return 0;
}

// As in ARKODE, the last call of f was at y.
int evaluateJacobian(double /*t*/, N_Vector y, N_Vector /*f*/, SUNMatrix out, void* data,
                     N_Vector weights, N_Vector /*work*/, N_Vector /*more_work*/) {
  GridSupplier& grid = GridSupplier::of(data);
  if (!isSquareOfSize(out, grid.rhs->problem().unknowns())) {
    fail(ARK_ILL_INPUT, "a grid's Jacobian needs a dense, band or sparse matrix of the size of y");
  }
  if (const int status = ExpRBStepGetErrWeights(grid.mem, weights); status != 0) return status;
  writeMatrix(grid.rhs->jacobian(N_VGetArrayPointer(y), N_VGetArrayPointer(weights)), out);
  if (!grid.watches_peclet) return 0;
  if (const auto warning = pecletWarning(grid.rhs->problem(), grid.rhs->diffusivities())) {
    grid.watches_peclet = false;
    grid.report(*warning);
  }
  return 0;
}

// An integrator while it is set up. A call that fails throws, and the integrator is then freed.
class Draft {
 public:
  explicit Draft(void* mem) : mem_(mem) {
    if (mem == nullptr) fail(ARK_ILL_INPUT, "%s", ExpRBStepGetLastErrorMessage(nullptr));
  }

  template <typename Function, typename... Arguments>
  void call(Function function, Arguments... arguments) {
    const int status = function(mem_.get(), arguments...);
    if (status != 0) fail(status, "%s", ExpRBStepGetLastErrorMessage(mem_.get()));
  }

  void* finish(std::unique_ptr<GridSupplier> supplier) {
    supplier->mem = mem_.get();
    attachSupplier(mem_.get(), std::move(supplier));
    return mem_.release();
  }

 private:
  struct Free {
    void operator()(void* mem) const { ExpRBStepFree(&mem); }
  };
  std::unique_ptr<void, Free> mem_;
};

void describeConditions(const GridProblem& problem, Draft& draft) {
  const Box& box = problem.box;
  const std::size_t species = problem.species.size();
  std::vector<double> alpha, beta, distance;
  std::vector<sunindextype> nearest;
  for (const Box::Site& site : box.boundary()) {
    const double dx = box.widthAt(static_cast<std::size_t>(box.sideOf(site)));
    for (std::size_t i = 0; i < species; ++i) {
      alpha.push_back(problem.conditionAt(site, i).alpha);
      beta.push_back(problem.conditionAt(site, i).beta);
      nearest.push_back(static_cast<sunindextype>(box.nearestNode(site) * species + i));
      distance.push_back(box.compact() ? dx : dx / 2);
    }
  }
  draft.call(ExpRBStepSetBoundaryConditions, alpha.data(), beta.data(), nearest.data(),
             distance.data());
}

Owned<N_Vector> idOf(const GridProblem& problem, SUNContext context) {
  Owned<N_Vector> id = zeroVector(problem.unknowns(), context);
  double* entry = N_VGetArrayPointer(id.get());
  for (std::size_t node = 0; node < problem.box.nodes(); ++node) {
    for (const GridProblem::Species& species : problem.species) *entry++ = species.elliptic ? 0 : 1;
  }
  return id;
}

Draft inParts(const GridProblem& problem, GridSupplier& supplier, double t0, N_Vector y0,
              SUNContext context) {
  const GridMatrices matrices = assembleMatrices(problem);
  supplier.sampler.emplace(problem);
  Draft draft(ExpRBStepCreateIBVP(toSunMatrix(matrices.a0, context).get(), t0, y0, context));
  if (supplier.h != nullptr) draft.call(ExpRBStepSetSource, sampleSource, 0);
  if (problem.boundaryValues() == 0) return draft;
  draft.call(ExpRBStepSetBoundary, toSunMatrix(matrices.c, context).get(),
             zeroVector(problem.boundaryValues(), context).get(), sampleBoundaryData, 0);
  describeConditions(problem, draft);
  if (!problem.box.compact()) return draft;
  draft.call(ExpRBStepSetMassMatrix, toSunMatrix(matrices.mass, context).get(),
             toSunMatrix(matrices.d, context).get());
  if (supplier.h != nullptr) draft.call(ExpRBStepSetBoundarySource, sampleBoundarySource, 0);
  return draft;
}

Draft asWhole(const GridProblem& problem, GridSupplier& supplier, double t0, N_Vector y0,
              SUNContext context) {
  supplier.rhs.emplace(problem, supplier.g, supplier.h);
  supplier.watches_peclet = problem.diffusivity != nullptr && problem.hasVelocity();
  SparseMatrix empty;  // The Jacobian function enlarges the matrix as it needs.
  empty.clear(problem.unknowns());
  supplier.jacobian_format = toSunMatrix(empty, context);
  Draft draft(ExpRBStepCreate(evaluateRhs, t0, y0, context));
  draft.call(ExpRBStepSetLinearSolver, nullptr, supplier.jacobian_format.get());
  draft.call(ExpRBStepSetJacFn, evaluateJacobian);
  return draft;
}

}  // namespace

void* createIntegrator(const GridProblem& problem, ExpRBSideFn g, ExpRBFieldFn h, double t0,
                       N_Vector y0, SUNContext context, const LateSetting& late_setting) {
  auto supplier = std::make_unique<GridSupplier>();
  supplier->g = g;
  supplier->h = h;
  supplier->warnings = warningsAbout(problem);
  supplier->late_setting = late_setting;
  const bool constant = problem.hasLinearFluxes() && problem.reaction == nullptr;
  Draft draft = (constant ? inParts : asWhole)(problem, *supplier, t0, y0, context);
  if (problem.hasEllipticSpecies()) draft.call(ExpRBStepSetId, idOf(problem, context).get());
  return draft.finish(std::move(supplier));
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
