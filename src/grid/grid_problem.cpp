#include "grid/grid_problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/failure.hpp"

namespace exprb {

GridProblem::GridProblem(Box geometry, std::size_t species_count)
    : box(std::move(geometry)), species(species_count) {
  for (std::size_t i = 0; i < species_count; ++i) {
    species[i].diffusion.resize(species_count);
    species[i].diffusion[i] = 1;
  }
}

bool GridProblem::hasLinearFluxes() const {
  for (std::size_t side = 0; side < 2 * box.dimensions(); ++side) {
    if (box.isBoundary(side) && !isLinear(side)) return false;
  }
  return diffusivity == nullptr && flux == nullptr;
}

bool GridProblem::hasVelocity() const {
  return std::any_of(species.begin(), species.end(),
                     [](const Species& one) { return one.velocity != Box::Point{}; });
}

bool GridProblem::hasEllipticSpecies() const {
  return std::any_of(species.begin(), species.end(),
                     [](const Species& one) { return one.elliptic; });
}

void GridProblem::checkFits(const Box& other) const {
  const Box::Axis& x = other.axes()[0];
  if (x.radial_power == 1 && other.dimensions() > 2) {
    fail(ARK_ILL_INPUT, "a cylinder has 1 or 2 dimensions, the radius and the axis, not 3");
  }
  if (x.radial_power == 2 && other.dimensions() > 1) {
    fail(ARK_ILL_INPUT, "a sphere has 1 dimension, the radius, not %zu", other.dimensions());
  }
  if (x.radial_power > 0 && x.periodic) {
    fail(ARK_ILL_INPUT, "axis 0 cannot be both periodic and the radius of a cylinder or a sphere");
  }
  if (x.radial_power > 0 && x.lower < 0) {
    fail(ARK_ILL_INPUT, "the radius of a cylinder or a sphere cannot begin at %g", x.lower);
  }
  for (const Species& one : species) checkVelocity(other, one.velocity);
  for (std::size_t side = 0; side < 2 * other.dimensions(); ++side) {
    checkInflow(other, side, inflows[side]);
    for (const Species& one : species) checkSideCondition(other, side, one.conditions[side]);
  }
}

void checkSideCondition(const Box& box, std::size_t side, GridProblem::Condition condition) {
  const auto [alpha, beta] = condition;
  if (alpha == 0 && beta == 0) fail(ARK_ILL_INPUT, "alpha and beta are both zero");
  if (box.compact() && beta != 0) {
    fail(ARK_ILL_INPUT, "beta = %g, but a compact grid takes Dirichlet data only", beta);
  }
  if (alpha * beta < 0 && std::abs(alpha) * box.widthAt(side) >= std::abs(beta)) {
    fail(ARK_ILL_INPUT,
         "alpha and beta differ in sign on side %zu, which feeds a layer thinner than a cell; the "
         "normal points outwards",
         side);
  }
}

// A constant radial velocity has a divergence, so -v . grad(u) would conserve nothing.
void checkVelocity(const Box& box, const Box::Point& velocity) {
  if (box.axes()[0].radial_power > 0 && velocity[0] != 0) {
    fail(ARK_ILL_INPUT, "a cylinder or a sphere takes no velocity along its radius");
  }
}

void checkInflow(const Box& box, std::size_t side, GridProblem::Inflow inflow) {
  if (inflow.function == nullptr || !inflow.by_name || box.isBoundary(side)) return;
  fail(ARK_ILL_INPUT, "side %zu cannot both have an inflow and %s", side,
       box.axes()[side / 2].periodic ? "be periodic" : "lie at radius 0");
}

GridSampler::GridSampler(const GridProblem& problem)
    : species_(problem.species.size()), nodes_(problem.box.nodePositions()) {
  for (const Box::Site& site : problem.box.boundary()) {
    const int side = problem.box.sideOf(site);
    const bool takes_data = problem.inflows[static_cast<std::size_t>(side)].function == nullptr;
    boundary_.push_back({problem.box.position(site), side, takes_data});
    for (std::size_t i = 0; i < species_; ++i) alpha_.push_back(problem.conditionAt(site, i).alpha);
  }
}

int GridSampler::atNodes(ExpRBFieldFn field, double t, double* out, void* user_data) const {
  std::fill_n(out, nodes_.size() * species_, 0.0);
  for (const Box::Point& x : nodes_) {
    if (const int status = field(t, x.data(), out, user_data)) return status;
    out += species_;
  }
  return 0;
}

int GridSampler::atBoundary(ExpRBSideFn data, double t, double* out, void* user_data) const {
  std::fill_n(out, alpha_.size(), 0.0);
  if (data == nullptr) return 0;
  for (const auto& [x, side, takes_data] : boundary_) {
    if (const int status = takes_data ? data(t, side, x.data(), out, user_data) : 0) return status;
    out += species_;
  }
  return 0;
}

int GridSampler::traceOf(ExpRBFieldFn field, double t, double* out, void* user_data) const {
  std::fill_n(out, alpha_.size(), 0.0);
  for (std::size_t point = 0; point < boundary_.size(); ++point) {
    const double* x = boundary_[point].position.data();
    if (const int status = field(t, x, out + point * species_, user_data)) return status;
  }
  for (std::size_t j = 0; j < alpha_.size(); ++j) out[j] *= alpha_[j];
  return 0;
}

}  // namespace exprb
