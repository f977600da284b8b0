// The entry points of the grid helper.

#include <exprb/exprb_grid.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "api/handle.hpp"
#include "grid/field_output.hpp"
#include "grid/grid_problem.hpp"
#include "linalg/matrix/matrix_exchange.hpp"

using namespace exprb;

struct ExpRBGridMem {
  GridProblem problem;
  SUNContext context;
};

namespace {

constexpr int kMaxSpecies = 1000;

ExpRBGrid createGrid(const char* function, bool compact, int dimensions, const sunindextype* nodes,
                     const double* lower, const double* upper, int species, SUNContext context) {
  ExpRBGrid grid = nullptr;
  guardedWithoutHandle(function, [&] {
    std::vector<Box::Axis> axes(
        static_cast<std::size_t>(requireBetween(dimensions, 1, 3, "dimensions")));
    double entries = std::pow(requireBetween(species, 1, kMaxSpecies, "species"), 2) *
                     (compact ? std::pow(3, dimensions) : 2 * dimensions + 1);
    for (std::size_t a = 0; a < axes.size(); ++a) {
      axes[a] = {required(nodes, "nodes")[a], required(lower, "lower")[a],
                 required(upper, "upper")[a]};
      if (nodes[a] < 1) fail(ARK_ILL_INPUT, "nodes[%zu] = %td is not positive", a, axes[a].nodes);
      if (!(lower[a] < upper[a] && std::isfinite(upper[a] - lower[a]))) {
        fail(ARK_ILL_INPUT, "lower[%zu] = %g and upper[%zu] = %g are not an interval", a, lower[a],
             a, upper[a]);
      }
      entries *= static_cast<double>(nodes[a]);
    }
    if (entries > std::numeric_limits<int>::max()) {
      fail(ARK_ILL_INPUT, "nodes and species ask for a matrix of %.3g entries, more than 2^31",
           entries);
    }
    required(context, "ctx");
    grid = new ExpRBGridMem{{Box(axes, compact), static_cast<std::size_t>(species)}, context};
  });
  return grid;
}

template <typename Body>
int onGrid(ExpRBGrid grid, const char* function, const Body& body) {
  return guardedWithoutHandle(function, [&] { body(required(grid, "grid")->problem); });
}

std::size_t indexAmong(sunindextype index, std::size_t count, const char* name) {
  if (index < 0 || static_cast<std::size_t>(index) >= count) {
    fail(ARK_ILL_INPUT, "%s = %ld is not between 0 and %zu", name, static_cast<long>(index),
         count - 1);
  }
  return static_cast<std::size_t>(index);
}

// One index, or with EXPRB_ALL every one.
std::vector<std::size_t> chosen(int index, std::size_t count, const char* name) {
  if (index != EXPRB_ALL) return {indexAmong(index, count, name)};
  std::vector<std::size_t> all(count);
  for (std::size_t i = 0; i < count; ++i) all[i] = i;
  return all;
}

double* entriesOf(const GridProblem& problem, N_Vector u, const char* name) {
  const VectorSpace space(required(u, name));
  if (!space.addressable()) fail(ARK_ILL_INPUT, "%s is not a serial vector in host memory", name);
  if (space.size() != problem.unknowns()) {
    fail(ARK_ILL_INPUT, "%s has length %zu, but the grid has %zu unknowns", name, space.size(),
         problem.unknowns());
  }
  return VectorSpace::data(u);
}

Owned<N_Vector> zeros(std::size_t length, SUNContext context) {
  Owned<N_Vector> vector = own(N_VNew_Serial(static_cast<sunindextype>(length), context));
  N_VConst(0, vector.get());
  return vector;
}

Owned<SUNMatrix> exported(const SparseMatrix& matrix, SUNContext context) {
  if (matrix.rows() == 0) return nullptr;
  Owned<SUNMatrix> copy = own(SUNSparseMatrix(
      static_cast<sunindextype>(matrix.rows()), static_cast<sunindextype>(matrix.columns),
      static_cast<sunindextype>(std::max<std::size_t>(matrix.nonzeros(), 1)), CSR_MAT, context));
  writeMatrix(matrix, copy.get());
  return copy;
}

// The callback owns its copy of the grid.
template <typename Sampler, typename Callback>
TimeFunction sampled(const GridProblem& problem, Sampler sampler, Callback callback) {
  return {[=](double t, int /*derivative*/, N_Vector out, void* user_data) {
    return (problem.*sampler)(callback, t, VectorSpace::data(out), user_data);
  }};
}

IbvpDefinition equationsOn(const ExpRBGridMem& grid, ExpRBSideFn g, ExpRBFieldFn h) {
  const GridProblem& problem = grid.problem;
  GridProblem::Matrices matrices = problem.matrices();
  IbvpDefinition ibvp;
  ibvp.a0.matrix = std::move(matrices.a0);
  ibvp.boundary.c.matrix = std::move(matrices.c);
  ibvp.boundary.model = zeros(problem.boundaryValues(), grid.context);
  ibvp.boundary.conditions = problem.conditions();
  ibvp.boundary.data = sampled(problem, &GridProblem::atBoundary, g);
  if (h != nullptr) ibvp.source = sampled(problem, &GridProblem::atNodes, h);
  if (problem.box.compact()) {
    ibvp.mass = std::move(matrices.mass);
    ibvp.boundary.d = std::move(matrices.d);
    if (h != nullptr) ibvp.boundary.source = sampled(problem, &GridProblem::traceOf, h);
  }
  return ibvp;
}

void checkSideCondition(const Box& box, std::size_t side, double alpha, double beta) {
  if (alpha == 0 && beta == 0) fail(ARK_ILL_INPUT, "alpha and beta are both zero");
  if (box.compact() && beta != 0) {
    fail(ARK_ILL_INPUT, "beta = %g, but a compact grid takes Dirichlet data only", beta);
  }
  if (alpha * beta < 0 && std::abs(alpha) * box.spacing(side / 2) >= std::abs(beta)) {
    fail(ARK_ILL_INPUT,
         "alpha and beta differ in sign, which feeds a layer thinner than a cell; the normal "
         "points outwards");
  }
}

}  // namespace

