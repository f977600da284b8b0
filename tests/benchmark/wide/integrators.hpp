#pragma once

#include <vector>

#include "benchmark/peers/peers.hpp"
#include "benchmark/wide/program.hpp"

namespace exprb::bench {

// Each integrates the program at the run's tolerance, fills in the run's counts and returns what
// Program::integrate does. A setting that is absent keeps its default.

// One source, compiled with and without the drop-in's flag. On the drop-in, the setting mass=id
// gives M through ExpRBStepSetId.
std::vector<double> runOnArkode(Program& program, const PeerSettings& settings, Run& run);
std::vector<double> runOnDropIn(Program& program, const PeerSettings& settings, Run& run);

// CVODE, or IDA if there is a mass matrix.
std::vector<double> runOnBdf(Program& program, const PeerSettings& settings, Run& run);

// LSRKStep's method "rkc" or "rkl", which stands as the setting "solver". It needs SUNDIALS 7.2.
inline constexpr bool kHasLsrk = SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702;
std::vector<double> runOnLsrk(Program& program, const PeerSettings& settings, Run& run);

}  // namespace exprb::bench
