#include "switches/families.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>

#include "support/draws.hpp"

namespace exprb::test {
namespace {

// max(z, 0) and its slope, or a version of it that bends over |z| < 1.
struct Ramp {
  double operator()(double z) const {
    return std::max(z, 0.0) + (smoothed ? std::log1p(std::exp(-std::abs(z))) : 0);
  }
  double slope(double z) const { return smoothed ? (1 + std::tanh(z / 2)) / 2 : z > 0 ? 1 : 0; }
  // From -1 to 1.
  double saturate(double z) const { return smoothed ? std::tanh(z) : std::clamp(z, -1.0, 1.0); }
  double saturationSlope(double z) const {
    return smoothed ? 1 - std::pow(std::tanh(z), 2) : std::abs(z) < 1 ? 1 : 0;
  }

  bool smoothed;
};

// What all kinds are made of: the switch, its rate, and a drive that takes y across it and back.
struct Parts {
  double drive(double t) const { return amplitude * std::cos(frequency * t + phase); }

  Ramp ramp;
  double rate;
  double amplitude;
  double frequency;
  double phase;
  double level;  // Between 0.5 and 1.5, for each kind's own use.
};

Model systemOf(const Values& start, std::vector<Triplets::Entry> linear) {
  Model model;
  model.species = start.size();
  model.a0 = {start.size(), start.size(), std::move(linear)};
  model.exact = [start](double) { return start; };
  return model;
}

template <typename Value, typename Slope>
void setScalarReaction(Model& model, Value value, Slope slope) {
  model.reaction = [value](const double* u, double* out) { *out = value(*u); };
  model.reaction_jacobian = [slope](const double* u, double* out) { *out = slope(*u); };
}

// offset + drive(t) goes into one equation.
void addDrive(Model& model, const Parts& p, std::size_t row, double offset) {
  model.source = [p, row, offset, size = model.size()](double t, int, double* out) {
    std::fill_n(out, size, 0.0);
    out[row] = offset + p.drive(t);
  };
}

void setOverflow(Model& model, const Parts& p) {
  setScalarReaction(
      model, [p](double y) { return -p.ramp(p.rate * (y - p.level)); },
      [p](double y) { return -p.rate * p.ramp.slope(p.rate * (y - p.level)); });
}

// Evaporation at a constant rate, for as long as there is water.
void setEvaporation(Model& model, const Parts& p) {
  setScalarReaction(
      model, [p](double y) { return p.level * (p.ramp(1 - p.rate * y) - 1) / 2; },
      [p](double y) { return -p.level * p.rate * p.ramp.slope(1 - p.rate * y) / 2; });
}

Model overflow(const Parts& p) {
  Model model = systemOf({p.level - 0.3}, {{0, 0, 0}});
  setOverflow(model, p);
  addDrive(model, p, 0, 0.1);
  return model;
}

Model dryBasin(const Parts& p) {
  Model model = systemOf({0.2}, {{0, 0, 0}});
  setEvaporation(model, p);
  model.source = [p](double t, int, double* out) { *out = std::pow(p.drive(t), 2) / 2; };
  return model;
}

Model thermostat(const Parts& p) {
  Model model = systemOf({p.level - 0.2}, {{0, 0, -1}});
  const double power = 0.4 * p.amplitude;
  setScalarReaction(
      model, [=](double y) { return power * p.ramp.saturate(p.rate * (p.level - y)); },
      [=](double y) { return -power * p.rate * p.ramp.saturationSlope(p.rate * (p.level - y)); });
  addDrive(model, p, 0, p.level);
  return model;
}

// Michaelis and Menten's law, with a supply that at times exceeds the greatest uptake.
Model saturatingUptake(const Parts& p) {
  Model model = systemOf({p.level / 4}, {{0, 0, 0}});
  const double most = 1.5 * p.amplitude;
  setScalarReaction(
      model, [=](double y) { return -most * y / (std::abs(y) + 1 / p.rate); },
      [=](double y) { return -most / p.rate / std::pow(std::abs(y) + 1 / p.rate, 2); });
  addDrive(model, p, 0, 1.05 * p.amplitude);
  return model;
}

// A body cools through a narrow range of temperatures in which its heat capacity is large.
Model latentHeat(const Parts& p) {
  const double width = 4 / std::log10(p.rate) / p.amplitude;
  const double melting = 263 + 12 * p.level;
  const auto peak = [=](double y) {
    const double z = (y - melting) / width;
    return 30 / width * (p.ramp.smoothed ? std::exp(-z * z) : std::max(1 - std::abs(z) / 2, 0.0));
  };
  Model model = systemOf({293.15}, {{0, 0, 0}});
  const auto cooling = [=](double y) { return -p.frequency / 2 * (y - 253.15) / (1 + peak(y)); };
  setScalarReaction(model, cooling,
                    [=](double y) { return (cooling(y + 1e-6) - cooling(y - 1e-6)) / 2e-6; });
  return model;
}

// A force or flux that is a function of one combination of the unknowns, c . y.
template <typename Value, typename Slope>
void setCoupling(Model& model, const Values& c, const Values& acts_on, Value value, Slope slope) {
  const auto argument = [c](const double* y) {
    return std::inner_product(c.begin(), c.end(), y, 0.0);
  };
  model.reaction = [=](const double* y, double* out) {
    for (std::size_t i = 0; i < c.size(); ++i) out[i] = acts_on[i] * value(argument(y));
  };
  model.reaction_jacobian = [=](const double* y, double* block) {
    for (const double row : acts_on) {
      for (const double column : c) *block++ = row * column * slope(argument(y));
    }
  };
}

void setOneWayCoupling(Model& model, const Ramp& ramp, const Values& c, const Values& acts_on) {
  setCoupling(model, c, acts_on, ramp, [ramp](double z) { return ramp.slope(z); });
}

Model checkValve(const Parts& p) {
  Model model = systemOf({1, 1.2}, {{0, 0, -0.1}, {1, 1, -0.3 * p.level}});
  setOneWayCoupling(model, p.ramp, {p.rate, -p.rate}, {-1, 1});
  addDrive(model, p, 0, 0.3);
  return model;
}

// A mass is pushed against a damped wall, and pulled away again.
Model contact(const Parts& p) {
  Model model = systemOf({0.2, 0}, {{0, 1, 1}, {1, 0, -0.3}, {1, 1, -p.level}});
  setOneWayCoupling(model, p.ramp, {-p.rate, -2 * std::sqrt(p.rate)}, {0, 1});
  addDrive(model, p, 1, -0.2);
  return model;
}

// A mass on a spring sticks and slips.
Model friction(const Parts& p) {
  Model model = systemOf({0, 0.3}, {{0, 1, 1}, {1, 0, -p.level}});
  setCoupling(
      model, {0, p.rate}, {0, -0.5 * p.amplitude}, [p](double z) { return p.ramp.saturate(z); },
      [p](double z) { return p.ramp.saturationSlope(z); });
  addDrive(model, p, 1, 0);
  return model;
}

// A diode charges a capacitor from a node that is itself stiff and nonlinear.
Model rectifier(const Parts& p) {
  Model model =
      systemOf({0, 0, 0.1}, {{0, 0, -200}, {0, 2, 200}, {1, 1, -0.2 * p.level}, {2, 2, 0}});
  setOneWayCoupling(model, p.ramp, {p.rate, -p.rate, 0}, {-1, 1, 0});
  model.reaction = [diode = model.reaction](const double* y, double* out) {
    diode(y, out);
    out[0] -= 30 * y[0] * y[0] * y[0];
  };
  model.reaction_jacobian = [diode = model.reaction_jacobian](const double* y, double* block) {
    diode(y, block);
    block[0] -= 90 * y[0] * y[0];
  };
  addDrive(model, p, 2, 0);
  return model;
}

// Cells of an insulated rod, each with this many species.
Triplets diffusion(std::size_t cells, std::size_t species, double diffusivity) {
  const double coupling = diffusivity * static_cast<double>(cells * cells);
  Triplets a0{cells * species, cells * species, {}};
  for (std::size_t i = 0, j = species; j < a0.rows; ++i, ++j) {
    a0.entries.insert(a0.entries.end(),
                      {{i, i, -coupling}, {i, j, coupling}, {j, i, coupling}, {j, j, -coupling}});
  }
  return a0;
}

// Spreads a system over a rod, along which the strength of its source varies.
Model onRod(const Model& node, const Parts& p) {
  constexpr std::size_t kCells = 24;
  const std::size_t s = node.size();
  Model model = node;
  model.a0 = diffusion(kCells, s, 0.02 * p.level);
  Values start;
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    for (const auto& [i, j, value] : node.a0.entries) {
      model.a0.entries.push_back({cell * s + i, cell * s + j, value});
    }
    for (const double value : node.exact(0)) start.push_back(value);
  }
  model.exact = [start](double) { return start; };
  model.source = [source = node.source, s](double t, int, double* out) {
    source(t, 0, out);
    for (std::size_t i = s; i < kCells * s; ++i) {
      const std::size_t cell = i / s;
      out[i] = out[i % s] * (0.7 + 0.3 * std::cos(5.0 * static_cast<double>(cell) / kCells));
    }
  };
  return model;
}

struct Kind {
  const char* name;
  Model (*make)(const Parts&);
  bool on_rod;
};

constexpr std::array<Kind, kKindsOfSwitch> kKinds = {
    {{"overflow", overflow, false},
     {"dry basin", dryBasin, false},
     {"thermostat", thermostat, false},
     {"saturating uptake", saturatingUptake, false},
     {"latent heat", latentHeat, false},
     {"check valve", checkValve, false},
     {"contact", contact, false},
     {"friction", friction, false},
     {"rectifier", rectifier, false},
     {"obstacle on a rod", overflow, true},
     {"drying rod", dryBasin, true},
     {"valves on a rod", checkValve, true}}};

// The solution of u' = A0 u + C g for a table g, by the eigenvectors sin((m + 1/2) pi x).
class TableResponse {
 public:
  TableResponse(std::size_t cells, double coupling, double spacing, Values table)
      : spacing_(spacing), table_(std::move(table)), modes_(cells) {
    for (std::size_t m = 0; m < cells; ++m) {
      rates_.push_back(4 * coupling * std::pow(std::sin(numberOf(m) / 2), 2));
    }
  }