ExpRBGrid ExpRBGridCreate(int dimensions, const sunindextype* nodes, const sunrealtype* lower,
                          const sunrealtype* upper, int species, SUNContext ctx) {
  return createGrid(__func__, false, dimensions, nodes, lower, upper, species, ctx);
}

ExpRBGrid ExpRBGridCreateCompact(int dimensions, const sunindextype* nodes,
                                 const sunrealtype* lower, const sunrealtype* upper, int species,
                                 SUNContext ctx) {
  return createGrid(__func__, true, dimensions, nodes, lower, upper, species, ctx);
}

void ExpRBGridFree(ExpRBGrid* grid) {
  if (grid != nullptr) delete std::exchange(*grid, nullptr);
}

int ExpRBGridSetDiffusion(ExpRBGrid grid, int species, sunrealtype d) {
  return onGrid(grid, __func__, [&](GridProblem& problem) {
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      problem.species[i].diffusion[i] = requireNonNegative(d, "d");
    }
  });
}

int ExpRBGridSetCrossDiffusion(ExpRBGrid grid, int i, int j, sunrealtype d) {
  return onGrid(grid, __func__, [&](GridProblem& problem) {
    const std::size_t row = indexAmong(i, problem.species.size(), "i");
    const std::size_t column = indexAmong(j, problem.species.size(), "j");
    if (i == j) fail(ARK_ILL_INPUT, "i and j are both %d: call ExpRBGridSetDiffusion", i);
    problem.species[row].diffusion[column] = requireFinite(d, "d");
  });
}

int ExpRBGridSetVelocity(ExpRBGrid grid, int species, const sunrealtype* v) {
  return onGrid(grid, __func__, [&](GridProblem& problem) {
    if (problem.box.compact()) fail(ARK_ILL_INPUT, "a compact grid takes no velocity");
    Box::Point velocity{};
    for (std::size_t a = 0; a < problem.box.dimensions(); ++a) {
      velocity[a] = requireFinite(required(v, "v")[a], "an entry of v");
    }
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      problem.species[i].velocity = velocity;
    }
  });
}

