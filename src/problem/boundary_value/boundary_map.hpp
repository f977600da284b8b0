#pragma once

#include <vector>

#include "linalg/vector/vector_space.hpp"
#include "problem/problem_definition.hpp"

namespace exprb {

// C or D: carries boundary values into the rows beside the boundary, at a cost that grows with
// the boundary and not with the domain.
class BoundaryMap {
 public:
  BoundaryMap(VectorSpace& space, const std::optional<SparseMatrix>& matrix, ExpRBProductFn product,
              void* const& user_data);

  bool present() const { return product_ != nullptr || !entries_.empty(); }
  // out += weight * (this map) values; values may be null for zero.
  void add(double weight, N_Vector values, N_Vector out) const;

 private:
  VectorSpace& space_;
  std::vector<SparseMatrix::Entry> entries_;
  ExpRBProductFn product_;
  void* const& user_data_;
};

}  // namespace exprb
