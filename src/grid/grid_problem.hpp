#pragma once

#include <exprb/exprb_grid.h>

#include <vector>

#include "grid/box.hpp"

namespace exprb {

// An equation on a box, as the user stated it.
struct GridProblem {
  static constexpr std::size_t kSides = 2 * Box::kAxes;

  // alpha u + beta du/dn = g.
  struct Condition {
    double alpha = 1;
    double beta = 0;
  };
  struct Species {
    std::vector<double> diffusion;  // Its row of d.
    Box::Point velocity{};
    std::array<Condition, kSides> conditions{};
    bool elliptic = false;
  };
  struct Inflow {
    ExpRBLocalFn function = nullptr;
    bool by_name = false;  // Otherwise by EXPRB_ALL, which allows a side that is no boundary.
  };

  GridProblem(Box geometry, std::size_t species_count);

  std::size_t unknowns() const { return box.nodes() * species.size(); }
  std::size_t boundaryValues() const { return box.boundary().size() * species.size(); }
  const Condition& conditionAt(const Box::Site& site, std::size_t i) const {
    return species[i].conditions[static_cast<std::size_t>(box.sideOf(site))];
  }
  // d_ij in a cell, or zero where the diffusivity function replaces it.
  double constantDiffusion(std::size_t node, std::size_t i, std::size_t j) const {
    if (i == j && diffusivity != nullptr) return 0;
    if (i == j && !cell_diffusion.empty()) return cell_diffusion[node * species.size() + i];
    return species[i].diffusion[j];
  }
  // What the fluxes into an unknown's cell are multiplied by.
  double perCapacity(std::size_t unknown) const {
    return inverse_capacity.empty() ? 1 : inverse_capacity[unknown];
  }
  double outwardVelocity(std::size_t side, std::size_t i) const {
    return (side % 2 == 0 ? -1 : 1) * species[i].velocity[side / 2];
  }
  // Whether the flux through a side is linear in u and g, with constant coefficients.
  bool isLinear(std::size_t side) const {
    return diffusivity == nullptr && flux == nullptr && inflows[side].function == nullptr;
  }
  bool hasLinearFluxes() const;
  bool hasVelocity() const;
  bool hasEllipticSpecies() const;

  // Refuses (ARK_ILL_INPUT) a box on which this equation cannot be solved.
  void checkFits(const Box& other) const;

  Box box;
  std::vector<Species> species;
  std::vector<double> cell_diffusion, inverse_capacity;  // Laid out like u, or empty.
  ExpRBLocalFn reaction = nullptr;
  ExpRBLocalFn diffusivity = nullptr;
  ExpRBFluxFn flux = nullptr;
  std::array<Inflow, kSides> inflows{};
};

// Each refuses (ARK_ILL_INPUT) a part of an equation that does not fit the box.
void checkSideCondition(const Box& box, std::size_t side, GridProblem::Condition condition);
void checkVelocity(const Box& box, const Box::Point& velocity);
void checkInflow(const Box& box, std::size_t side, GridProblem::Inflow inflow);

// Samples the user's functions of a point. Each member zeroes out first, and returns the first
// status of the callback that is not 0.
class GridSampler {
 public:
  explicit GridSampler(const GridProblem& problem);

  const std::vector<Box::Point>& nodes() const { return nodes_; }

  int atNodes(ExpRBFieldFn field, double t, double* out, void* user_data) const;
  // data may be null. Sides with an inflow are skipped.
  int atBoundary(ExpRBSideFn data, double t, double* out, void* user_data) const;
  // alpha times the field, which is the boundary operator of Dirichlet data.
  int traceOf(ExpRBFieldFn field, double t, double* out, void* user_data) const;

 private:
  struct BoundaryPoint {
    Box::Point position;
    int side;
    bool takes_data;
  };

  std::size_t species_;
  std::vector<Box::Point> nodes_;
  std::vector<BoundaryPoint> boundary_;
  std::vector<double> alpha_;  // Laid out like g.
};

}  // namespace exprb
