#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/matrix/matrix_exchange.hpp"
#include "problem/jacobian/coloured_jacobian.hpp"
#include "problem/jacobian/jacobian_audit.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// The right-hand side explicit_rhs + implicit_rhs, and its Jacobian from the first source that an
// audit does not refute:
//   1. the user's matrix, with differences on its pattern for the explicit part;
//   2. differences on the pattern of the attached matrix, or without one on a pattern that a search
//   finds;
//   3. the user's product or matrix, with differences in each product for the explicit part;
//   4. differences in each product.
// With the last two, a matrix still serves the solver.
// Later audits start again from the first source.
class OdeJacobian final : public LinearOperator {
 public:
  OdeJacobian(VectorSpace& space, const ProblemDefinition& definition, WorkCounters& counters);

  // Evaluates both parts at the point and keeps them; at.f becomes the implicit one. at.y moves
  // into the domain if Domain::evaluate demands it.
  void moveTo(SolvePoint& at);
  // Their sum.
  N_Vector value() const {
    return sum_ != nullptr ? sum_ : implicit_ != nullptr ? implicit_ : explicit_;
  }
  // The same at any point.
  void evaluate(double t, N_Vector y, N_Vector out);

  void update(double step_guess, Accuracy accuracy = Accuracy::kForOrder);
  // About how many calls of f the next update is worth. Factorisations are not included.
  double updateCost() const;
  bool productsCallRhs() const;

  const AssembledMatrix* matrix() const { return readable_ ? &matrix_ : nullptr; }
  SUNMatrix opaqueMatrix() const { return readable_ ? nullptr : user_matrix_.get(); }

  void apply(N_Vector x, N_Vector out) override { applyKnowingNorm(x, 0, out); }
  void applyKnowingNorm(N_Vector x, double norm, N_Vector out) override;
  void revisitPoint() override;
  void revisitPointForSolve() override;
  const AssembledMatrix* assembled() const override;
  SUNMatrix asUsersMatrix() override;
  void countProduct() override { ++counters_.jacobian_products; }
  double cost() const override;
  double noise() const override { return productsCallRhs() ? noise_of_quotient_ : kEpsilon; }

 private:
  enum class Source { kUserMatrix, kPattern, kUserProduct, kDifferences };

  void call(ARKRhsFn f, double t, N_Vector y, N_Vector out, long& count);
  void callBoth(double t, N_Vector y, N_Vector out, long& implicit_count, long& explicit_count);
  void probe(N_Vector y, N_Vector out);
  void probeExplicit(N_Vector y, N_Vector out);

  bool isAvailable(Source source) const;
  Source firstAvailable(Source from) const;
  bool usesUsers() const {
    return source_ == Source::kUserMatrix || source_ == Source::kUserProduct;
  }
  bool usesDifferences() const { return !usesUsers() || explicit_ != nullptr; }
  bool hasMatrixFunction() const { return user_matrix_ != nullptr; }
  bool coloursMatrix() const;
  bool productMayReadSavedData();
  bool callUsersMatrix();
  void fillMatrix();
  bool takeNextSource();
  bool isMended();
  void recordProducts();
  void applyDifferences(N_Vector x, double norm, N_Vector out);
  void applyUsers(N_Vector x, double norm, N_Vector out);

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  const OdeDefinition& ode_;
  WorkCounters& counters_;
  bool readable_ = false;
  Source source_ = Source::kDifferences;
  SolvePoint at_;
  bool last_call_at_point_ = false;  // Of implicit_rhs.
  bool product_set_up_ = false;      // Since that call.
  double last_call_time_ = 0;
  std::optional<bool> product_reads_saved_data_;
  bool product_tested_ = false;
  Vector explicit_;
  Vector implicit_;
  Vector sum_;
  Domain domain_;
  Differences differences_;
  JacobianAudit audit_{differences_};
  double noise_of_quotient_ = kEpsilon;
  double cost_of_quotient_ = 0;
  Owned<SUNMatrix> user_matrix_;  // The attached matrix holds the factors.
  std::optional<ColouredJacobian> coloured_;
  Owned<SUNMatrix> exported_;  // For asUsersMatrix(), if the user has no function.
  MatrixReader reader_{"the Jacobian"};
  SparseMatrix entries_;
  AssembledMatrix matrix_;
};

}  // namespace exprb
