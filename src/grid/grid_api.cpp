// The entry points of the grid helper.

#include <exprb/exprb_grid.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "api/checks.hpp"
#include "grid/field_output.hpp"
#include "grid/grid_integrator.hpp"
#include "grid/grid_matrices.hpp"
#include "grid/species_names.hpp"
#include "linalg/vector/vector_space.hpp"

using namespace exprb;

struct ExpRBGridMem {
  GridProblem problem;
  SUNContext context;
  SpeciesNames names;
  std::map<std::string, FrameSeries> series = {};  // By path.
  LateSetting late_setting = std::make_shared<LateSetting::element_type>(nullptr);
};

namespace {

// Each node has a dense block of derivatives.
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
    const auto count = static_cast<std::size_t>(species);
    grid = new ExpRBGridMem{{Box(axes, compact), count}, context, {count, axes.size()}};
  });
  return grid;
}

template <typename Body>
int onGrid(ExpRBGrid grid, const char* function, const Body& body) {
  return guardedWithoutHandle(function, [&] { body(required(grid, "grid")->problem); });
}

template <typename Body>
int changeEquation(ExpRBGrid grid, const char* function, const Body& body) {
  const int status = onGrid(grid, function, body);
  if (status == 0) *grid->late_setting = function;
  return status;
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

GridField fieldOf(const ExpRBGridMem& grid, N_Vector u) {
  return {grid.problem.box, grid.names.all(), entriesOf(grid.problem, u, "u")};
}

void refuseIfCompact(const GridProblem& problem, const char* feature) {
  if (problem.box.compact()) {
    fail(ARK_ILL_INPUT, "a compact grid takes no %s; use ExpRBGridCreate", feature);
  }
}

// A copy of the entries, or none if there is no vector.
std::vector<double> materialProperty(const GridProblem& problem, N_Vector vector,
                                     const char* name) {
  if (vector == nullptr) return {};
  refuseIfCompact(problem, "material");
  const double* entries = entriesOf(problem, vector, name);
  for (std::size_t k = 0; k < problem.unknowns(); ++k) {
    if (entries[k] >= 0 && std::isfinite(entries[k])) continue;
    fail(ARK_ILL_INPUT, "entry %zu of %s is %g, which is negative or not finite", k, name,
         entries[k]);
  }
  return {entries, entries + problem.unknowns()};
}

// Gives the grid other axes, if its equation fits them.
void reshape(GridProblem& problem, std::vector<Box::Axis> axes) {
  Box box(std::move(axes), problem.box.compact());
  problem.checkFits(box);
  problem.box = std::move(box);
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

int ExpRBGridSetPeriodic(ExpRBGrid grid, int axis) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    refuseIfCompact(problem, "periodic axis");
    std::vector<Box::Axis> axes = problem.box.axes();
    for (const std::size_t a : chosen(axis, axes.size(), "axis")) axes[a].periodic = true;
    reshape(problem, std::move(axes));
  });
}

int ExpRBGridSetGeometry(ExpRBGrid grid, int geometry) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    if (geometry != EXPRB_SLAB && geometry != EXPRB_CYLINDER && geometry != EXPRB_SPHERE) {
      fail(ARK_ILL_INPUT, "geometry = %d is not EXPRB_SLAB, EXPRB_CYLINDER or EXPRB_SPHERE",
           geometry);
    }
    if (geometry != EXPRB_SLAB) refuseIfCompact(problem, "geometry but the slab");
    std::vector<Box::Axis> axes = problem.box.axes();
    axes[0].radial_power = geometry;  // The constants are those powers.
    reshape(problem, std::move(axes));
  });
}

int ExpRBGridSetFaces(ExpRBGrid grid, int axis, sunindextype count, const sunrealtype* faces) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    refuseIfCompact(problem, "uneven cells");
    std::vector<Box::Axis> axes = problem.box.axes();
    Box::Axis& changed = axes[indexAmong(axis, axes.size(), "axis")];
    if (count != changed.nodes + 1) {
      fail(ARK_ILL_INPUT, "count = %ld, but the %td cells of axis %d have %td faces",
           static_cast<long>(count), changed.nodes, axis, changed.nodes + 1);
    }
    required(faces, "faces");
    for (std::ptrdiff_t k = 0; k < changed.nodes; ++k) {
      if (faces[k] < faces[k + 1] && std::isfinite(faces[k + 1] - faces[0])) continue;
      fail(ARK_ILL_INPUT, "faces[%td] = %g and faces[%td] = %g are not an interval", k, faces[k],
           k + 1, faces[k + 1]);
    }
    changed.faces.assign(faces, faces + count);
    changed.lower = changed.faces.front();
    changed.upper = changed.faces.back();
    reshape(problem, std::move(axes));
  });
}

