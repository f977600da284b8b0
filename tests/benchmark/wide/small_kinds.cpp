// The kinds of up to ten equations. The standard values are those of the Test Set for IVP Solvers
// (Mazzia and Magherini), and for the Brusselator those of ARKODE's example.

#include <array>
#include <cmath>

#include "benchmark/wide/kinds.hpp"

namespace exprb::bench {
namespace {

template <typename Rhs, typename Jacobian>
class SmallModel : public Model {
 public:
  SmallModel(Rhs rhs, Jacobian jacobian) : rhs_(rhs), jacobian_(jacobian) {}

  void rhs(double t, const double* y, double* out) const override { rhs_(t, y, out); }
  void jacobian(const double* y, Terms& terms) const override { jacobian_(y, terms); }

 private:
  Rhs rhs_;
  Jacobian jacobian_;
};

template <typename Rhs, typename Jacobian>
WideProblem smallProblem(std::vector<double> initial, double end_time, Rhs rhs, Jacobian jacobian) {
  WideProblem problem;
  problem.initial = std::move(initial);
  problem.end_time = end_time;
  problem.model = std::make_unique<SmallModel<Rhs, Jacobian>>(rhs, jacobian);
  return problem;
}

void addRow(Terms& terms, Index row, std::initializer_list<std::pair<Index, double>> entries) {
  for (const auto& [column, value] : entries) terms.add(row, column, value);
}

// With `conserved`, the third equation is 0 = 1 - y0 - y1 - y2.
WideProblem robertsonKinetics(Variation& vary, bool conserved) {
  const std::array k = {vary.around(0.04, 2), vary.around(1e4, 3), vary.around(3e7, 3)};
  const auto rhs = [=](double, const double* y, double* out) {
    const double second_order = k[2] * y[1] * y[1];
    out[0] = k[1] * y[1] * y[2] - k[0] * y[0];
    out[1] = -out[0] - second_order;
    out[2] = conserved ? 1 - y[0] - y[1] - y[2] : second_order;
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    addRow(terms, 0, {{0, -k[0]}, {1, k[1] * y[2]}, {2, k[1] * y[1]}});
    addRow(terms, 1, {{0, k[0]}, {1, -k[1] * y[2] - 2 * k[2] * y[1]}, {2, -k[1] * y[1]}});
    if (conserved) addRow(terms, 2, {{0, -1}, {1, -1}, {2, -1}});
    if (!conserved) terms.add(2, 1, 2 * k[2] * y[1]);
  };
  WideProblem problem = smallProblem({1, 0, 0}, vary.around(400, 10), rhs, jacobian);
  // The conservation law leaves y2 with the rounding of 1, which atol must exceed.
  problem.small_value = conserved ? 1e-3 : 1e-5;
  if (conserved) makeAlgebraic(problem, 2, 3);
  return problem;
}

}  // namespace

WideProblem robertson(Variation& vary) { return robertsonKinetics(vary, false); }
WideProblem robertsonWithConservation(Variation& vary) { return robertsonKinetics(vary, true); }

// Field and Noyes' model of the Belousov-Zhabotinsky reaction, over a little more than one period.
WideProblem oregonator(Variation& vary) {
  const double s = vary.around(77.27, 1.1);
  const double q = vary.around(8.375e-6, 1.5);
  const double w = vary.around(0.161, 1.2);
  const auto rhs = [=](double, const double* y, double* out) {
    out[0] = s * (y[1] + y[0] * (1 - q * y[0] - y[1]));
    out[1] = (y[2] - (1 + y[0]) * y[1]) / s;
    out[2] = w * (y[0] - y[2]);
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    addRow(terms, 0, {{0, s * (1 - 2 * q * y[0] - y[1])}, {1, s * (1 - y[0])}});
    addRow(terms, 1, {{0, -y[1] / s}, {1, -(1 + y[0]) / s}, {2, 1 / s}});
    addRow(terms, 2, {{0, w}, {2, -w}});
  };
  return smallProblem({1, 2, 3}, vary.within(5.5, 0.5) * s, rhs, jacobian);
}

// The jumps are 0.807 mu apart, and the run ends between the second and the third.
WideProblem vanDerPol(Variation& vary) {
  const double mu = vary.around(1000, 5);
  const auto rhs = [=](double, const double* y, double* out) {
    out[0] = y[1];
    out[1] = mu * (1 - y[0] * y[0]) * y[1] - y[0];
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    terms.add(0, 1, 1);
    addRow(terms, 1, {{0, -2 * mu * y[0] * y[1] - 1}, {1, mu * (1 - y[0] * y[0])}});
  };
  return smallProblem({2, 0}, vary.within(2, 0.2) * mu, rhs, jacobian);
}

// Schäfer's high irradiance response: one bimolecular reaction beside first-order ones.
WideProblem irradiance(Variation& vary) {
  const double binding = vary.around(280, 2);
  const double source = vary.around(0.0007, 1.5);
  const auto rhs = [=](double, const double* y, double* out) {
    const double bound = binding * y[5] * y[7];
    out[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + source;
    out[1] = 1.71 * y[0] - 8.75 * y[1];
    out[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    out[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    out[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    out[5] = -bound + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
    out[6] = bound - 1.81 * y[6];
    out[7] = -out[6];
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    const double by_5 = binding * y[7];
    const double by_7 = binding * y[5];
    addRow(terms, 0, {{0, -1.71}, {1, 0.43}, {2, 8.32}});
    addRow(terms, 1, {{0, 1.71}, {1, -8.75}});
    addRow(terms, 2, {{2, -10.03}, {3, 0.43}, {4, 0.035}});
    addRow(terms, 3, {{1, 8.32}, {2, 1.71}, {3, -1.12}});
    addRow(terms, 4, {{4, -1.745}, {5, 0.43}, {6, 0.43}});
    addRow(terms, 5, {{3, 0.69}, {4, 1.71}, {5, -by_5 - 0.43}, {6, 0.69}, {7, -by_7}});
    addRow(terms, 6, {{5, by_5}, {6, -1.81}, {7, by_7}});
    addRow(terms, 7, {{5, -by_5}, {6, 1.81}, {7, -by_7}});
  };
  WideProblem problem =
      smallProblem({1, 0, 0, 0, 0, 0, 0, 0.0057}, vary.around(321.8122, 1.2), rhs, jacobian);
  problem.small_value = 1e-3;
  return problem;
}

WideProblem stiffBrusselator(Variation& vary) {
  const double a = vary.around(1, 1.2);
  const double b = vary.around(3.5, 1.2);
  const double rate = vary.around(2e5, 5);
  const auto rhs = [=](double, const double* y, double* out) {
    const double growth = y[1] * y[0] * y[0];
    out[0] = a - (y[2] + 1) * y[0] + growth;
    out[1] = y[2] * y[0] - growth;
    out[2] = rate * (b - y[2]) - y[2] * y[0];
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    addRow(terms, 0, {{0, 2 * y[1] * y[0] - y[2] - 1}, {1, y[0] * y[0]}, {2, -y[0]}});
    addRow(terms, 1, {{0, y[2] - 2 * y[1] * y[0]}, {1, -y[0] * y[0]}, {2, y[0]}});
    addRow(terms, 2, {{0, -y[2]}, {2, -rate - y[0]}});
  };
  return smallProblem({1.2, 3.1, 3}, 10, rhs, jacobian);
}

// The voltages of two stages, each with a base, an emitter and a collector, between the input and
// the output. Three capacitors lie between two nodes each, so M is singular without a zero row.
WideProblem transistorAmplifier(Variation& vary) {
  constexpr double kSupply = 6, kThermalVoltage = 0.026, kSaturation = 1e-6, kGain = 0.99;
  constexpr double kInputResistance = 1000;
  const double resistance = vary.around(9000, 1.3);
  const double amplitude = vary.around(0.1, 1.5);
  const double frequency = vary.around(200 * M_PI, 1.3);
  const auto rhs = [=](double t, const double* y, double* out) {
    out[0] = (amplitude * std::sin(frequency * t) - y[0]) / kInputResistance;
    for (const int base : {1, 4}) {
      const double current = kSaturation * std::expm1((y[base] - y[base + 1]) / kThermalVoltage);
      out[base] = (kSupply - 2 * y[base]) / resistance - (1 - kGain) * current;
      out[base + 1] = current - y[base + 1] / resistance;
      out[base + 2] = (kSupply - y[base + 2]) / resistance - kGain * current;
    }
    out[7] = -y[7] / resistance;
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    terms.add(0, 0, -1 / kInputResistance);
    for (const Index base : {1, 4}) {
      const double slope =
          kSaturation / kThermalVoltage * std::exp((y[base] - y[base + 1]) / kThermalVoltage);
      const std::array shares = {kGain - 1, 1.0, -kGain};
      for (Index node = base; node < base + 3; ++node) {
        const double share = shares.data()[node - base];
        addRow(terms, node, {{base, share * slope}, {base + 1, -share * slope}});
        terms.add(node, node, (node == base ? -2 : -1) / resistance);
      }
    }
    terms.add(7, 7, -1 / resistance);
  };
  WideProblem problem = smallProblem({0, 3, 3, 6, 3, 3, 6, 0}, 0.2, rhs, jacobian);
  const double unit = vary.around(1e-6, 1.5);
  std::vector<RowMatrix::Entry> capacitors = {{2, 2, 2 * unit}, {5, 5, 4 * unit}};
  for (const auto& [i, c] : {std::pair<Index, double>{0, unit}, {3, 3 * unit}, {6, 5 * unit}}) {
    capacitors.insert(capacitors.end(),
                      {{i, i, c}, {i, i + 1, -c}, {i + 1, i, -c}, {i + 1, i + 1, c}});
  }
  problem.mass = {problem.size(), capacitors};
  problem.reference_tolerance = 3e-10;  // At 1e-11 IDA takes a hundred times as long as at 1e-8.
  problem.algebraic = true;
  return problem;
}

// Five reactions, an inflow of the gas y1, and the equilibrium 0 = constant y0 y3 - y5.
WideProblem akzoNobel(Variation& vary) {
  constexpr double kSolubility = 0.9 / 737;
  // The change of the first five species by each reaction.
  static constexpr double kChanges[5][5] = {{-2, -0.5, 1, 0, 0},
                                            {1, 0, -1, -1, 1},
                                            {-1, 0, 1, 1, -1},
                                            {-1, -1, 0, -2, 0},
                                            {0, -0.5, 0, 0, 1}};
  const std::array k = {vary.around(18.7, 1.5), vary.around(0.58, 1.5),
                        vary.around(0.58 / 34.4, 1.5), vary.around(0.09, 1.5),
                        vary.around(0.42, 1.5)};
  const double transfer = vary.around(3.3, 1.5);
  const double constant = vary.around(115.83, 1.3);
  const auto rhs = [=](double, const double* y, double* out) {
    const double root = std::sqrt(y[1]);
    const double rates[] = {k[0] * y[0] * y[0] * y[0] * y[0] * root, k[1] * y[2] * y[3],
                            k[2] * y[0] * y[4], k[3] * y[0] * y[3] * y[3],
                            k[4] * y[5] * y[5] * root};
    for (int i = 0; i < 5; ++i) {
      out[i] = i == 1 ? transfer * (kSolubility - y[1]) : 0;
      for (int r = 0; r < 5; ++r) out[i] += kChanges[r][i] * rates[r];
    }
    out[5] = constant * y[0] * y[3] - y[5];
  };
  const auto jacobian = [=](const double* y, Terms& terms) {
    const auto reaction = [&](int r, Index a, double by_a, Index b, double by_b) {
      for (Index i = 0; i < 5; ++i) {
        const double change = kChanges[r][i];
        if (change != 0) addRow(terms, i, {{a, change * by_a}, {b, change * by_b}});
      }
    };
    const double root = std::sqrt(y[1]);
    const double cube = y[0] * y[0] * y[0];
    reaction(0, 0, 4 * k[0] * cube * root, 1, k[0] * cube * y[0] / (2 * root));
    reaction(1, 2, k[1] * y[3], 3, k[1] * y[2]);
    reaction(2, 0, k[2] * y[4], 4, k[2] * y[0]);
    reaction(3, 0, k[3] * y[3] * y[3], 3, 2 * k[3] * y[0] * y[3]);
    reaction(4, 5, 2 * k[4] * y[5] * root, 1, k[4] * y[5] * y[5] / (2 * root));
    terms.add(1, 1, -transfer);
    addRow(terms, 5, {{0, constant * y[3]}, {3, constant * y[0]}, {5, -1}});
  };
  WideProblem problem =
      smallProblem({0.444, 0.00123, 0, 0.007, 0, constant * 0.444 * 0.007}, 180, rhs, jacobian);
  problem.small_value = 1e-3;
  makeAlgebraic(problem, 5, 6);
  return problem;
}

}  // namespace exprb::bench
