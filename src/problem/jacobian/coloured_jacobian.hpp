#pragma once

#include <vector>

#include "problem/jacobian/differences.hpp"

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// A Jacobian by differences on a known pattern. Columns that share no row get one colour and move
// together, so a band of width b costs 2b evaluations at any size.
class ColouredJacobian {
 public:
  explicit ColouredJacobian(const SparseMatrix& pattern);

  // Takes the whole band around the pattern instead. False if that is no more, or far more.
  bool widenToBand();

  // Adds f'(y) to target. value is f(y).
  void addTo(VectorSpace& space, Differences& differences, StateFunction f, N_Vector value,
             SparseMatrix& target) const;

 private:
  SparseMatrix rows_of_column_;
  std::vector<std::vector<Index>> columns_of_colour_;
};

}  // namespace exprb