int ExpRBGridSetDiffusion(ExpRBGrid grid, int species, sunrealtype d) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      problem.species[i].diffusion[i] = requireNonNegative(d, "d");
    }
  });
}

int ExpRBGridSetMaterial(ExpRBGrid grid, N_Vector d, N_Vector capacity) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    std::vector<double> diffusion = materialProperty(problem, d, "d");
    std::vector<double> inverse = materialProperty(problem, capacity, "capacity");
    for (std::size_t k = 0; k < inverse.size(); ++k) {
      inverse[k] = 1 / inverse[k];
      if (!std::isfinite(inverse[k])) fail(ARK_ILL_INPUT, "entry %zu of capacity is zero", k);
    }
    problem.cell_diffusion = std::move(diffusion);
    problem.inverse_capacity = std::move(inverse);
  });
}

int ExpRBGridSetCrossDiffusion(ExpRBGrid grid, int i, int j, sunrealtype d) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    const std::size_t row = indexAmong(i, problem.species.size(), "i");
    const std::size_t column = indexAmong(j, problem.species.size(), "j");
    if (i == j) fail(ARK_ILL_INPUT, "i and j are both %d: call ExpRBGridSetDiffusion", i);
    problem.species[row].diffusion[column] = requireFinite(d, "d");
  });
}

int ExpRBGridSetVelocity(ExpRBGrid grid, int species, const sunrealtype* v) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    refuseIfCompact(problem, "velocity");
    Box::Point velocity{};
    for (std::size_t a = 0; a < problem.box.dimensions(); ++a) {
      velocity[a] = requireFinite(required(v, "v")[a], "an entry of v");
    }
    checkVelocity(problem.box, velocity);
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      problem.species[i].velocity = velocity;
    }
  });
}

int ExpRBGridSetCondition(ExpRBGrid grid, int side, int species, sunrealtype alpha,
                          sunrealtype beta) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    const GridProblem::Condition condition{requireFinite(alpha, "alpha"),
                                           requireFinite(beta, "beta")};
    const std::vector<std::size_t> sides = chosen(side, 2 * problem.box.dimensions(), "side");
    for (const std::size_t s : sides) checkSideCondition(problem.box, s, condition);
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      for (const std::size_t s : sides) problem.species[i].conditions[s] = condition;
    }
  });
}

int ExpRBGridSetElliptic(ExpRBGrid grid, int species) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    refuseIfCompact(problem, "elliptic species");
    for (const std::size_t i : chosen(species, problem.species.size(), "species")) {
      problem.species[i].elliptic = true;
    }
  });
}

int ExpRBGridSetReactionFn(ExpRBGrid grid, ExpRBLocalFn reaction) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    if (reaction != nullptr && problem.box.compact()) {
      fail(ARK_ILL_INPUT,
           "a compact grid takes no reaction function; use ExpRBGridCreate, or "
           "ExpRBStepSetReaction");
    }
    problem.reaction = reaction;
  });
}

int ExpRBGridSetDiffusivityFn(ExpRBGrid grid, ExpRBLocalFn d) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    if (d != nullptr) refuseIfCompact(problem, "diffusivity function");
    problem.diffusivity = d;
  });
}

int ExpRBGridSetFluxFn(ExpRBGrid grid, ExpRBFluxFn flux) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    if (flux != nullptr) refuseIfCompact(problem, "flux function");
    problem.flux = flux;
  });
}

