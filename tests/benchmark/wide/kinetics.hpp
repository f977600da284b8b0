// Reactions at one point. Each has kSpecies, rates(u) and slopes(u), the latter row by row.
#pragma once

#include <array>
#include <cmath>

namespace exprb::bench {

// Field and Noyes' model of the Belousov-Zhabotinsky reaction.
struct Oregonator {
  static constexpr int kSpecies = 3;
  static constexpr double kS = 77.27, kQ = 8.375e-6, kW = 0.161;
  static std::array<double, 3> rates(const double* u) {
    return {kS * (u[1] + u[0] * (1 - kQ * u[0] - u[1])), (u[2] - (1 + u[0]) * u[1]) / kS,
            kW * (u[0] - u[2])};
  }
  static std::array<double, 9> slopes(const double* u) {
    return {kS * (1 - 2 * kQ * u[0] - u[1]),
            kS * (1 - u[0]),
            0,
            -u[1] / kS,
            -(1 + u[0]) / kS,
            1 / kS,
            kW,
            0,
            -kW};
  }
};

// A loss of heat that grows faster than the temperature.
struct Cooling {
  static constexpr int kSpecies = 1;
  static std::array<double, 1> rates(const double* u) { return {-u[0] * u[0] * u[0]}; }
  static std::array<double, 1> slopes(const double* u) { return {-3 * u[0] * u[0]}; }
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
  static constexpr double kRate = 5;
  static std::array<double, 1> rates(const double* u) { return {kRate * u[0] * (1 - u[0] * u[0])}; }
  static std::array<double, 1> slopes(const double* u) { return {kRate * (1 - 3 * u[0] * u[0])}; }
};

// Temperature and fuel of a premixed flame with one Arrhenius reaction, in the flame's own units.
struct Combustion {
  static constexpr int kSpecies = 2;
  static constexpr double kZeldovich = 10, kHeatRelease = 0.8, kLewis = 1.4;
  static double absoluteTemperature(double heat) { return 1 - kHeatRelease * (1 - heat); }
  static double arrhenius(double heat) {
    return kZeldovich * kZeldovich / (2 * kLewis) *
           std::exp(-kZeldovich * (1 - heat) / absoluteTemperature(heat));
  }
  static std::array<double, 2> rates(const double* u) {
    const double burning = u[1] * arrhenius(u[0]);
    return {burning, -burning};
  }
  static std::array<double, 4> slopes(const double* u) {
    const double by_fuel = arrhenius(u[0]);
    const double temperature = absoluteTemperature(u[0]);
    const double by_heat = u[1] * by_fuel * kZeldovich / (temperature * temperature);
    return {by_heat, by_fuel, -by_heat, -by_fuel};
  }
};

struct FitzHughNagumo {
  static constexpr int kSpecies = 2;
  static constexpr double kThreshold = 0.1, kRecovery = 0.005, kDecay = 2;
  static std::array<double, 2> rates(const double* u) {
    return {u[0] * (1 - u[0]) * (u[0] - kThreshold) - u[1], kRecovery * (u[0] - kDecay * u[1])};
  }
  static std::array<double, 4> slopes(const double* u) {
    return {(2 * (1 + kThreshold) - 3 * u[0]) * u[0] - kThreshold, -1, kRecovery,
            -kRecovery * kDecay};
  }
};

struct GrayScott {
  static constexpr int kSpecies = 2;
  static constexpr double kFeed = 0.04, kKill = 0.06;
  static std::array<double, 2> rates(const double* u) {
    const double growth = u[0] * u[1] * u[1];
    return {kFeed * (1 - u[0]) - growth, growth - (kFeed + kKill) * u[1]};
  }
  static std::array<double, 4> slopes(const double* u) {
    return {-kFeed - u[1] * u[1], -2 * u[0] * u[1], u[1] * u[1], 2 * u[0] * u[1] - kFeed - kKill};
  }
};

// 2 A <-> B, far faster than anything else, and a slow decay of B.
struct Dimerisation {
  static constexpr int kSpecies = 2;
  static constexpr double kRate = 1e6, kDecay = 0.5;
  static std::array<double, 2> rates(const double* u) {
    const double net = kRate * (u[0] * u[0] - u[1]);
    return {-2 * net, net - kDecay * u[1]};
  }
  static std::array<double, 4> slopes(const double* u) {
    return {-4 * kRate * u[0], 2 * kRate, 2 * kRate * u[0], -kRate - kDecay};
  }
};

}  // namespace exprb::bench
