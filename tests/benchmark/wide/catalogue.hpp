#pragma once

#include <memory>
#include <string>
#include <vector>

#include "benchmark/wide/model.hpp"
#include "benchmark/wide/variation.hpp"

namespace exprb::bench {

// In place of a solver's name: the problem's difference_solver, and no Jacobian function.
inline constexpr const char* kDifferences = "differences";

// M y' = f(t, y) from t = 0, with all that a program needs to know to integrate it.
struct WideProblem {
  std::string name;
  std::string kind;  // In words, for the manual.
  std::unique_ptr<Model> model;
  RowMatrix mass;               // Empty for the identity.
  bool algebraic = false;       // Whether M is singular.
  std::vector<double> id;       // M's diagonal, if M is diagonal with ones and zeros.
  std::vector<double> initial;  // It meets the algebraic equations.
  double end_time = 1;
  std::vector<std::string> solvers;  // Those worth trying, the likeliest winner first.
  std::string difference_solver;     // For a program without a Jacobian; empty if none suits.
  std::vector<std::string> peers;    // Those that apply besides ARKODE's DIRK methods and BDF.
  Index species = 1;                 // The size of the Jacobi preconditioner's blocks.
  int outputs = 1;                   // Evenly spaced in time.

  // atol / rtol. Errors are relative in entries above this size, and absolute over it below.
  double small_value = 1;
  double reference_tolerance = 1e-12;  // For CVODE or IDA.

  Index size() const { return static_cast<Index>(initial.size()); }
  bool hasMass() const { return mass.size() > 0; }

  // The largest of the entries. Infinite if y is not a number, or has another length.
  double errorOf(const std::vector<double>& y, const std::vector<double>& reference) const;
};

// The names in the group "wide" (sixteen kinds), "small" (up to ten equations), "algebraic" or
// "costly" (an f that costs far more than a solve). Empty for any other word.
std::vector<std::string> problemsOf(const std::string& group);

// Of all groups.
std::vector<std::string> wideProblemNames();

WideProblem makeWideProblem(const std::string& name, Instance instance = {});

}  // namespace exprb::bench
