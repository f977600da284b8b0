// Draws the figure of docs/trace.md from the traces of two runs, which it leaves in the current
// folder. The wall of a rod follows a table with a straight line for each hour.

#include <exprb/exprbstep.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <sstream>

#include "benchmark/report/plot.hpp"
#include "support/objects.hpp"

using namespace exprb;

namespace {

constexpr std::size_t kCells = 50;
constexpr std::array kHours = {1.0, 2.0, 3.0, 4.0, 5.0};
constexpr std::array kWall = {0.0, 0.6, 0.7, 1.5, 1.1, 1.2, 0.4};
constexpr double kEnd = 6;

int rod(double t, N_Vector state, N_Vector slope, void*) {
  const double* u = test::dataOf(state);
  const std::size_t hour = std::min(static_cast<std::size_t>(t), kHours.size());
  const double wall =
      kWall[hour] + (t - static_cast<double>(hour)) * (kWall[hour + 1] - kWall[hour]);
  for (std::size_t i = 0; i < kCells; ++i) {
    const double neighbours = (i > 0 ? u[i - 1] : wall) + u[std::min(i + 1, kCells - 1)];
    test::dataOf(slope)[i] = 500 * (neighbours - 2 * u[i]) - 0.1 * u[i] * u[i];
  }
  return 0;
}

bool writeTrace(const char* path, bool with_breakpoints) {
  std::FILE* file = std::fopen(path, "w");
  if (file == nullptr) return false;
  const test::TestVector y(test::Values(kCells, 0));
  void* mem = ExpRBStepCreate(rod, 0, y, test::context());
  ExpRBStepSStolerances(mem, 1e-6, 1e-6);
  ExpRBStepSetStopTime(mem, kEnd);
  if (with_breakpoints) ExpRBStepSetBreakpoints(mem, kHours.size(), kHours.data());
  ExpRBStepSetTraceFile(mem, file);
  double t = 0;
  const int status = ExpRBStepEvolve(mem, kEnd, y, &t, ARK_NORMAL);
  ExpRBStepFree(&mem);
  return std::fclose(file) == 0 && status >= 0;
}

// The length of each attempt with this outcome, over the time at which it starts.
std::vector<bench::PlotPoint> attemptsIn(const char* path, const std::string& outcome) {
  std::vector<bench::PlotPoint> points;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::array<std::string, 6> fields;
    std::istringstream row(line);
    for (std::string& field : fields) std::getline(row, field, ',');
    if (fields[5] == outcome) points.push_back({std::stod(fields[2]), std::stod(fields[3])});
  }
  std::printf("%s: %zu %s\n", path, points.size(), outcome.c_str());
  return points;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("usage: draw_trace_figure <file.svg>\n", stderr);
    return 2;
  }
  if (!writeTrace("slow.csv", false) || !writeTrace("mended.csv", true)) return 1;
  bench::Plot plot{
      "A rod whose wall follows an hourly table",
      "t",
      "length",
      {{"accepted", attemptsIn("slow.csv", "accepted"), 0},
       {"rejected", attemptsIn("slow.csv", "rejected"), 1, bench::Stroke::kDotsOnly},
       {"with breakpoints", attemptsIn("mended.csv", "accepted"), 2, bench::Stroke::kDashed}}};
  // The logarithmic axis would give the start most of the room.
  for (bench::Curve& curve : plot.curves) {
    for (bench::PlotPoint& point : curve.points) point.x = point.x < 0.5 ? 0 : point.x;
  }
  std::ofstream file(argv[1]);
  file << bench::logLogSvg(plot) << std::flush;
  if (!file) std::perror(argv[1]);
  return file ? 0 : 1;
}
