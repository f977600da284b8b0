#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "problem/jacobian/coloured_jacobian.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// The Jacobian of explicit_rhs + implicit_rhs, from the best source that agrees with them: the
// user's callbacks, with differences for the explicit part; differences on the matrix's pattern;
// or differences in each product. In the last case a matrix still serves the solver.
class OdeJacobian final : public LinearOperator {
 public:
  OdeJacobian(VectorSpace& space, const ProblemDefinition& definition, WorkCounters& counters);

  // Evaluates both parts at the point and keeps them; at.f becomes the implicit one.
  void moveTo(SolvePoint& at);
  // Their sum.
  N_Vector value() const {
    return sum_ != nullptr ? sum_ : implicit_ != nullptr ? implicit_ : explicit_;
  }
  // The same at any point.
  void evaluate(double t, N_Vector y, N_Vector out);

  void update(double step_guess);
  bool productsCallRhs() const;

  const AssembledMatrix* matrix() const { return readable_ ? &matrix_ : nullptr; }
  SUNMatrix opaqueMatrix() const { return readable_ ? nullptr : user_matrix_.get(); }

  void apply(N_Vector x, N_Vector out) override { applyKnowingNorm(x, 0, out); }
  void applyKnowingNorm(N_Vector x, double norm, N_Vector out) override;
  const AssembledMatrix* assembled() const override;
  void countProduct() override { ++counters_.jacobian_products; }
  double cost() const override;
  double noise() const override { return noise_; }

 private:
  enum class Source { kUser, kPattern, kProducts };

  void call(ARKRhsFn f, double t, N_Vector y, N_Vector out, long& count) const;
  void evaluateForDifference(N_Vector y, N_Vector out);
  void fillMatrix();
  void fallBack();
  void applyUsers(N_Vector x, double norm, N_Vector out);
  bool hasUserProduct() const;

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  const OdeDefinition& ode_;
  WorkCounters& counters_;
  bool readable_ = false;
  Source source_ = Source::kProducts;
  SolvePoint at_;
  Vector explicit_;
  Vector implicit_;
  Vector sum_;
  Differences differences_;
  AuditSchedule audits_;
  double noise_ = kEpsilon;
  Owned<SUNMatrix> user_matrix_;  // The attached matrix holds the factors.
  SparseMatrix pattern_;
  std::optional<ColouredJacobian> coloured_;
  SparseMatrix entries_;
  AssembledMatrix matrix_;
};

}  // namespace exprb
