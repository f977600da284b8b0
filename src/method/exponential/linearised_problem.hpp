#pragma once

#include <memory>

#include "method/method_settings.hpp"
#include "phi/engine_selector.hpp"
#include "problem/problem.hpp"

namespace exprb {

// The equation of one step, for the increment x = y(t + theta k) - y(t):
//
//   M x' = L x + q(theta) + R(theta, x),   x(0) = 0.
//
// L is the Jacobian at the start, q the polynomial that stands for the data, and R the remainder.
// The "response" to a forcing is the solution of this equation with that forcing for q + R.
class LinearisedProblem {
 public:
  LinearisedProblem(VectorSpace& space, const ProblemDefinition& definition,
                    const MethodSettings& settings, WorkCounters& counters);

  VectorSpace& space() const { return space_; }
  Problem& problem() const { return *problem_; }
  N_Vector state() const { return problem_->point().y; }
  N_Vector weights() const { return system_.weights; }
  const StepInterval& interval() const { return interval_; }
  StepForcing& data() { return data_; }

  void linearise(const SolvePoint& at, double step_guess);
  void expandData(const StepInterval& interval, const ExpansionRule& rule);
  // out = R(theta, x).
  void remainder(double theta, N_Vector x, N_Vector out);
  // The same off the solution's path, where it is no fault of the step if f is not defined.
  bool remainderIfDefined(double theta, N_Vector x, N_Vector out);

  // Weighted norms: of an increment, of y, and roughly of y'.
  double norm(N_Vector x) const { return space_.norm(x, weights()); }
  double stateNorm() const { return state_norm_; }
  double slopeNorm() const { return forcingNorm(problem_->slope()); }

  // Weights in which a forcing w has about the norm that M^-1 w has in the error weights.
  N_Vector forcingWeights() const { return system_.mass != nullptr ? forcing_weights_ : weights(); }
  double forcingNorm(N_Vector forcing) const { return space_.norm(forcing, forcingWeights()); }
  // Bounds the norm of the response where nothing damps it. Fails if the forcing is not finite.
  double undampedResponse(const Polynomial& forcing) const;

  void chooseEngine(const Workload& load, bool can_cut) { engines_.choose(load, can_cut); }
  bool engineRecycles() const { return engines_.recycles(); }
  // The step can no longer be cut, so any engine may help with its output.
  void insistOnAnswers() { engines_.insist(); }
  // Leaves out the terms that are far below the tolerance.
  void respond(const Polynomial& forcing, Span<const PhiOutput> outputs);
  // For a forcing that is known to be finite and to matter.
  void respondToAllTerms(const Polynomial& forcing, Span<const PhiOutput> outputs);

 private:
  using TermSizes = std::array<double, kMaxForcingTerms>;
  TermSizes undampedTerms(const Polynomial& forcing) const;
  void weighMass();

  VectorSpace& space_;
  const MethodSettings& settings_;
  std::unique_ptr<Problem> problem_;
  ShiftedSolver solver_;
  LinearSystem system_;
  EngineSelector engines_;
  StepInterval interval_;
  StepForcing data_;
  Vector forcing_weights_;
  double state_norm_ = 0;
};

// Fails recoverably unless this norm of a value of f is finite.
double requireFiniteRhs(double norm);

}  // namespace exprb
