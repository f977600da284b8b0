#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/matrix/matrix_exchange.hpp"
#include "problem/jacobian/coloured_jacobian.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// The right-hand side explicit_rhs + implicit_rhs, and its Jacobian from the first source that an
// audit does not refute:
//   - the user's matrix or product, with differences for the explicit part;
//   - differences on the pattern of the attached matrix;
//   - differences in each product. A matrix then still serves the solver.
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

  void update(double step_guess);
  bool productsCallRhs() const;

  const AssembledMatrix* matrix() const { return readable_ ? &matrix_ : nullptr; }
  SUNMatrix opaqueMatrix() const { return readable_ ? nullptr : user_matrix_.get(); }

  void apply(N_Vector x, N_Vector out) override { applyKnowingNorm(x, 0, out); }
  void applyKnowingNorm(N_Vector x, double norm, N_Vector out) override;
  void revisitPoint() override;
  const AssembledMatrix* assembled() const override;
  SUNMatrix asUsersMatrix() override;
  void countProduct() override { ++counters_.jacobian_products; }
  double cost() const override;
  double noise() const override { return noise_; }

 private:
  enum class Source { kUser, kPattern, kProducts };

  void call(ARKRhsFn f, double t, N_Vector y, N_Vector out, long& count);
  void callBoth(double t, N_Vector y, N_Vector out, long& implicit_count, long& explicit_count);
  void probe(N_Vector y, N_Vector out);
  void probeExplicit(N_Vector y, N_Vector out);

  Source bestSource() const;
  bool usesDifferences() const { return source_ != Source::kUser || explicit_ != nullptr; }
  bool coloursMatrix() const;
  void callUsersMatrix();
  void fillMatrix();
  void testDifferences(bool recalibrate);
  void audit();
  bool fallBack();
  void applyUsers(N_Vector x, double norm, N_Vector out);

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  const OdeDefinition& ode_;
  WorkCounters& counters_;
  bool readable_ = false;
  Source source_ = Source::kProducts;
  SolvePoint at_;
  bool last_call_at_point_ = false;  // Of implicit_rhs.
  bool product_set_up_ = false;      // Since that call.
  bool product_tested_ = false;
  Vector explicit_;
  Vector implicit_;
  Vector sum_;
  Domain domain_;
  Differences differences_;
  AuditSchedule schedule_;
  double noise_ = kEpsilon;
  Owned<SUNMatrix> user_matrix_;  // The attached matrix holds the factors.
  std::optional<ColouredJacobian> coloured_;
  Owned<SUNMatrix> exported_;  // For asUsersMatrix(), if the user has no function.
  MatrixReader reader_{"the Jacobian"};
  SparseMatrix entries_;
  AssembledMatrix matrix_;
};

}  // namespace exprb
