#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/solver/direct_solver.hpp"
#include "linalg/solver/solver_adapter.hpp"

namespace exprb {

// A mass matrix given by its entries. It is factorised only if a solve is asked for, which the
// engines that factorise M - gamma L never do.
class ConstantMass final : public MassOperator {
 public:
  ConstantMass(VectorSpace& space, const SparseMatrix& entries, WorkCounters& counters);

  void apply(N_Vector x, N_Vector out) override;
  void solve(N_Vector b, N_Vector x) override;
  const AssembledMatrix* assembled() const override { return &matrix_; }
  double cost() const override { return matrix_.productCost(); }

 private:
  VectorSpace& space_;
  const SparseMatrix& entries_;
  WorkCounters& counters_;
  AssembledMatrix matrix_;
  std::optional<DirectSolver> direct_;
  std::optional<SolverAdapter> adapter_;
  bool factorised_ = false;
};

}  // namespace exprb