int ExpRBGridSetCondition(ExpRBGrid grid, int side, int species, sunrealtype alpha,
                          sunrealtype beta) {
  return onGrid(grid, __func__, [&](GridProblem& problem) {
    const GridProblem::Condition condition{requireFinite(alpha, "alpha"),
                                           requireFinite(beta, "beta")};
    const std::vector<std::size_t> sides = chosen(side, 2 * problem.box.dimensions(), "side");
    for (const std::size_t s : sides) checkSideCondition(problem.box, s, alpha, beta);
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      for (const std::size_t s : sides) problem.species[i].conditions[s] = condition;
    }
  });
}

void* ExpRBStepCreateOnGrid(ExpRBGrid grid, ExpRBSideFn g, ExpRBFieldFn h, sunrealtype t0,
                            N_Vector y0) {
  Handle* handle = nullptr;
  onGrid(grid, __func__, [&](const GridProblem& problem) {
    entriesOf(problem, y0, "y0");
    ProblemDefinition definition;
    definition.equations = equationsOn(*grid, g, h);
    handle =
        std::make_unique<Handle>(std::move(definition), requireFinite(t0, "t0"), y0, grid->context)
            .release();
  });
  return handle;
}

N_Vector ExpRBGridNewVector(ExpRBGrid grid) {
  N_Vector vector = nullptr;
  onGrid(grid, __func__, [&](const GridProblem& problem) {
    vector = zeros(problem.unknowns(), grid->context).release();
  });
  return vector;
}

int ExpRBGridFill(ExpRBGrid grid, ExpRBFieldFn field, sunrealtype t, N_Vector u, void* user_data) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    const int status =
        problem.atNodes(required(field, "field"), t, entriesOf(problem, u, "u"), user_data);
    if (status != 0) fail(ARK_RHSFUNC_FAIL, "field returned %d", status);
  });
}

int ExpRBGridWriteCSV(ExpRBGrid grid, N_Vector u, const char* path) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    writeCsv(problem, entriesOf(problem, u, "u"), required(path, "path"));
  });
}

int ExpRBGridWriteVTK(ExpRBGrid grid, N_Vector u, const char* path) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    writeVtk(problem, entriesOf(problem, u, "u"), required(path, "path"));
  });
}

int ExpRBGridGetSize(ExpRBGrid grid, sunindextype* nodes, sunindextype* boundary_points) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    if (nodes != nullptr) *nodes = static_cast<sunindextype>(problem.box.nodes());
    if (boundary_points != nullptr)
      *boundary_points = static_cast<sunindextype>(problem.box.boundary().size());
  });
}

int ExpRBGridGetNode(ExpRBGrid grid, sunindextype node, sunrealtype* x) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    const Box& box = problem.box;
    const Box::Site site = box.siteOf(indexAmong(node, box.nodes(), "node"));
    if (x != nullptr) std::copy_n(box.position(site).begin(), Box::kAxes, x);
  });
}

int ExpRBGridGetBoundaryPoint(ExpRBGrid grid, sunindextype point, int* side, sunrealtype* x) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    const Box& box = problem.box;
    const Box::Site& site = box.boundary()[indexAmong(point, box.boundary().size(), "point")];
    if (side != nullptr) *side = box.sideOf(site);
    if (x != nullptr) std::copy_n(box.position(site).begin(), Box::kAxes, x);
  });
}

int ExpRBGridNewMatrices(ExpRBGrid grid, SUNMatrix* A0, SUNMatrix* C, SUNMatrix* M, SUNMatrix* D) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    const GridProblem::Matrices matrices = problem.matrices();
    std::array<std::pair<SUNMatrix*, Owned<SUNMatrix>>, 4> outputs = {
        {{A0, exported(matrices.a0, grid->context)},
         {C, exported(matrices.c, grid->context)},
         {M, exported(matrices.mass, grid->context)},
         {D, exported(matrices.d, grid->context)}}};
    for (auto& [output, matrix] : outputs) {
      if (output != nullptr) *output = matrix.release();
    }
  });
}
