#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace exprb {

// Minimises |A x - b| for one tall matrix of full rank, stored by columns, and many b.
class LeastSquares {
 public:
  // Room for the tallest matrix, so that a solve allocates nothing.
  using Column = std::array<double, 320>;

  LeastSquares(std::vector<double> matrix, std::size_t columns);

  // Returns x, and replaces b by A x - b.
  Column solve(Column& b) const;
  // Returns (A^T A)^-1 c.
  Column solveNormalEquations(Column c) const;

 private:
  std::vector<double> matrix_;
  std::vector<double> factors_;
  std::vector<double> reflections_;
};

}  // namespace exprb
