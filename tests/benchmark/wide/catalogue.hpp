#pragma once

#include <memory>
#include <string>
#include <vector>

#include "benchmark/wide/model.hpp"

namespace exprb::bench {

// M y' = f(t, y) from t = 0, with all that a program needs to know to integrate it.
struct WideProblem {
  std::string name;
  std::string kind;  // In words, for the manual.
  std::unique_ptr<Model> model;
  RowMatrix mass;  // Empty for the identity.
  std::vector<double> initial;
  double end_time = 1;
  std::vector<std::string> solvers;  // Those worth trying, the likeliest winner first.
  std::vector<std::string> peers;    // Those that apply besides ARKODE's DIRK methods and BDF.
  Index species = 1;                 // The size of the Jacobi preconditioner's blocks.
  int outputs = 1;                   // Evenly spaced in time.

  // atol / rtol. Errors are relative in entries above this size, and absolute over it below.
  double small_value = 1;

  Index size() const { return static_cast<Index>(initial.size()); }
  bool hasMass() const { return mass.size() > 0; }
};

// The sixteen problems of the race.
std::vector<std::string> wideProblemNames();

// One more, whose f costs far more than a linear solve.
inline constexpr const char* kCostlyProblem = "costly";

// nodes, along each side or branch, replaces the standard mesh unless it is 0.
WideProblem makeWideProblem(const std::string& name, Index nodes = 0);

}  // namespace exprb::bench
