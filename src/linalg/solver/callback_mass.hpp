#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/solver/solver_adapter.hpp"
#include "linalg/solver/solver_definition.hpp"

namespace exprb {

// A mass matrix M(t) behind ARKODE's callbacks. As an operator it is frozen at one time.
class CallbackMass final : public MassOperator {
 public:
  CallbackMass(VectorSpace& space, const MassDefinition& definition, void* const& user_data,
               WorkCounters& counters);

  void freeze(double t, N_Vector weights);
  void solveAt(double t, N_Vector weights, N_Vector b, N_Vector x);
  SUNMatrix matrix() const { return definition_.matrix; }

  void apply(N_Vector x, N_Vector out) override;
  void solve(N_Vector b, N_Vector x) override { solveAt(*frozen_at_, weights_, b, x); }
  const AssembledMatrix* assembled() const override { return readable_ ? &assembled_ : nullptr; }
  double cost() const override;

 private:
  SolverAdapter::Hooks hooks();
  bool isAt(const std::optional<double>& time, double t) const;
  void fill(double t, SUNMatrix matrix);
  void multiply(double t, SUNMatrix matrix, N_Vector x, N_Vector out);
  void refine(N_Vector weights, N_Vector b, N_Vector x);

  VectorSpace& space_;
  const MassDefinition& definition_;
  void* const& user_data_;
  WorkCounters& counters_;
  SolverAdapter adapter_;
  bool readable_;
  SparseMatrix entries_;
  AssembledMatrix assembled_;
  Owned<SUNMatrix> factors_;  // A direct solver overwrites its matrix.
  N_Vector weights_ = nullptr;
  double solve_time_ = 0;
  std::optional<double> frozen_at_;
  std::optional<double> factorised_at_;
  std::optional<double> product_at_;
};

}  // namespace exprb
