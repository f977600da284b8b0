#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "benchmark/sweep.hpp"

namespace exprb::bench {

inline constexpr const char* kExprb = "exprb";

// By target, the loosest first.
using Timings = std::map<double, Timing, std::greater<>>;

// On one problem, by integrator.
using Results = std::map<std::string, Timings>;

// A run that reaches a tighter error reaches the looser ones too: they take its time if it is less.
void creditTighterRuns(Results& results);

void saveResults(const std::filesystem::path& path, const Results& results);

// Empty if there is no such file.
Results loadResults(const std::filesystem::path& path);

struct Race {
  std::string problem;
  bool is_pde = true;
  Results results;
};

// The peer's time over exprb's: 0 if exprb did not reach the error, infinite if only exprb did.
double speedRatio(const Results& results, const std::string& peer, double target);

// A sentence on the geometric mean and the least of a peer's ratios, over the PDE problems and the
// errors of 1e-6 and below. Empty if there are none.
std::string summaryAgainst(const std::string& peer, const std::vector<Race>& races);

// Columns for a terminal.
std::string runHeading();
std::string runColumns(const Run& run);
std::string timeColumn(const Timing& timing);

}  // namespace exprb::bench