int ExpRBGridSetInflowFn(ExpRBGrid grid, int side, ExpRBLocalFn q) {
  return changeEquation(grid, __func__, [&](GridProblem& problem) {
    if (q != nullptr) refuseIfCompact(problem, "inflow function");
    const GridProblem::Inflow inflow{q, side != EXPRB_ALL};
    for (const std::size_t s : chosen(side, 2 * problem.box.dimensions(), "side")) {
      checkInflow(problem.box, s, inflow);
      problem.inflows[s] = inflow;
    }
  });
}

void* ExpRBStepCreateOnGrid(ExpRBGrid grid, ExpRBSideFn g, ExpRBFieldFn h, sunrealtype t0,
                            N_Vector y0) {
  void* mem = nullptr;
  onGrid(grid, __func__, [&](const GridProblem& problem) {
    entriesOf(problem, y0, "y0");
    mem = createIntegrator(problem, g, h, requireFinite(t0, "t0"), y0, grid->context,
                           grid->late_setting);
    *grid->late_setting = nullptr;
  });
  return mem;
}

N_Vector ExpRBGridNewVector(ExpRBGrid grid) {
  N_Vector vector = nullptr;
  onGrid(grid, __func__, [&](const GridProblem& problem) {
    vector = zeroVector(problem.unknowns(), grid->context).release();
  });
  return vector;
}

int ExpRBGridFill(ExpRBGrid grid, ExpRBFieldFn field, sunrealtype t, N_Vector u, void* user_data) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    const int status = GridSampler(problem).atNodes(required(field, "field"), t,
                                                    entriesOf(problem, u, "u"), user_data);
    if (status != 0) fail(ARK_RHSFUNC_FAIL, "field returned %d", status);
  });
}

int ExpRBGridIntegrate(ExpRBGrid grid, N_Vector u, sunrealtype* totals) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    const Box& box = problem.box;
    if (box.compact()) fail(ARK_ILL_INPUT, "the nodes of a compact grid do not cover its box");
    const double* values = entriesOf(problem, u, "u");
    std::fill_n(required(totals, "totals"), problem.species.size(), 0.0);
    for (std::size_t node = 0; node < box.nodes(); ++node) {
      const double volume = box.volume(box.siteOf(node));
      for (std::size_t i = 0; i < problem.species.size(); ++i) totals[i] += volume * *values++;
    }
  });
}

int ExpRBGridSetSpeciesName(ExpRBGrid grid, int species, const char* name) {
  return onGrid(grid, __func__, [&](const GridProblem& problem) {
    grid->names.set(indexAmong(species, problem.species.size(), "species"), required(name, "name"));
  });
}

int ExpRBGridWriteCSV(ExpRBGrid grid, N_Vector u, const char* path) {
  return guardedWithoutHandle(
      __func__, [&] { writeCsv(fieldOf(*required(grid, "grid"), u), required(path, "path")); });
}

int ExpRBGridWriteVTK(ExpRBGrid grid, N_Vector u, const char* path) {
  return guardedWithoutHandle(
      __func__, [&] { writeVtk(fieldOf(*required(grid, "grid"), u), required(path, "path")); });
}

int ExpRBGridWriteFrame(ExpRBGrid grid, N_Vector u, sunrealtype t, const char* path) {
  return guardedWithoutHandle(__func__, [&] {
    const GridField field = fieldOf(*required(grid, "grid"), u);
    const std::string key = required(path, "path");
    grid->series.try_emplace(key, key).first->second.add(field, requireFinite(t, "t"));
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
    if (!problem.hasLinearFluxes()) {
      fail(ARK_ILL_INPUT,
           "a grid with a diffusivity, flux or inflow function has no constant matrices");
    }
    if (M != nullptr && problem.hasEllipticSpecies()) {
      fail(ARK_ILL_INPUT, "M cannot state an elliptic species; pass NULL, and use ExpRBStepSetId");
    }
    const GridMatrices matrices = assembleMatrices(problem);
    std::array<std::pair<SUNMatrix*, Owned<SUNMatrix>>, 4> outputs = {
        {{A0, toSunMatrix(matrices.a0, grid->context)},
         {C, toSunMatrix(matrices.c, grid->context)},
         {M, toSunMatrix(matrices.mass, grid->context)},
         {D, toSunMatrix(matrices.d, grid->context)}}};
    for (auto& [output, matrix] : outputs) {
      if (output != nullptr) *output = matrix.release();
    }
  });
}
