// A salt solution between two electrodes that take up no ions. A voltage is switched on, and the
// ions drift until their charge screens it (Nernst, Planck and Poisson):
//
//     p_t = (p_x + p v_x)_x,    n_t = (n_x - n v_x)_x,    0 = debye^2 v_xx + (p - n) / 2.
//
// The potential v is in thermal voltages. Usage: double_layer [prefix of the CSV files]
#include <cmath>
#include <cstdio>
#include <exprb/exprb.hpp>

#include "references.hpp"

int main(int argc, char** argv) try {
  enum { kCations, kAnions, kPotential };
  constexpr int kCells = 400;
  constexpr double kDebye = 0.02, kVoltage = 3;

  exprb::Grid grid({{kCells, 0, 1}}, 3);
  // The cells are thinnest at the electrodes.
  grid.setFaces(0, (1 - Eigen::ArrayXd::LinSpaced(kCells + 1, 0, std::acos(-1)).cos()) / 2);
  grid.setSpeciesName(kCations, "cations");
  grid.setSpeciesName(kAnions, "anions");
  grid.setSpeciesName(kPotential, "potential");

  grid.setElliptic(kPotential);
  grid.setDiffusion(kPotential, kDebye * kDebye);
  grid.setReaction(
      [](double t, auto x, auto u, auto r) { r[kPotential] = (u[kCations] - u[kAnions]) / 2; });
  grid.setBoundaryData([](double t, int side, auto x, auto g) {
    g[kPotential] = side == EXPRB_X_LOWER ? -kVoltage : kVoltage;
  });

  // Neither diffusion nor drift takes an ion through an electrode.
  for (const int ion : {kCations, kAnions}) grid.setCondition(EXPRB_ALL, ion, 0, 1);
  grid.setFlux([](double t, int axis, auto x, auto below, auto above, double distance, auto flux) {
    if (x[0] == 0 || x[0] == 1) return;
    const double field = (below[kPotential] - above[kPotential]) / distance;
    flux[kCations] = field * (below[kCations] + above[kCations]) / 2;
    flux[kAnions] = -field * (below[kAnions] + above[kAnions]) / 2;
  });

  // The potential at the start is only a guess, which the integrator corrects.
  Eigen::VectorXd u = grid.sample([](double t, auto x, auto start) { start << 1, 1, 0; });
  exprb::Integrator integrator(grid, 0, u);
  integrator.setTolerances(1e-6, 1e-6);
  for (const std::string time : {"0.001", "0.01", "0.03", "2"}) {
    u = integrator.evolve(std::stod(time));
    std::printf("t = %-5s  cations at the cathode: %.3f\n", time.c_str(), u[kCations]);
    if (argc > 1) grid.writeCsv(u, argv[1] + time + ".csv");
  }

  const Eigen::VectorXd at_rest = grid.sample(
      [&](double t, auto x, auto exact) { exact = gouyChapman(x[0], kDebye, kVoltage); });
  return verdict(u, at_rest, 2e-2);
} catch (const std::exception& failure) {
  std::puts(failure.what());
  return 1;
}
