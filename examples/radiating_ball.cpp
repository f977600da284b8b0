// A steel ball of radius 5 cm leaves a furnace at 1300 K, and cools by radiation:
//
//     rho c T_t = div(k(T) grad T),    k dT/dn = epsilon sigma (300^4 - T^4) on its surface.
//
// A root function ends the run when the centre reaches 700 K. Usage: radiating_ball [file.csv]
#include <cstdio>
#include <exprb/exprb.hpp>

#include "references.hpp"

int main(int argc, char** argv) try {
  constexpr int kCells = 100;
  constexpr double kHeatCapacity = 4e6;         // rho c, in J / (m^3 K)
  constexpr double kRadiation = 0.8 * 5.67e-8;  // epsilon sigma, in W / (m^2 K^4)

  exprb::Grid grid({{kCells, 0, 0.05}});
  grid.setGeometry(EXPRB_SPHERE);
  grid.setSpeciesName(0, "T (K)");
  grid.setDiffusivity(
      [](double t, auto x, auto u, auto d) { d[0] = (10 + 0.015 * u[0]) / kHeatCapacity; });
  grid.setInflow(EXPRB_X_UPPER, [](double t, auto x, auto u, auto q) {
    const double square = u[0] * u[0];
    q[0] = kRadiation * (8.1e9 - square * square) / kHeatCapacity;
  });

  exprb::Integrator integrator(grid, 0, Eigen::VectorXd::Constant(kCells, 1300));
  integrator.setTolerances(1e-7, 1e-7);
  integrator.setRoots(1, [](double t, auto u, auto g) { g[0] = u[0] - 700; });
  const Eigen::VectorXd temperature = integrator.evolve(1e4);
  if (integrator.rootsFound().empty()) return 1;
  std::printf("the centre reaches 700 K after %.1f s\n", integrator.time());
  if (argc > 1) grid.writeCsv(temperature, argv[1]);
  return verdict(temperature, ballByRungeKutta(kCells, integrator.time()), 1e-2);
} catch (const std::exception& failure) {
  std::puts(failure.what());
  return 1;
}
