#include "grid/variable_diffusion.hpp"

namespace exprb {
namespace {

// The ratios of the smaller d to the larger between which the mean state takes over. At the first,
// the harmonic mean is already a third below the arithmetic one. A resolved d(u) stays above it.
constexpr double kSteepRatio = 1.0 / 4;
constexpr double kSteepestRatio = 1.0 / 16;

bool isSteep(double lower, double upper) {
  return std::min(lower, upper) < kSteepRatio * std::max(lower, upper);
}

}  // namespace

VariableDiffusion::VariableDiffusion(const LocalTerms& terms, const std::vector<Box::Point>& nodes)
    : terms_(terms),
      nodes_(nodes),
      species_(terms.problem.species.size()),
      faces_(terms.problem.box.innerFaces()),
      d_derivative_(nodes.size() * species_ * species_),
      gradient_(species_),
      mean_state_(species_),
      mean_d_(species_),
      moved_d_(species_),
      of_diffusivity_(species_, species_),
      of_flux_(species_, 1) {}

// Only species i is averaged, because another one may mark the material.
double VariableDiffusion::steepFlux(const Box::InnerFace& face, std::size_t i, Pair u, Pair d) {
  const double ratio = std::min(d[0][i], d[1][i]) / std::max(d[0][i], d[1][i]);
  const double z = ratio < kSteepRatio
                       ? std::min((kSteepRatio - ratio) / (kSteepRatio - kSteepestRatio), 1.0)
                       : 0;
  const double weight = z * z * (3 - 2 * z);  // Keeps the derivative of F continuous.
  std::array<double, 2> blended{};
  for (std::size_t cell = 0; cell < 2; ++cell) {
    for (std::size_t j = 0; j < species_; ++j)
      mean_state_[j] = j == i ? (u[0][i] + u[1][i]) / 2 : u[cell][j];
    terms_.diffusivity(nodes_[face.node[cell]], mean_state_.data(), mean_d_.data());
    blended[cell] = d[cell][i] + weight * (mean_d_[i] - d[cell][i]);
  }
  return face.conductance(blended[0], blended[1]) * (u[1][i] - u[0][i]);
}

void VariableDiffusion::addDivergence(const double* u, const double* d, double* out) {
  const GridProblem& problem = terms_.problem;
  const std::size_t s = species_;
  for (std::size_t i = 0; i < s; ++i) {
    for (const Box::InnerFace& face : faces_) {
      const std::size_t lower = face.node[0] * s;
      const std::size_t upper = face.node[1] * s;
      const double flux =
          isSteep(d[lower + i], d[upper + i])
              ? steepFlux(face, i, {u + lower, u + upper}, {d + lower, d + upper})
              : face.conductance(d[lower + i], d[upper + i]) * (u[upper + i] - u[lower + i]);
      out[lower + i] += face.area_per_volume[0] * flux * problem.perCapacity(lower + i);
      out[upper + i] -= face.area_per_volume[1] * flux * problem.perCapacity(upper + i);
    }
  }
}

void VariableDiffusion::locateBlocks(const SparseMatrix& pattern) {
  for (const Box::InnerFace& face : faces_) {
    for (std::size_t i = 0; i < species_; ++i) {
      const auto at = [&](std::size_t row, std::size_t column) {
        return static_cast<Index>(
            pattern.find(face.node[row] * species_ + i, face.node[column] * species_));
      };
      blocks_.push_back({{{at(0, 0), at(0, 1)}, {at(1, 0), at(1, 1)}}});
    }
  }
}

void VariableDiffusion::differentiateSteepFlux(const Box::InnerFace& face, std::size_t i,
                                               std::size_t cell, Pair u, Pair d,
                                               const double* increments) {
  const auto flux = [&](const double* moved, double* value) {
    Pair states = u;
    Pair diffusivities = d;
    terms_.diffusivity(nodes_[face.node[cell]], moved, moved_d_.data());
    states[cell] = moved;
    diffusivities[cell] = moved_d_.data();
    *value = steepFlux(face, i, states, diffusivities);
  };
  const double value = steepFlux(face, i, u, d);
  of_flux_.differentiate(flux, u[cell], &value, increments + face.node[cell] * species_,
                         [&](std::size_t, std::size_t j, double slope) { gradient_[j] = slope; });
}

void VariableDiffusion::addJacobian(const double* u, const double* d, const double* increments,
                                    double* values) {
  const std::size_t s = species_;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    of_diffusivity_.differentiate(
        [&](const double* moved, double* out) { terms_.diffusivity(nodes_[node], moved, out); },
        u + node * s, d + node * s, increments + node * s,
        [&](std::size_t i, std::size_t j, double slope) {
          d_derivative_[(node * s + i) * s + j] = slope;
        });
  }
  auto block = blocks_.begin();
  for (const Box::InnerFace& face : faces_) {
    const Pair u_of = {u + face.node[0] * s, u + face.node[1] * s};
    const Pair d_of = {d + face.node[0] * s, d + face.node[1] * s};
    for (std::size_t i = 0; i < s; ++i, ++block) {
      const double into_lower =
          face.area_per_volume[0] * terms_.problem.perCapacity(face.node[0] * s + i);
      const double into_upper =
          face.area_per_volume[1] * terms_.problem.perCapacity(face.node[1] * s + i);
      const double factor = face.seriesFactor(d_of[0][i], d_of[1][i]);
      for (std::size_t cell = 0; cell < 2; ++cell) {
        if (isSteep(d_of[0][i], d_of[1][i])) {
          differentiateSteepFlux(face, i, cell, u_of, d_of, increments);
        } else {
          // The conductance K has dK/dd_lower = l (K / d_lower)^2, and likewise for the upper cell.
          const double k_per_d = d_of[1 - cell][i] * factor;
          const double by_d = face.distance[cell] * k_per_d * k_per_d * (u_of[1][i] - u_of[0][i]);
          const double* slopes = &d_derivative_[(face.node[cell] * s + i) * s];
          for (std::size_t j = 0; j < s; ++j) gradient_[j] = by_d * slopes[j];
          gradient_[i] += (cell == 0 ? -1 : 1) * (d_of[0][i] * factor * d_of[1][i]);
        }
        for (std::size_t j = 0; j < s; ++j) {
          values[(*block)[0][cell] + j] += into_lower * gradient_[j];
          values[(*block)[1][cell] + j] -= into_upper * gradient_[j];
        }
      }
    }
  }
}

}  // namespace exprb
