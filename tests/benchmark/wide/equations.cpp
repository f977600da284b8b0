#include "benchmark/wide/equations.hpp"

#include <algorithm>
#include <cmath>

namespace exprb::bench {
namespace {

class ReactionNetwork : public Model {
 public:
  ReactionNetwork(Index species, Index reactions, test::Draws& draws) : species_(species) {
    std::vector<double> energies(static_cast<std::size_t>(species));
    for (double& energy : energies) energy = draws.between(0, 5);
    const auto other = [&] { return static_cast<Index>(draws.whole(0, energies.size() - 1)); };
    for (Index r = 0; r < reactions; ++r) {
      const std::array<Index, 4> s = {r % species, other(), other(), other()};
      const double* energy = energies.data();
      const double rise = energy[s[2]] + energy[s[3]] - energy[s[0]] - energy[s[1]];
      const double slow = draws.between(0, 1);
      const double rate = std::pow(10.0, 6 - 8 * std::sqrt(slow));  // Most reactions are slow.
      reactions_.push_back({s, rate / (1 + std::exp(rise)), rate / (1 + std::exp(-rise))});
    }
  }

  void rhs(double, const double* y, double* out) const override {
    std::fill_n(out, species_, 0.0);
    for (const auto& [s, forward, backward] : reactions_) {
      const double net = forward * y[s[0]] * y[s[1]] - backward * y[s[2]] * y[s[3]];
      for (std::size_t i = 0; i < 4; ++i) out[s[i]] += i < 2 ? -net : net;
    }
  }

  void jacobian(const double* y, Terms& terms) const override {
    for (const auto& [s, forward, backward] : reactions_) {
      for (std::size_t j = 0; j < 4; ++j) {
        const double slope = (j < 2 ? forward : -backward) * y[s[j ^ 1]];
        for (std::size_t i = 0; i < 4; ++i) terms.add(s[i], s[j], i < 2 ? -slope : slope);
      }
    }
  }

 private:
  struct Reaction {
    std::array<Index, 4> species;
    double forward;
    double backward;
  };

  Index species_;
  std::vector<Reaction> reactions_;
};

class NonlinearDiffusion : public Model {
 public:
  NonlinearDiffusion(Mesh mesh, double least, Wall wall)
      : mesh_(std::move(mesh)), least_(least), wall_(std::move(wall)) {}

  void rhs(double t, const double* u, double* out) const override {
    const double outside = wall_.outside(t);
    for (Index i = 0; i < mesh_.laplacian.size(); ++i) {
      double sum = transferAt(i) * (outside - u[i]);
      mesh_.laplacian.forEachIn(
          i, [&](Index j, double weight) { sum += weight * onFace(u[i], u[j]) * (u[j] - u[i]); });
      out[i] = sum;
    }
  }

  void jacobian(const double* u, Terms& terms) const override {
    for (Index i = 0; i < mesh_.laplacian.size(); ++i) {
      forEachSlope(i, u, [&](Index j, double slope) { terms.add(i, j, slope); });
    }
  }

  void jacobianTimes(const double* u, const double* v, double* out) const override {
    for (Index i = 0; i < mesh_.laplacian.size(); ++i) {
      double sum = 0;
      forEachSlope(i, u, [&](Index j, double slope) { sum += slope * v[j]; });
      out[i] = sum;
    }
  }

 private:
  double onFace(double a, double b) const { return least_ + (a * a + b * b) / 2; }
  double transferAt(Index i) const { return wall_.transfer * mesh_.wall.data()[i]; }

  template <typename Visit>
  void forEachSlope(Index i, const double* u, const Visit& visit) const {
    double diagonal = -transferAt(i);
    mesh_.laplacian.forEachIn(i, [&](Index j, double weight) {
      if (j == i) return;
      const double conductivity = onFace(u[i], u[j]);
      visit(j, weight * (u[j] * (u[j] - u[i]) + conductivity));
      diagonal += weight * (u[i] * (u[j] - u[i]) - conductivity);
    });
    visit(i, diagonal);
  }

  Mesh mesh_;
  double least_;
  Wall wall_;
};

class KuramotoSivashinsky : public Model {
 public:
  KuramotoSivashinsky(Index nodes, double length) : nodes_(nodes) {
    const double spacing = length / static_cast<double>(nodes);
    const double second = 1 / (spacing * spacing);
    advection_ = 1 / (4 * spacing);
    centre_ = 2 * second - 6 * second * second;
    near_ = 4 * second * second - second;
    far_ = -second * second;
  }

  void rhs(double, const double* u, double* out) const override {
    for (Index i = 0; i < nodes_; ++i) {
      const double left = u[wrap(i - 1)];
      const double right = u[wrap(i + 1)];
      out[i] = centre_ * u[i] + near_ * (left + right) + far_ * (u[wrap(i - 2)] + u[wrap(i + 2)]) +
               advection_ * (left * left - right * right);
    }
  }

  void jacobian(const double* u, Terms& terms) const override {
    for (Index i = 0; i < nodes_; ++i) {
      terms.add(i, wrap(i - 2), far_);
      terms.add(i, wrap(i - 1), near_ + 2 * advection_ * u[wrap(i - 1)]);
      terms.add(i, i, centre_);
      terms.add(i, wrap(i + 1), near_ - 2 * advection_ * u[wrap(i + 1)]);
      terms.add(i, wrap(i + 2), far_);
    }
  }

