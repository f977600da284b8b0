#pragma once

#include <array>
#include <functional>
#include <utility>
#include <vector>

#include "benchmark/wide/meshes.hpp"

namespace exprb::bench {

// The first species flows in through the side x = 0 at the rate transfer * (outside(t) - u).
struct Wall {
  double transfer = 0;
  std::function<double(double t)> outside = [](double) { return 0.0; };
};

template <int Species>
struct NoReaction {
  static constexpr int kSpecies = Species;
  static std::array<double, Species> rates(const double*) { return {}; }
  static std::array<double, std::size_t{Species} * Species> slopes(const double*) { return {}; }
};

// u' = D L u + r(u) + the wall's inflow, with the species stored node by node.
template <typename Kinetics>
class ReactionDiffusion : public Model {
 public:
  static constexpr Index kSpecies = Kinetics::kSpecies;
  using Diffusivities = std::array<double, Kinetics::kSpecies>;

  ReactionDiffusion(Mesh mesh, Kinetics kinetics, Diffusivities diffusivities, Wall wall)
      : mesh_(std::move(mesh)),
        kinetics_(kinetics),
        diffusivities_(diffusivities),
        wall_(std::move(wall)) {}

  void rhs(double t, const double* y, double* out) const override {
    const double outside = wall_.outside(t);
    for (Index node = 0; node < mesh_.laplacian.size(); ++node) {
      auto rates = kinetics_.rates(y + node * kSpecies);
      rates[0] += transferAt(node) * (outside - y[node * kSpecies]);
      for (Index s = 0; s < kSpecies; ++s) *out++ = rates.data()[s] + diffusionAt(node, s, y);
    }
  }

  void jacobian(const double* y, Terms& terms) const override {
    for (Index node = 0; node < mesh_.laplacian.size(); ++node) {
      const auto slopes = slopesAt(node, y);
      const Index first = node * kSpecies;
      for (Index s = 0; s < kSpecies; ++s) {
        for (Index r = 0; r < kSpecies; ++r) {
          if (r == s || kReacts) terms.add(first + s, first + r, slopes.data()[s * kSpecies + r]);
        }
        const double diffusivity = diffusivities_.data()[s];
        if (diffusivity == 0) continue;
        mesh_.laplacian.forEachIn(node, [&](Index other, double weight) {
          terms.add(first + s, other * kSpecies + s, diffusivity * weight);
        });
      }
    }
  }

  void jacobianTimes(const double* y, const double* v, double* out) const override {
    for (Index node = 0; node < mesh_.laplacian.size(); ++node) {
      const auto slopes = slopesAt(node, y);
      for (Index s = 0; s < kSpecies; ++s) {
        double sum = diffusionAt(node, s, v);
        for (Index r = 0; r < kSpecies; ++r) {
          sum += slopes.data()[s * kSpecies + r] * v[node * kSpecies + r];
        }
        *out++ = sum;
      }
    }
  }

  std::unique_ptr<Model> linearPart() const override {
    return std::make_unique<ReactionDiffusion<Inert>>(mesh_, Inert{}, diffusivities_, wall_);
  }

  void nonlinearPart(const double* y, double* out) const override {
    for (Index node = 0; node < mesh_.laplacian.size(); ++node) {
      for (const double rate : kinetics_.rates(y + node * kSpecies)) *out++ = rate;
    }
  }

 private:
  using Inert = NoReaction<Kinetics::kSpecies>;
  static constexpr bool kReacts = !std::is_same_v<Kinetics, Inert>;

  double transferAt(Index node) const { return wall_.transfer * mesh_.wall.data()[node]; }

  auto slopesAt(Index node, const double* y) const {
    auto slopes = kinetics_.slopes(y + node * kSpecies);
    slopes[0] -= transferAt(node);
    return slopes;
  }

  double diffusionAt(Index node, Index species, const double* y) const {
    const double diffusivity = diffusivities_.data()[species];
    if (diffusivity == 0) return 0;
    return diffusivity * mesh_.laplacian.rowTimes(node, y + species, kSpecies);
  }

  Mesh mesh_;
  Kinetics kinetics_;
  Diffusivities diffusivities_;
  Wall wall_;
};

}  // namespace exprb::bench
