#pragma once

#include <vector>

#include "benchmark/wide/catalogue.hpp"

namespace exprb::bench {

// Where each term of a problem's Jacobian goes in each kind of matrix. A user's code knows this
// from its mesh, so it is worked out before any run is timed.
struct Layouts {
  // The model is the problem's, or its linear part.
  Layouts(const WideProblem& problem, const Model& laid_out);

  const Model& model;

  std::vector<Index> dense;   // Empty for a large problem.
  std::vector<Index> band;    // Empty for a wide band.
  std::vector<Index> sparse;  // By columns.
  std::vector<Index> blocks;  // The diagonal blocks by columns; all else goes one past their end.
  Index half_bandwidth = 0;

  // The pattern's transpose, and so the pattern by columns. Its values are the mass matrix's.
  RowMatrix columns;
};

}  // namespace exprb::bench
