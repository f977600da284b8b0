#pragma once

#include <filesystem>
#include <vector>

#include "benchmark/report/results.hpp"

namespace exprb::bench {

// Redraws each race's plot in docs/figures, and rewrites what stands between the marker comments
// of docs/performance.md.
void rewriteManual(const std::filesystem::path& docs, const std::vector<Race>& races);

}  // namespace exprb::bench