  double tableAt(double t) const {
    const std::size_t j = std::min(static_cast<std::size_t>(t / spacing_), table_.size() - 2);
    return table_[j] + (t - spacing_ * static_cast<double>(j)) * slopeIn(j);
  }

  // v = u - g has no boundary data, and the source -g'.
  Values solutionAt(double t) {
    if (t < spacing_ * static_cast<double>(interval_)) *this = restarted();
    for (; spacing_ * static_cast<double>(interval_ + 1) <= t; ++interval_) {
      modes_ = modesAfter(spacing_);
    }
    const Values modes = modesAfter(t - spacing_ * static_cast<double>(interval_));
    Values u(modes.size(), tableAt(t));
    for (std::size_t m = 0; m < modes.size(); ++m) {
      const double part_of_one = 1 / (static_cast<double>(u.size()) * std::sin(numberOf(m) / 2));
      for (std::size_t i = 0; i < u.size(); ++i) {
        u[i] += part_of_one * modes[m] * std::sin(numberOf(m) * (static_cast<double>(i) + 0.5));
      }
    }
    return u;
  }

 private:
  double numberOf(std::size_t m) const {
    return M_PI * (static_cast<double>(m) + 0.5) / static_cast<double>(modes_.size());
  }
  double slopeIn(std::size_t j) const { return (table_[j + 1] - table_[j]) / spacing_; }
  TableResponse restarted() const {
    TableResponse fresh = *this;
    fresh.interval_ = 0;
    fresh.modes_.assign(modes_.size(), 0);
    return fresh;
  }
  Values modesAfter(double time) const {
    Values modes = modes_;
    for (std::size_t m = 0; m < modes.size(); ++m) {
      modes[m] += std::expm1(-rates_[m] * time) * (modes[m] + slopeIn(interval_) / rates_[m]);
    }
    return modes;
  }