  std::unique_ptr<Model> linearPart() const override {
    auto part = std::make_unique<KuramotoSivashinsky>(*this);
    part->advection_ = 0;
    return part;
  }

  void nonlinearPart(const double* u, double* out) const override {
    for (Index i = 0; i < nodes_; ++i) {
      out[i] = advection_ * (u[wrap(i - 1)] * u[wrap(i - 1)] - u[wrap(i + 1)] * u[wrap(i + 1)]);
    }
  }

 private:
  Index wrap(Index i) const { return i < 0 ? i + nodes_ : i >= nodes_ ? i - nodes_ : i; }

  Index nodes_;
  double advection_, centre_, near_, far_;
};

class CahnHilliard : public Model {
 public:
  CahnHilliard(Mesh mesh, double width)
      : laplacian_(std::move(mesh.laplacian)),
        width_squared_(width * width),
        potential_(mesh.points.size()) {}

  void rhs(double, const double* u, double* out) const override {
    apply([u](Index i) { return u[i] * (u[i] * u[i] - 1); }, u, out);
  }

  void jacobian(const double* u, Terms& terms) const override {
    for (Index i = 0; i < laplacian_.size(); ++i) {
      laplacian_.forEachIn(i, [&](Index j, double outer) {
        terms.add(i, j, outer * (3 * u[j] * u[j] - 1));
        laplacian_.forEachIn(
            j, [&](Index k, double inner) { terms.add(i, k, -width_squared_ * outer * inner); });
      });
    }
  }

  void jacobianTimes(const double* u, const double* v, double* out) const override {
    apply([u, v](Index i) { return (3 * u[i] * u[i] - 1) * v[i]; }, v, out);
  }

 private:
  // out = L (local - width^2 L x)
  template <typename Local>
  void apply(const Local& local, const double* x, double* out) const {
    double* potential = potential_.data();
    for (Index i = 0; i < laplacian_.size(); ++i) {
      potential[i] = local(i) - width_squared_ * laplacian_.rowTimes(i, x);
    }
    for (Index i = 0; i < laplacian_.size(); ++i) out[i] = laplacian_.rowTimes(i, potential);
  }

  RowMatrix laplacian_;
  double width_squared_;
  mutable std::vector<double> potential_;
};

class GalerkinAllenCahn : public Model {
 public:
  GalerkinAllenCahn(Mesh mesh, AllenCahn kinetics, double diffusivity, Wall wall)
      : mesh_(std::move(mesh)),
        kinetics_(kinetics),
        diffusivity_(diffusivity),
        wall_(std::move(wall)),
        rates_(mesh_.points.size()) {}

  void rhs(double t, const double* u, double* out) const override {
    const double outside = wall_.outside(t);
    for (std::size_t i = 0; i < rates_.size(); ++i) rates_[i] = kinetics_.rates(u + i)[0];
    for (Index i = 0; i < mesh_.mass.size(); ++i) {
      out[i] = diffusivity_ * mesh_.laplacian.rowTimes(i, u) +
               mesh_.mass.rowTimes(i, rates_.data()) + transferAt(i) * (outside - u[i]);
    }
  }

  void jacobian(const double* u, Terms& terms) const override {
    const double* laplacian = mesh_.laplacian.values.data();  // It has the mass matrix's pattern.
    for (Index i = 0; i < mesh_.mass.size(); ++i) {
      terms.add(i, i, -transferAt(i));
      mesh_.mass.forEachIn(i, [&](Index j, double mass) {
        terms.add(i, j, diffusivity_ * *laplacian++ + mass * kinetics_.slopes(u + j)[0]);
      });
    }
  }

  std::unique_ptr<Model> linearPart() const override {
    return std::make_unique<ReactionDiffusion<NoReaction<1>>>(mesh_, NoReaction<1>{},
                                                              std::array{diffusivity_}, wall_);
  }

  void nonlinearPart(const double* u, double* out) const override {
    for (std::size_t i = 0; i < rates_.size(); ++i) rates_[i] = kinetics_.rates(u + i)[0];
    for (Index i = 0; i < mesh_.mass.size(); ++i) out[i] = mesh_.mass.rowTimes(i, rates_.data());
  }

 private:
  double transferAt(Index i) const { return wall_.transfer * mesh_.wall.data()[i]; }

  Mesh mesh_;
  AllenCahn kinetics_;
  double diffusivity_;
  Wall wall_;
  mutable std::vector<double> rates_;
};

}  // namespace

std::unique_ptr<Model> reactionNetwork(Index species, Index reactions, test::Draws& draws) {
  return std::make_unique<ReactionNetwork>(species, reactions, draws);
}

std::unique_ptr<Model> nonlinearDiffusion(Mesh mesh, double least, Wall wall) {
  return std::make_unique<NonlinearDiffusion>(std::move(mesh), least, std::move(wall));
}

std::unique_ptr<Model> kuramotoSivashinsky(Index nodes, double length) {
  return std::make_unique<KuramotoSivashinsky>(nodes, length);
}

std::unique_ptr<Model> cahnHilliard(Mesh mesh, double width) {
  return std::make_unique<CahnHilliard>(std::move(mesh), width);
}

std::unique_ptr<Model> galerkinAllenCahn(Mesh mesh, AllenCahn kinetics, double diffusivity,
                                         Wall wall) {
  return std::make_unique<GalerkinAllenCahn>(std::move(mesh), kinetics, diffusivity,
                                             std::move(wall));
}

}  // namespace exprb::bench
