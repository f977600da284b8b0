// Reactions at one point. Each has kSpecies, rates(u) and slopes(u), the latter row by row.
#pragma once

#include <array>
#include <cmath>

namespace exprb::bench {

// A loss of heat that grows faster than the temperature.
struct Cooling {
  static constexpr int kSpecies = 1;
  std::array<double, 1> rates(const double* u) const { return {-rate * u[0] * u[0] * u[0]}; }
  std::array<double, 1> slopes(const double* u) const { return {-3 * rate * u[0] * u[0]}; }

  double rate;
};

// Emission summed over the bands of a Planck spectrum. It costs far more than a band solve.
struct Radiation {
  static constexpr int kSpecies = 1;
  static constexpr int kBands = 100;
  static constexpr double kBandWidth = 0.1;

  // The sum of nu term(nu, n) / kBands, where n = 1 / (exp(nu / temperature) - 1).
  template <typename Term>
  static std::array<double, 1> sumOverBands(double temperature, const Term& term) {
    double sum = 0;
    for (int band = 1; band <= kBands; ++band) {
      const double nu = kBandWidth * band;
      sum += nu * term(nu, 1 / (std::exp(nu / temperature) - 1));
    }
    return {sum / kBands};
  }
  static std::array<double, 1> rates(const double* u) {
    return sumOverBands(u[0], [](double nu, double n) { return -nu * n; });
  }
  static std::array<double, 1> slopes(const double* u) {
    return sumOverBands(
        u[0], [u](double nu, double n) { return -nu * nu * n * (n + 1) / (u[0] * u[0]); });
  }
};

struct AllenCahn {
  static constexpr int kSpecies = 1;
  std::array<double, 1> rates(const double* u) const { return {rate * u[0] * (1 - u[0] * u[0])}; }
  std::array<double, 1> slopes(const double* u) const { return {rate * (1 - 3 * u[0] * u[0])}; }

  double rate;
};

// Temperature and fuel of a premixed flame with one Arrhenius reaction, in the flame's own units.
struct Combustion {
  static constexpr int kSpecies = 2;
  double absoluteTemperature(double heat) const { return 1 - heat_release * (1 - heat); }
  double arrhenius(double heat) const {
    return zeldovich * zeldovich / (2 * lewis) *
           std::exp(-zeldovich * (1 - heat) / absoluteTemperature(heat));
  }
  std::array<double, 2> rates(const double* u) const {
    const double burning = u[1] * arrhenius(u[0]);
    return {burning, -burning};
  }
  std::array<double, 4> slopes(const double* u) const {
    const double by_fuel = arrhenius(u[0]);
    const double temperature = absoluteTemperature(u[0]);
    const double by_heat = u[1] * by_fuel * zeldovich / (temperature * temperature);
    return {by_heat, by_fuel, -by_heat, -by_fuel};
  }

  double zeldovich;
  double heat_release;
  double lewis;
};

struct FitzHughNagumo {
  static constexpr int kSpecies = 2;
  static constexpr double kDecay = 2;
  std::array<double, 2> rates(const double* u) const {
    return {u[0] * (1 - u[0]) * (u[0] - threshold) - u[1], recovery * (u[0] - kDecay * u[1])};
  }
  std::array<double, 4> slopes(const double* u) const {
    return {(2 * (1 + threshold) - 3 * u[0]) * u[0] - threshold, -1, recovery, -recovery * kDecay};
  }

  double threshold;
  double recovery;
};

struct GrayScott {
  static constexpr int kSpecies = 2;
  std::array<double, 2> rates(const double* u) const {
    const double growth = u[0] * u[1] * u[1];
    return {feed * (1 - u[0]) - growth, growth - (feed + kill) * u[1]};
  }
  std::array<double, 4> slopes(const double* u) const {
    return {-feed - u[1] * u[1], -2 * u[0] * u[1], u[1] * u[1], 2 * u[0] * u[1] - feed - kill};
  }

  double feed;
  double kill;
};

// 2 A <-> B, far faster than anything else, and a slow decay of B.
struct Dimerisation {
  static constexpr int kSpecies = 2;
  std::array<double, 2> rates(const double* u) const {
    const double net = rate * (u[0] * u[0] - u[1]);
    return {-2 * net, net - decay * u[1]};
  }
  std::array<double, 4> slopes(const double* u) const {
    return {-4 * rate * u[0], 2 * rate, 2 * rate * u[0], -rate - decay};
  }

  double rate;
  double decay;
};

}  // namespace exprb::bench
