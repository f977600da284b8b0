#pragma once

#include <optional>

#include "linalg/solver/diagonal_mass.hpp"
#include "problem/boundary_value/boundary_forcing.hpp"
#include "problem/boundary_value/ibvp_jacobian.hpp"
#include "problem/boundary_value/time_data.hpp"
#include "problem/problem.hpp"

namespace exprb {

// M U' = A0 U + M (Psi(U) + h) + C g - D e. By default h and g are interpolated in full, and the
// remainder is Psi's alone. With a correction order, h beyond its linear part joins the remainder.
class IbvpProblem final : public Problem {
 public:
  IbvpProblem(VectorSpace& space, const ProblemDefinition& definition, WorkCounters& counters);

  void linearise(const SolvePoint& at, double step_guess, Accuracy accuracy) override;
  N_Vector slope() const override { return slope_; }
  double linearisationCost() const override { return static_cast<double>(reaction_.species()); }
  void beginStep(const StepInterval& interval) override {
    if (boundary_) boundary_->beginStep(interval);
  }
  void rhs(double t, N_Vector y, N_Vector out) override;
  void rhsAtPoint(N_Vector out) override;
  void expand(const StepInterval& interval, const ExpansionRule& rule,
              StepForcing& forcing) override;
  void remainder(double theta, N_Vector x, N_Vector stage, const StepForcing& forcing,
                 N_Vector out) override;
  bool hasConstantData(const StepInterval& interval, int samples) override {
    return !source_.present() && (!boundary_ || boundary_->isConstant(interval, samples));
  }
  bool hasRemainder() const override { return reaction_.present(); }
  bool hasBoundaryTerms() const override { return true; }
  bool boundaryCurvature(N_Vector velocity, N_Vector out) override;
  void rowExcessTerms(std::size_t highest, Polynomial& terms) override;
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) override;

  LinearOperator& jacobian() override { return jacobian_; }
  MassOperator* mass() override { return id_ ? &*id_ : jacobian_.mass(); }
  const AssembledMatrix* matrixToFactor() const override { return jacobian_.assembled(); }
  void* userData() const override { return definition_.user_data; }

 private:
  void addReactionAndSource(double t, N_Vector y, bool times_mass, N_Vector out);
  void addMassTimes(N_Vector x, N_Vector out);
  void multiplyTermsByMass(Polynomial& polynomial);

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  Reaction reaction_;
  IbvpJacobian jacobian_;
  std::optional<DiagonalMass> id_;
  TimeData source_;
  std::optional<BoundaryForcing> boundary_;
  Vector slope_;  // Without - D e.
  StepInterval interval_;
  ExpansionRule rule_;
  Polynomial source_line_;  // The linear part of h's change, under a correction order.
};

}  // namespace exprb
