#pragma once

#include <filesystem>
#include <vector>

#include "benchmark/problems/problem.hpp"

namespace exprb::bench {

// The solution at the end time, and a bound on its own error.
struct Reference {
  std::vector<double> values;
  double uncertainty = 0;
};

// Exact where that is known. Otherwise a peer's at a tight tolerance, with its distance from a run
// at a ten times looser one as the uncertainty; it is kept in the cache folder.
Reference referenceFor(const Problem& problem, const std::filesystem::path& cache);

}  // namespace exprb::bench
