// Draws the manual's figure of error against step, and prints the orders that it shows.

#include <array>
#include <cstdio>
#include <fstream>

#include "benchmark/report/plot.hpp"
#include "method/convergence.hpp"

using namespace exprb;

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("usage: draw_order_figure <file.svg>\n", stderr);
    return 2;
  }
  bench::Plot plot{"Dirichlet data, 999 nodes: corrected (solid) and plain (dashed)",
                   "step k",
                   "largest error",
                   {}};
  const test::Model model = test::waveModel(test::briskWave(1000));
  int colour = 0;
  for (const char* table : {"cm3", "exprb42n", "exprb42", "exprb6"}) {
    for (const bool corrected : {true, false}) {
      const test::Experiment experiment{model, table, corrected ? -1 : 0};
      bench::Curve curve{
          "", {}, colour, corrected ? bench::Stroke::kSolid : bench::Stroke::kDashed};
      for (int steps = 5; steps <= 40; steps *= 2)
        curve.points.push_back({1.0 / steps, experiment.error(steps)});
      std::array<char, 64> label{};
      std::snprintf(label.data(), label.size(), "%s%s: %.1f", table, corrected ? "" : ", plain",
                    std::log2(curve.points[2].y / curve.points[3].y));
      std::puts(label.data());
      curve.label = label.data();
      plot.curves.push_back(curve);
    }
    ++colour;
  }
  std::ofstream file(argv[1]);
  file << bench::logLogSvg(plot) << std::flush;
  if (!file) std::perror(argv[1]);
  return file ? 0 : 1;
}
