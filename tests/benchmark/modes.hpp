#pragma once

#include "benchmark/options.hpp"

namespace exprb::bench {

// The modes of kUsage. Each returns whether all that it needed to measure could be measured.
bool wideMode(const Options& options);
bool workMode(const Options& options);
bool raceMode(const Options& options);
bool peersMode(const Options& options);
bool reportMode(const Options& options);
bool sweepMode(const Options& options);
bool solveMode(const Options& options);
bool enginesMode(const Options& options);
bool correctionMode(const Options& options);
bool scalingMode(const Options& options);
bool growthMode(const Options& options);
bool threadsMode(const Options& options);

}  // namespace exprb::bench
