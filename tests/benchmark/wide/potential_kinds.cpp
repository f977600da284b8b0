// The kinds in 1D with a potential that has no time derivative. Unknowns are stored cell by cell.

#include <algorithm>
#include <cmath>

#include "benchmark/wide/kinds.hpp"

namespace exprb::bench {
namespace {

// Both add a flow from the unknown `from` to the unknown `to`: to f, and by `column` to J.
void addFlow(double* out, Index from, Index to, double flow) {
  out[from] -= flow;
  out[to] += flow;
}

void addFlowSlope(Terms& terms, Index from, Index to, Index column, double slope) {
  terms.add(from, column, -slope);
  terms.add(to, column, slope);
}

// For the flow conductance * (y[from] - y[to]).
void addConductance(Terms& terms, Index from, Index to, double conductance) {
  addFlowSlope(terms, from, to, from, conductance);
  addFlowSlope(terms, from, to, to, -conductance);
}

// Cations p, anions n and the potential v, in thermal voltages, between blocking electrodes:
//   p' = D+ (p_x + p v_x)_x,  n' = D- (n_x - n v_x)_x,  0 = debye^2 v_xx + (p - n) / 2.
// v is 0 at x = 0 and voltage sin(frequency t) at x = 1.
class IonTransport : public Model {
 public:
  static constexpr Index kPotential = 2, kSpecies = 3;

  IonTransport(Index cells, Variation& vary)
      : size_(cells * kSpecies),
        conductance_(static_cast<double>(cells * cells)),
        permittivity_(std::pow(vary.around(0.04, 1.5), 2) * conductance_),
        anion_diffusivity_(vary.around(1.5, 2)),
        voltage_(vary.around(6, 1.5)),
        frequency_(vary.around(8, 2)) {}

  void rhs(double t, const double* y, double* out) const override {
    for (Index i = 0; i < size_; i += kSpecies) {
      out[i] = out[i + 1] = 0;
      out[i + kPotential] = (y[i] - y[i + 1]) / 2;
    }
    for (Index i = 0, j = kSpecies; j < size_; i = j, j += kSpecies) {
      const double drop = y[i + kPotential] - y[j + kPotential];
      for (Index s = 0; s < kPotential; ++s) {
        const double drift = chargeOf(s) * drop * (y[i + s] + y[j + s]) / 2;
        addFlow(out, i + s, j + s, conductanceOf(s) * (y[i + s] - y[j + s] + drift));
      }
      addFlow(out, i + kPotential, j + kPotential, permittivity_ * drop);
    }
    out[kPotential] -= 2 * permittivity_ * y[kPotential];
    out[size_ - 1] += 2 * permittivity_ * (voltage_ * std::sin(frequency_ * t) - y[size_ - 1]);
  }

  void jacobian(const double* y, Terms& terms) const override {
    for (Index i = 0; i < size_; i += kSpecies) {
      for (Index s = 0; s < kPotential; ++s) terms.add(i + kPotential, i + s, chargeOf(s) / 2);
    }
    for (Index i = 0, j = kSpecies; j < size_; i = j, j += kSpecies) {
      for (Index s = 0; s < kPotential; ++s) {
        const double by_ions = chargeOf(s) * (y[i + kPotential] - y[j + kPotential]) / 2;
        const double by_drop = conductanceOf(s) * chargeOf(s) * (y[i + s] + y[j + s]) / 2;
        addFlowSlope(terms, i + s, j + s, i + s, conductanceOf(s) * (by_ions + 1));
        addFlowSlope(terms, i + s, j + s, j + s, conductanceOf(s) * (by_ions - 1));
        addFlowSlope(terms, i + s, j + s, i + kPotential, by_drop);
        addFlowSlope(terms, i + s, j + s, j + kPotential, -by_drop);
      }
      addConductance(terms, i + kPotential, j + kPotential, permittivity_);
    }
    for (const Index end : {kPotential, size_ - 1}) terms.add(end, end, -2 * permittivity_);
  }

