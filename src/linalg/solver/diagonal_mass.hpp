#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// M = diag(id), where an entry of id is 1 for a differential equation and 0 for an algebraic one.
class DiagonalMass final : public MassOperator {
 public:
  // Copies id. It has entries if the space is known by then to have one array.
  DiagonalMass(VectorSpace& space, N_Vector id, WorkCounters& counters);

  static bool hasOnlyZerosAndOnes(VectorSpace& space, N_Vector id);

  void apply(N_Vector x, N_Vector out) override;
  void solve(N_Vector b, N_Vector x) override;
  const AssembledMatrix* assembled() const override { return matrix_ ? &*matrix_ : nullptr; }
  double cost() const override;

 private:
  VectorSpace& space_;
  WorkCounters& counters_;
  Vector id_;
  bool singular_;
  std::optional<AssembledMatrix> matrix_;
};

}  // namespace exprb
