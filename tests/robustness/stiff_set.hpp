#pragma once

#include <ostream>
#include <vector>

#include "support/model.hpp"

namespace exprb::test {

// A standard stiff problem. The model's `exact` gives the initial state at any time.
struct StiffProblem {
  const char* name;
  Model model;
  Values stops;   // The data may jump at each; the last is the end.
  double floor;   // The absolute tolerance over the relative one.
  Format format;  // Dense, or a band of half-width 2.
};

// Without this, GoogleTest prints the bytes, and so reads those of the padding.
inline std::ostream& operator<<(std::ostream& out, const StiffProblem& problem) {
  return out << problem.name;
}

std::vector<StiffProblem> stiffSet();

}  // namespace exprb::test
