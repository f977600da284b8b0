#pragma once

#include <optional>

#include "linalg/solver/callback_mass.hpp"
#include "linalg/solver/diagonal_mass.hpp"
#include "problem/ode/ode_jacobian.hpp"
#include "problem/problem.hpp"
#include "problem/sampling.hpp"

namespace exprb {

// M(t) y' = f(t, y), where boundary data may hide in f. The forcing is the polynomial through
// q(tau) = f(t + tau, y) with y held fixed, and the remainder is f(t + tau, y + x) - q(tau) - J x.
// A mass matrix that varies is frozen at t, and f becomes M(t) M(t + tau)^-1 f.
class OdeProblem final : public Problem {
 public:
  OdeProblem(VectorSpace& space, const ProblemDefinition& definition, WorkCounters& counters);

  void linearise(const SolvePoint& at, double step_guess, Accuracy accuracy) override;
  N_Vector slope() const override { return forced_ != nullptr ? forced_ : jacobian_.value(); }
  double linearisationCost() const override { return jacobian_.updateCost(); }
  void prepareMass(double t, N_Vector weights) override {
    if (mass_) mass_->freeze(t, weights);
  }
  bool massVaries() const override { return mass_ && ode_.mass.time_dependent; }
  void rhs(double t, N_Vector y, N_Vector out) override;
  void rhsAtPoint(N_Vector out) override { space_.copy(slope(), out); }
  void expand(const StepInterval& interval, const ExpansionRule& rule,
              StepForcing& forcing) override;
  void remainder(double theta, N_Vector x, N_Vector stage, const StepForcing& forcing,
                 N_Vector out) override;
  void resume() override;
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) override;

  LinearOperator& jacobian() override { return jacobian_; }
  MassOperator* mass() override;
  const AssembledMatrix* matrixToFactor() const override { return jacobian_.matrix(); }
  SUNMatrix opaqueJacobian() const override { return jacobian_.opaqueMatrix(); }
  SUNMatrix massMatrix() const override { return mass_ ? mass_->matrix() : nullptr; }
  void* userData() const override { return definition_.user_data; }

 private:
  void evaluate(double t, N_Vector y, N_Vector out);

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  const OdeDefinition& ode_;
  OdeJacobian jacobian_;
  mutable std::optional<CallbackMass> mass_;  // Fills its matrix on demand.
  std::optional<DiagonalMass> id_;
  Vector forced_;  // f with an outer integrator's forcing.
  StepInterval interval_;
  TimeInterpolation interpolation_;
};

}  // namespace exprb
