// The parts that the tables of the manual have in common.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "benchmark/sweep.hpp"

namespace exprb::bench {

// A paragraph that names the processor and SUNDIALS.
std::string measuredOn();

std::string tableRow(const std::vector<std::string>& cells);
std::string millisecondsCell(const Timing& timing);

// Of another integrator's time over exprb's. A loss is bold.
std::string ratioCell(double ratio);

std::string enginesCell(const Timing& timing);
std::string peerCell(const Timing& timing);

// Of the finite values.
double geometricMean(const std::vector<double>& values);

// Replaces what stands between <!-- name: begin --> and <!-- name: end -->.
void rewriteSection(const std::filesystem::path& page, const std::string& name,
                    const std::string& text);

}  // namespace exprb::bench
