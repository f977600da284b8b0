#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/matrix/matrix_exchange.hpp"
#include "linalg/solver/solver_adapter.hpp"
#include "linalg/solver/solver_definition.hpp"

namespace exprb {

// A mass matrix M(t) behind ARKODE's callbacks. As an operator it is frozen at one time. If the
// user gives a product, that defines M, and a matrix beside it only serves the solvers.
class CallbackMass final : public MassOperator {
 public:
  // Callbacks find their time in point.
  CallbackMass(VectorSpace& space, const MassDefinition& definition, void* const& user_data,
               SolvePoint& point, WorkCounters& counters);

  void freeze(double t, N_Vector weights);
  void solveAt(double t, N_Vector weights, N_Vector b, N_Vector x);
  // The user's matrix at the frozen time; null if there is none.
  SUNMatrix matrix();

  void apply(N_Vector x, N_Vector out) override;
  void solve(N_Vector b, N_Vector x) override { solveAt(*frozen_at_, weights_, b, x); }
  const AssembledMatrix* assembled() const override {
    return matrix_is_exact_ ? matrixToFactor() : nullptr;
  }
  const AssembledMatrix* matrixToFactor() const override {
    return readable_ ? &assembled_ : nullptr;
  }
  double cost() const override;

 private:
  SolverAdapter::Hooks hooks();
  bool isAt(const std::optional<double>& time, double t) const;
  void fill(double t);
  void setUpProduct(double t);
  void multiply(double t, N_Vector x, N_Vector out);
  bool matrixEqualsProduct();
  void factorise(double t);
  void refine(N_Vector weights, N_Vector b, N_Vector x);

  VectorSpace& space_;
  const MassDefinition& definition_;
  void* const& user_data_;
  SolvePoint& point_;
  WorkCounters& counters_;
  SolverAdapter adapter_;
  bool readable_;
  bool matrix_is_exact_;
  MatrixReader reader_{"the mass matrix"};
  SparseMatrix entries_;       // At the time of the last fill,
  AssembledMatrix assembled_;  // and at the frozen time.
  Owned<SUNMatrix> factors_;   // A direct solver overwrites its matrix.
  N_Vector weights_ = nullptr;
  double solve_time_ = 0;
  std::optional<double> frozen_at_;
  std::optional<double> filled_at_;
  std::optional<double> factorised_at_;
  std::optional<double> product_at_;
};

}  // namespace exprb
