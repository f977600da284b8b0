#pragma once

#include <array>
#include <string>

#include "benchmark/problems/problem.hpp"
#include "benchmark/run.hpp"

namespace exprb::bench {

inline constexpr std::array<const char*, 5> kEngines = {"dense", "shift-invert", "contour",
                                                        "chebyshev", "arnoldi"};

// Departures from exprb's defaults; empty or negative leaves the default.
struct ExprbSettings {
  std::string form;    // "product": A0 without its matrix. "f": only f(t, y) and its Jacobian.
  std::string solver;  // Attached in the form f.
  std::string table;
  std::string engine;
  int correction = -1;
  int derivatives = 0;  // Offered by g and h, as far as the problem has them.
  int threads = 1;

  // If positive, the steps are fixed and the run's tolerance sets their number, while the engines
  // get this tolerance.
  double fixed_step_tolerance = 0;

  // Empty for the defaults.
  std::string describe() const;
  Clock clock() const { return threads > 1 ? Clock::kWall : Clock::kProcessor; }
};

Method exprbMethod(const Problem& problem, const ExprbSettings& settings);

// Fills in the run's counts, and its remark with the calls of each engine.
void readExprbCounts(void* memory, Run& run);

}  // namespace exprb::bench