 private:
  static double chargeOf(Index ion) { return ion == 0 ? 1 : -1; }
  double conductanceOf(Index ion) const {
    return conductance_ * (ion == 0 ? 1 : anion_diffusivity_);
  }

  Index size_;
  double conductance_, permittivity_, anion_diffusivity_, voltage_, frequency_;
};

// u' = L mu, and 0 = u^3 - u - width^2 L u - mu.
class MixedCahnHilliard : public Model {
 public:
  MixedCahnHilliard(RowMatrix laplacian, double width)
      : laplacian_(std::move(laplacian)), width_squared_(width * width) {}

  void rhs(double, const double* y, double* out) const override {
    for (Index i = 0; i < laplacian_.size(); ++i) {
      const double u = y[2 * i];
      out[2 * i] = laplacian_.rowTimes(i, y + 1, 2);
      out[2 * i + 1] =
          u * (u * u - 1) - width_squared_ * laplacian_.rowTimes(i, y, 2) - y[2 * i + 1];
    }
  }

  void jacobian(const double* y, Terms& terms) const override {
    for (Index i = 0; i < laplacian_.size(); ++i) {
      terms.add(2 * i + 1, 2 * i, 3 * y[2 * i] * y[2 * i] - 1);
      terms.add(2 * i + 1, 2 * i + 1, -1);
      laplacian_.forEachIn(i, [&](Index j, double weight) {
        terms.add(2 * i, 2 * j + 1, weight);
        terms.add(2 * i + 1, 2 * j, -width_squared_ * weight);
      });
    }
  }

 private:
  RowMatrix laplacian_;
  double width_squared_;
};

// Newman's porous electrode: the salt c, the filled share s of the solid, and the potentials e of
// the electrolyte and v of the solid, in thermal voltages.
//   c' = D c_xx + j / 2,  s' = -j,  0 = (kappa c e_x)_x + j,  0 = sigma v_xx - j,
// with Butler and Volmer's j = 2 k sqrt(c s (1 - s)) sinh((v - e - U(s)) / 2). At x = 0, c is 1 and
// e is 0. At x = 1 a current, which rises within about kRiseTime, leaves the solid.
class PorousElectrode : public Model {
 public:
  static constexpr Index kSalt = 0, kFilled = 1, kElectrolyte = 2, kSolid = 3, kSpecies = 4;
  static constexpr double kRiseTime = 0.01;

  static double openCircuit(double filled) { return std::log((1 - filled) / filled); }

  PorousElectrode(Index cells, Variation& vary)
      : size_(cells * kSpecies),
        salt_(vary.around(0.5, 1.5) * static_cast<double>(cells * cells)),
        electrolyte_(vary.around(0.3, 1.5) * static_cast<double>(cells * cells)),
        solid_(vary.around(3, 3) * static_cast<double>(cells * cells)),
        rate_(vary.around(0.1, 3)),
        drain_(vary.within(0.6, 0.1) * static_cast<double>(cells)) {}

  void rhs(double t, const double* y, double* out) const override {
    for (Index i = 0; i < size_; i += kSpecies) {
      const double current = exchange(y + i) * std::sinh(overpotential(y + i) / 2);
      for (Index s = 0; s < kSpecies; ++s) out[i + s] = kShares[s] * current;
    }
    for (Index i = 0, j = kSpecies; j < size_; i = j, j += kSpecies) {
      const auto drop = [&](Index s) { return y[i + s] - y[j + s]; };
      addFlow(out, i + kSalt, j + kSalt, salt_ * drop(kSalt));
      addFlow(out, i + kElectrolyte, j + kElectrolyte,
              electrolyte_ * (y[i + kSalt] + y[j + kSalt]) / 2 * drop(kElectrolyte));
      addFlow(out, i + kSolid, j + kSolid, solid_ * drop(kSolid));
    }
    out[kSalt] += 2 * salt_ * (1 - y[kSalt]);
    out[kElectrolyte] -= 2 * electrolyte_ * y[kElectrolyte];
    out[size_ - 1] -= drain_ * std::tanh(t / kRiseTime);
  }

