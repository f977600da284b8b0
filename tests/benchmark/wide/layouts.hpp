#pragma once

#include <vector>

#include "benchmark/wide/catalogue.hpp"

namespace exprb::bench {

// Where each of a sequence of terms goes in the array of each kind of matrix.
struct Places {
  std::vector<Index> dense;   // Empty for a large problem.
  std::vector<Index> band;    // Empty for a wide band.
  std::vector<Index> sparse;  // By columns.
};

// The places of a problem's Jacobian and mass matrix. A user's code knows them from its mesh, so
// they are worked out before any run is timed.
struct Layouts {
  // The model is the problem's, or its linear part.
  Layouts(const WideProblem& problem, const Model& laid_out);

  const Model& model;

  Places jacobian;
  Places mass;
  std::vector<Index> blocks;  // J's diagonal blocks by columns; all else goes one past their end.
  Index half_bandwidth = 0;
  RowMatrix columns;  // The transpose of the pattern of both, and so that pattern by columns.

 private:
  Places placesOf(const std::vector<Position>& positions) const;
};

}  // namespace exprb::bench
