#pragma once

#include <filesystem>
#include <vector>

#include "benchmark/problems/problem.hpp"
#include "benchmark/run.hpp"

namespace exprb::bench {

// The solution at the end time, and a bound on its own error.
struct Reference {
  std::vector<double> values;
  double uncertainty = 0;
};

using ErrorMeasure =
    std::function<double(const std::vector<double>& y, const std::vector<double>& reference)>;

// The method's answer at the tolerance, with its distance from a run at a ten times looser one as
// the uncertainty. It is computed only if the file does not hold it yet.
Reference cachedReference(const std::filesystem::path& file, const Method& method, double tolerance,
                          const ErrorMeasure& error_of);

// Exact where that is known, and otherwise a peer's, which is kept in the cache folder.
Reference referenceFor(const Problem& problem, const std::filesystem::path& cache);

}  // namespace exprb::bench
