#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <cstdio>
#include <map>

#include "benchmark/modes.hpp"

namespace exprb::bench {
namespace {

constexpr int kIncomplete = 1;
constexpr int kMisused = 2;

// Otherwise free() returns memory between the repeats of a short run, by the luck of the heap's
// layout, and page faults can triple its time.
void keepFreedMemory() {
#ifdef __GLIBC__
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_MMAP_THRESHOLD, 1 << 25);
#endif
}

int runProgram(const std::vector<std::string>& arguments) {
  if (arguments.empty() || arguments[0] == "--help") {
    std::fputs(kUsage, arguments.empty() ? stderr : stdout);
    return arguments.empty() ? kMisused : 0;
  }
  const std::map<std::string, bool (*)(const Options&)> modes = {{"wide", wideMode},
                                                                 {"small", wideMode},
                                                                 {"algebraic", wideMode},
                                                                 {"work", workMode},
                                                                 {"growth", growthMode},
                                                                 {"race", raceMode},
                                                                 {"peers", peersMode},
                                                                 {"report", reportMode},
                                                                 {"sweep", sweepMode},
                                                                 {"solve", solveMode},
                                                                 {"engines", enginesMode},
                                                                 {"scaling", scalingMode},
                                                                 {"correction", correctionMode},
                                                                 {"threads", threadsMode}};
  const auto mode = modes.find(arguments[0]);
  if (mode == modes.end()) throw std::invalid_argument(arguments[0] + " is not a mode; see --help");
  const Options options = parseOptions(arguments);
  if (options.mode != "scaling" && options.mode != "growth") keepFreedMemory();
  const std::string departures = options.exprb.describe();
  std::printf("SUNDIALS %s from %s\nexprb: %s\n", sundialsVersion().c_str(), EXPRB_SUNDIALS_FOLDER,
              departures.empty() ? "defaults" : departures.c_str());
  return mode->second(options) ? 0 : kIncomplete;
}

}  // namespace
}  // namespace exprb::bench

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    return exprb::bench::runProgram({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "exprb_benchmark: %s\n", error.what());
    return exprb::bench::kMisused;
  }
}
