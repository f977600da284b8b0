// Prints the table of docs/devices.md.

#include <cstdio>
#include <cstdlib>

#include "parallel/device_front.hpp"

int main(int count, char** arguments) {
  using namespace exprb::test;
  const long side = count == 3 ? std::strtol(arguments[1], nullptr, 10) : 0;
  const double target = count == 3 ? std::strtod(arguments[2], nullptr) : 0;
  if (side < 2 || !(target > 0)) {
    std::fprintf(stderr, "usage: device_survey CELLS_ALONG_A_SIDE ERROR\n");
    return 2;
  }
  const Values reference = frontReference(static_cast<std::size_t>(side));
  std::printf("| given | solver | launches | reductions | passes | f and J·v | vectors |\n");
  std::printf("|---|---|--:|--:|--:|--:|--:|\n");
  const char* given[] = {"f", "f, J·v", "f, Jacobi", "f, J·v, Jacobi"};
  const char* names[] = {"exprb", "CVODE, GMRES", "CVODE, CG"};
  for (int way = 0; way < 4; ++way) {
    for (int solver = 0; solver < 3; ++solver) {
      const FrontRun run = runFrontToError({static_cast<std::size_t>(side), way % 2 == 1, way >= 2},
                                           static_cast<FrontSolver>(solver), reference, target);
      if (run.u.empty()) {
        std::fprintf(stderr, "%s did not reach that error\n", names[solver]);
        return 1;
      }
      const Device& device = run.device;
      std::printf("| %s | %s | %ld | %ld | %ld | %ld | %ld |\n", given[way], names[solver],
                  device.launches, device.reductions, device.passes, run.callbacks,
                  device.most_vectors);
    }
  }
}
