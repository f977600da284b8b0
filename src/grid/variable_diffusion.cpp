#include "grid/variable_diffusion.hpp"

#include "support/host_loops.hpp"

namespace exprb {
namespace {

EXPRB_FOR_EACH_INSTRUCTION_SET
void addProducts(std::size_t count, const double* a, const double* b, double* out) {
#pragma omp simd
  for (std::size_t k = 0; k < count; ++k) out[k] += a[k] * b[k];
}

EXPRB_FOR_EACH_INSTRUCTION_SET
bool areDiffusivities(std::size_t count, const double* d) {
  std::size_t valid = 0;
#pragma omp simd reduction(+ : valid)
  for (std::size_t k = 0; k < count; ++k) valid += LocalTerms::isDiffusivity(d[k]) ? 1 : 0;
  return valid == count;
}

}  // namespace

VariableDiffusion::VariableDiffusion(const LocalTerms& terms, const std::vector<Box::Point>& nodes)
    : terms_(terms),
      nodes_(nodes),
      species_(terms.problem.species.size()),
      diffusivity_(terms.problem.diffusivity, LocalTerms::kDiffusivity, terms, nodes),
      fluxes_(terms.problem.unknowns()),
      steep_gradient_{std::vector<double>(species_), std::vector<double>(species_)},
      mean_state_(species_),
      local_d_(species_),
      differences_(species_, 1) {
  for (const Box::InnerFace& face : terms.problem.box.innerFaces()) {
    const Flux flux{gain_[0].size(), {face.node[0] * species_, face.node[1] * species_}};
    if (runs_.empty() || runs_.back()[runs_.back().count].unknown != flux.unknown)
      runs_.push_back({flux, 0});
    runs_.back().count += species_;
    for (std::size_t cell = 0; cell < 2; ++cell) {
      const double gain = (cell == 0 ? 1 : -1) * face.area_per_volume[cell];
      for (std::size_t i = 0; i < species_; ++i) {
        distance_[cell].push_back(face.distance[cell]);
        gain_[cell].push_back(gain * terms.problem.perCapacity(flux.unknown[cell] + i));
      }
    }
  }
}

void VariableDiffusion::checkDiffusivity(const double* u) const {
  const double* d = diffusivity_.values();
  if (areDiffusivities(fluxes_.size(), d)) return;
  for (std::size_t k = 0; k < fluxes_.size(); ++k)
    LocalTerms::checkDiffusivity(nodes_[k / species_], k % species_, u[k], d[k]);
}

// Sets the fluxes of a run. False if any of them is steep.
EXPRB_FOR_EACH_INSTRUCTION_SET
bool VariableDiffusion::takeHarmonicMeans(const Run& run, const double* u) {
  const double* d = diffusivity_.values();
  const double* l = &distance_[0][run.first.number];
  const double* r = &distance_[1][run.first.number];
  const std::size_t lower = run.first.unknown[0];
  const std::size_t upper = run.first.unknown[1];
  const std::size_t count = run.count;
  double* fluxes = fluxes_.data();
  std::size_t steep = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double d_lower = d[lower + k];
    const double d_upper = d[upper + k];
    fluxes[k] = conductance({l[k], r[k]}, d_lower, d_upper) * (u[upper + k] - u[lower + k]);
    steep += isSteep(d_lower, d_upper) ? 1 : 0;
  }
  return steep == 0;
}

// Only the flux's own species is averaged, because another one may mark the material.
double VariableDiffusion::steepFlux(const Flux& flux, States u, Pair d) {
  const std::size_t i = flux.unknown[0] % species_;
  const double ratio = std::min(d[0], d[1]) / std::max(d[0], d[1]);
  const double z = ratio < kSteepRatio
                       ? std::min((kSteepRatio - ratio) / (kSteepRatio - kSteepestRatio), 1.0)
                       : 0;
  const double weight = z * z * (3 - 2 * z);  // Keeps the derivative of F continuous.
  for (std::size_t cell = 0; cell < 2; ++cell) {
    for (std::size_t j = 0; j < species_; ++j)
      mean_state_[j] = j == i ? (u[0][i] + u[1][i]) / 2 : u[cell][j];
    terms_.diffusivity(nodes_[flux.unknown[cell] / species_], mean_state_.data(), local_d_.data());
    d[cell] += weight * (local_d_[i] - d[cell]);
  }
  const Pair distance = {distance_[0][flux.number], distance_[1][flux.number]};
  return conductance(distance, d[0], d[1]) * (u[1][i] - u[0][i]);
}

void VariableDiffusion::addDivergence(const double* u, double* out) {
  diffusivity_.evaluate(u);
  checkDiffusivity(u);
  const double* d = diffusivity_.values();
  for (const Run& run : runs_) {
    const bool gentle = takeHarmonicMeans(run, u);
    for (std::size_t k = 0; k < run.count && !gentle; ++k) {
      const auto [lower, upper] = run[k].unknown;
      if (!isSteep(d[lower], d[upper])) continue;
      const std::size_t i = k % species_;
      fluxes_[k] = steepFlux(run[k], {u + lower - i, u + upper - i}, {d[lower], d[upper]});
    }
    for (std::size_t cell = 0; cell < 2; ++cell) {
      addProducts(run.count, &gain_[cell][run.first.number], fluxes_.data(),
                  out + run.first.unknown[cell]);
    }
  }
}

void VariableDiffusion::differentiateSteepFlux(const Flux& flux, const double* u,
                                               const double* increments) {
  const std::size_t i = flux.unknown[0] % species_;
  const States states = {u + flux.unknown[0] - i, u + flux.unknown[1] - i};
  const Pair d = {diffusivity_.values()[flux.unknown[0]], diffusivity_.values()[flux.unknown[1]]};
  const double value = steepFlux(flux, states, d);
  for (std::size_t cell = 0; cell < 2; ++cell) {
    const auto moved_flux = [&](const double* moved, double* out) {
      States moved_states = states;
      Pair moved_d = d;
      terms_.diffusivity(nodes_[flux.unknown[cell] / species_], moved, local_d_.data());
      moved_states[cell] = moved;
      moved_d[cell] = local_d_[i];
      *out = steepFlux(flux, moved_states, moved_d);
    };
    differences_.differentiate(
        moved_flux, states[cell], &value, increments + flux.unknown[cell] - i,
        [&](std::size_t, std::size_t j, double slope) { steep_gradient_[cell][j] = slope; });
  }
}

}  // namespace exprb
