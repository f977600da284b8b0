#pragma once

#include <array>
#include <vector>

#include "grid/node_function.hpp"

namespace exprb {

// The fluxes of the diffusivity function between cells. Two half cells of widths l and r conduct in
// series, so that the flux is continuous across a jump in the material:
//
//     F = (u_upper - u_lower) / (l / d_lower + r / d_upper).
//
// This harmonic mean would stop a front that runs into d(u) = 0, as in a porous medium. So where
// the two values of d differ greatly, each cell's d is taken at the mean of u instead. That changes
// nothing if d depends on x alone.
class VariableDiffusion {
 public:
  // Both arguments must outlive it.
  VariableDiffusion(const LocalTerms& terms, const std::vector<Box::Point>& nodes);

  // out += div F.
  void addDivergence(const double* u, double* out);
  // The diffusivity at the nodes, as of that call.
  NodeFunction& diffusivity() { return diffusivity_; }
  const NodeFunction& diffusivity() const { return diffusivity_; }

  // Calls add(row, column, value) for the derivative of div F, after that of the diffusivity has
  // been taken.
  template <typename Add>
  void addJacobian(const double* u, const double* increments, const Add& add);

 private:
  // The flux of one species through one face joins two unknowns.
  struct Flux {
    std::size_t number;
    std::array<std::size_t, 2> unknown;  // Of the lower and of the upper cell, as in all pairs.
  };
  // Consecutive fluxes between consecutive unknowns, so that their loop vectorises.
  struct Run {
    Flux first;
    std::size_t count;

    Flux operator[](std::size_t k) const {
      return {first.number + k, {first.unknown[0] + k, first.unknown[1] + k}};
    }
  };
  using States = std::array<const double*, 2>;
  using Pair = std::array<double, 2>;

  // The ratios of the smaller d to the larger between which the mean state takes over. At the
  // first, the harmonic mean is a third below the arithmetic one. A resolved d(u) stays above it.
  static constexpr double kSteepRatio = 1.0 / 4;
  static constexpr double kSteepestRatio = 1.0 / 16;

  static bool isSteep(double lower, double upper) {
    return std::min(lower, upper) < kSteepRatio * std::max(lower, upper);
  }

  void checkDiffusivity(const double* u) const;
  bool takeHarmonicMeans(const Run& run, const double* u);
  double steepFlux(const Flux& flux, States u, Pair d);
  void differentiateSteepFlux(const Flux& flux, const double* u, const double* increments);

  const LocalTerms& terms_;
  const std::vector<Box::Point>& nodes_;
  std::size_t species_;
  NodeFunction diffusivity_;
  std::vector<Run> runs_;
  // For each cell of each flux: its half width, and what the flux is multiplied by in its du/dt.
  std::array<std::vector<double>, 2> distance_, gain_;
  std::vector<double> fluxes_;                         // Of one run.
  std::array<std::vector<double>, 2> steep_gradient_;  // With respect to each cell's species.
  std::vector<double> mean_state_, local_d_;
  LocalDifferences differences_;
};

// The conductance K = F / (u_upper - u_lower) has dK/dd_lower = l (K / d_lower)^2, and likewise for
// the upper cell.
template <typename Add>
void VariableDiffusion::addJacobian(const double* u, const double* increments, const Add& add) {
  const double* d = diffusivity_.values();
  for (const Run& run : runs_) {
    for (std::size_t k = 0, i = 0; k < run.count; ++k, i = i + 1 < species_ ? i + 1 : 0) {
      const auto [number, unknown] = run[k];
      const auto [lower, upper] = unknown;
      const bool steep = isSteep(d[lower], d[upper]);
      if (steep) differentiateSteepFlux(run[k], u, increments);
      const Pair distance = {distance_[0][number], distance_[1][number]};
      const double factor = seriesFactor(distance, d[lower], d[upper]);
      const Pair k_per_d = {d[upper] * factor, d[lower] * factor};
      for (const std::size_t j : diffusivity_.inputsOf(i)) {
        const double conductance = j == i ? d[lower] * k_per_d[0] : 0;
        for (std::size_t cell = 0; cell < 2; ++cell) {
          const double by_d =
              distance[cell] * k_per_d[cell] * k_per_d[cell] * (u[upper] - u[lower]);
          const double slope = steep ? steep_gradient_[cell][j]
                                     : by_d * diffusivity_.slopes(j)[unknown[cell]] +
                                           (cell == 0 ? -conductance : conductance);
          add(lower, unknown[cell] - i + j, gain_[0][number] * slope);
          add(upper, unknown[cell] - i + j, gain_[1][number] * slope);
        }
      }
    }
  }
}

}  // namespace exprb
