#pragma once

// Seeded random problems whose right-hand side is not smooth.

#include <cstdint>

#include "support/model.hpp"

namespace exprb::test {

struct RoughProblem {
  const char* kind = "";
  Model model;  // Its `exact` gives the initial state.
  Format format = Format::kDense;
  Values output_times;
  double relative = 0;
  double absolute = 0;
  double rate = 0;
  bool smoothed = false;
  bool gives_jacobian = false;
};

// A term with a rate from 1e2 to 1e6 switches on and off with the state, sharply or smoothly.
// Successive seeds go through the kinds in turn. Tolerances are from 1e-4 to 1e-7.
RoughProblem problemWithSwitch(std::uint32_t seed);
constexpr std::uint32_t kKindsOfSwitch = 12;

// Heat flows into an insulated rod from a boundary value that is a table with this many kinks.
// Its `exact` is the solution, from the rod's eigenvectors, for times that do not decrease.
RoughProblem problemWithTable(std::uint32_t seed, int kinks);

}  // namespace exprb::test
