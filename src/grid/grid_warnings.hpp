#pragma once

// Settings that are allowed, but likely to give another answer than the user expects.

#include <optional>
#include <string>
#include <vector>

#include "grid/grid_problem.hpp"

namespace exprb {

struct Warning {
  const char* function;  // The setter that it is about.
  std::string message;
};

// All that can be told before a run.
std::vector<Warning> warningsAbout(const GridProblem& problem);

// Of the cell with the largest Peclet number, if that is above 2. d holds the values of the
// diffusivity function, laid out like u, and is null if there is no such function.
std::optional<Warning> pecletWarning(const GridProblem& problem, const double* d);

Warning lateSettingWarning(const char* setter);

}  // namespace exprb