  double spacing_;
  Values table_;
  Values modes_;
  Values rates_;
  std::size_t interval_ = 0;
};

}  // namespace

RoughProblem problemWithSwitch(std::uint32_t seed) {
  Draws draws(seed);
  const Kind& kind = kKinds[seed % kKindsOfSwitch];
  const Parts parts{{draws.coin()},          draws.powerOfTen(2, 6),   draws.between(0.7, 2),
                    draws.between(0.6, 1.6), draws.between(-1.5, 1.5), draws.between(0.5, 1.5)};
  RoughProblem problem;
  problem.kind = kind.name;
  problem.model = kind.on_rod ? onRod(kind.make(parts), parts) : kind.make(parts);
  problem.format = kind.on_rod ? Format::kBand : Format::kDense;
  problem.relative = draws.powerOfTen(-7, -4);
  problem.absolute = problem.relative * draws.powerOfTen(-4, 0);
  problem.rate = parts.rate;
  problem.smoothed = parts.ramp.smoothed;
  problem.gives_jacobian = draws.coin();
  const double end = draws.between(4, 14);
  const int outputs = draws.coin() ? 2 : 20;
  for (int i = 1; i <= outputs; ++i) problem.output_times.push_back(end * i / outputs);
  return problem;
}

RoughProblem problemWithTable(std::uint32_t seed, int kinks) {
  constexpr std::size_t kCells = 100;
  Draws draws(seed);
  const double diffusivity = draws.powerOfTen(-3, -1);
  const double spacing = draws.coin() ? 1 : draws.between(0.3, 3);
  const double frequency = draws.between(0.1, 0.8);
  const double noise = draws.coin() ? 0 : draws.powerOfTen(-3, 0);
  Values table;
  for (int j = 0; j <= kinks + 1; ++j) {
    table.push_back(8 + 5 * std::sin(frequency * j) + noise * draws.between(-1, 1));
  }
  const double coupling = diffusivity * kCells * kCells;
  const auto response = std::make_shared<TableResponse>(kCells, coupling, spacing, table);

  RoughProblem problem;
  problem.kind = "table";
  problem.format = Format::kBand;
  problem.model.a0 = diffusion(kCells, 1, diffusivity);
  problem.model.a0.entries.push_back({0, 0, -2 * coupling});
  problem.model.c = {kCells, 1, {{0, 0, 2 * coupling}}};
  problem.model.boundary = [response](double t, int, double* g) { *g = response->tableAt(t); };
  problem.model.exact = [response](double t) { return response->solutionAt(t); };
  problem.relative = problem.absolute = draws.powerOfTen(-8.5, -4);
  const double offset = draws.coin() ? 0.1 : draws.between(0, 1);
  for (int j = 0; j < kinks; ++j) problem.output_times.push_back(spacing * (j + offset));
  return problem;
}

}  // namespace exprb::test