  void jacobian(const double* y, Terms& terms) const override {
    for (Index i = 0; i < size_; i += kSpecies) {
      const double half = overpotential(y + i) / 2;
      const double current = exchange(y + i) * std::sinh(half);
      const double by_potential = exchange(y + i) * std::cosh(half) / 2;
      const double filled = y[i + kFilled];
      const double slopes[] = {current / (2 * y[i + kSalt]),
                               (current * (0.5 - filled) + by_potential) / (filled * (1 - filled)),
                               -by_potential, by_potential};
      for (Index s = 0; s < kSpecies; ++s) {
        for (Index r = 0; r < kSpecies; ++r) terms.add(i + s, i + r, kShares[s] * slopes[r]);
      }
    }
    for (Index i = 0, j = kSpecies; j < size_; i = j, j += kSpecies) {
      const Index from = i + kElectrolyte;
      const Index to = j + kElectrolyte;
      addConductance(terms, i + kSalt, j + kSalt, salt_);
      addConductance(terms, from, to, electrolyte_ * (y[i + kSalt] + y[j + kSalt]) / 2);
      for (const Index salt : {i + kSalt, j + kSalt}) {
        addFlowSlope(terms, from, to, salt, electrolyte_ * (y[from] - y[to]) / 2);
      }
      addConductance(terms, i + kSolid, j + kSolid, solid_);
    }
    terms.add(kSalt, kSalt, -2 * salt_);
    terms.add(kElectrolyte, kElectrolyte, -2 * electrolyte_);
  }

 private:
  static constexpr double kShares[] = {0.5, -1, 1, -1};  // Of j, in the four equations.

  double exchange(const double* cell) const {
    return 2 * rate_ * std::sqrt(cell[kSalt] * cell[kFilled] * (1 - cell[kFilled]));
  }
  static double overpotential(const double* cell) {
    return cell[kSolid] - cell[kElectrolyte] - openCircuit(cell[kFilled]);
  }

  Index size_;
  double salt_, electrolyte_, solid_;  // Conductances between two cells.
  double rate_, drain_;
};

}  // namespace

WideProblem ionTransport(Variation& vary) {
  const Index cells = vary.nodes(200, 1);
  WideProblem problem = startingFrom(cubeMesh(1, cells, 1, Ends::kClosed), 1, [](auto) {
    return std::vector{1.0, 1.0, 0.0};
  });
  problem.model = std::make_unique<IonTransport>(cells, vary);
  makeAlgebraic(problem, IonTransport::kPotential, IonTransport::kSpecies);
  return problem;
}

WideProblem mixedSeparation(Variation& vary) {
  const Mesh mesh = cubeMesh(1, vary.nodes(300, 1), 1, Ends::kClosed);
  const std::array weights = {vary.within(0.1, 0.1), vary.around(0.15, 1.5), vary.around(0.1, 1.5)};
  WideProblem problem = startingFrom(mesh, vary.around(0.05, 1.3), [&](const Point& p) {
    const double angle = M_PI * p[0];
    return std::vector{
        weights[0] + weights[1] * std::cos(3 * angle) + weights[2] * std::cos(7 * angle), 0.0};
  });
  problem.model = std::make_unique<MixedCahnHilliard>(mesh.laplacian, vary.around(0.02, 1.2));
  std::vector<double> f(problem.initial.size());
  problem.model->rhs(0, problem.initial.data(), f.data());
  for (std::size_t i = 1; i < f.size(); i += 2) problem.initial[i] = f[i];
  makeAlgebraic(problem, 1, 2);
  return problem;
}

WideProblem porousElectrode(Variation& vary) {
  const Index cells = vary.nodes(60, 1);
  const double filled = vary.within(0.15, 0.05);
  WideProblem problem = startingFrom(cubeMesh(1, cells, 1, Ends::kClosed), 1, [&](auto) {
    return std::vector{1.0, filled, 0.0, PorousElectrode::openCircuit(filled)};
  });
  problem.model = std::make_unique<PorousElectrode>(cells, vary);
  makeAlgebraic(problem, PorousElectrode::kElectrolyte, PorousElectrode::kSpecies);
  return problem;
}

}  // namespace exprb::bench
