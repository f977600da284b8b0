// Gray-Scott patterns on a periodic square. ParaView plays gray_scott.pvd.
#include <exprb/exprb.hpp>

#include "references.hpp"

int main() {  // NOLINT(bugprone-exception-escape): an error ends the program with its message.
  exprb::Grid grid({{96, 0, 1}, {96, 0, 1}}, 2);
  grid.setPeriodic(EXPRB_ALL);
  grid.setDiffusion(0, 2e-5);
  grid.setDiffusion(1, 1e-5);
  grid.setSpeciesName(0, "substrate");
  grid.setSpeciesName(1, "catalyst");
  const Eigen::VectorXd start = grid.sample([](double t, auto x, auto u) {
    const double along = x[0] - 0.4, across = x[1] - x[0] * x[0] - 0.3;
    u[1] = 0.5 * std::exp(-200 * along * along - 600 * across * across);
    u[0] = 1 - u[1];
  });

  exprb::Integrator integrator(grid, 0, start);
  integrator.setSystemReaction(2, [](auto u, auto r) {
    for (Eigen::Index k = 0; k < u.size(); k += 2) {
      r[k] = -u[k] * u[k + 1] * u[k + 1] + 0.04 * (1 - u[k]);
      r[k + 1] = u[k] * u[k + 1] * u[k + 1] - 0.1 * u[k + 1];
    }
  });
  integrator.setTolerances(1e-6, 1e-6);
  grid.writeFrame(start, 0, "gray_scott.pvd");
  for (int t = 100; t <= 2100; t += 100) grid.writeFrame(integrator.evolve(t), t, "gray_scott.pvd");
  return verdict(integrator.solution(), grayScottByRungeKutta(start, 2100), 2e-3);
}
