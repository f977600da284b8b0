#pragma once

#include <memory>
#include <optional>

#include "method/method_settings.hpp"
#include "phi/engine_selector.hpp"
#include "problem/problem.hpp"
#include "support/function_ref.hpp"

namespace exprb {

// The equation of one step of length k, for the increment x = y(t + theta k) - y(t):
//
//   M x' = L x + G(theta, x),   x(0) = 0.
//
// L is the Jacobian at some point, and G = f - L x. The "response" to a forcing is the solution of
// this equation with that forcing for G.
class LinearisedProblem {
 public:
  LinearisedProblem(VectorSpace& space, const ProblemDefinition& definition,
                    const MethodSettings& settings, WorkCounters& counters);

  VectorSpace& space() const { return space_; }
  Problem& problem() const { return *problem_; }
  ShiftedSolver& solver() { return solver_; }
  N_Vector state() const { return state_; }
  N_Vector weights() const { return system_.weights; }
  const StepInterval& interval() const { return interval_; }

  // The point that the next attempts start from. The vectors are not copied.
  void start(double t, N_Vector y, N_Vector weights);
  double startTime() const { return start_time_; }
  // Whether M is singular. It is known from the first start on.
  bool isAlgebraic() const { return system_.singular_mass; }
  void beginAttempt(const StepInterval& interval);

  void setJacobianAccuracy(Accuracy accuracy) { accuracy_ = accuracy; }
  // One linearisation serves all attempts from the start in the direction of t_end.
  void lineariseAtStart(double t_end);
  bool isLinearisedAtStart() const { return start_linearised_at_.has_value(); }
  // At a stage, where it also gives rhs().
  void lineariseAt(double theta, N_Vector x, N_Vector value);
  // Whether L stays valid, and saves work, when the user's functions are called elsewhere.
  bool canKeepJacobian() const { return system_.l->assembled() != nullptr; }

  // Sets y to the state of a stage, as the user's hook leaves it. If there is one, returns what it
  // has added.
  Vector stageAt(double theta, N_Vector x, N_Vector y);
  // out = L x + G at a stage. That is f, unless the hook has moved the state that G sees.
  void rhs(double theta, N_Vector x, N_Vector out);

  // Weighted norms: of an increment, and of y.
  double norm(N_Vector x) const { return space_.norm(x, weights()); }
  double stateNorm() const { return state_norm_; }

  // Weights in which a forcing w has about the norm that M^-1 w has in the error weights. If M
  // is singular they leave out its zero rows, and the next three functions bound nothing.
  N_Vector forcingWeights() const { return system_.mass != nullptr ? forcing_weights_ : weights(); }
  double forcingNorm(N_Vector forcing) const { return space_.norm(forcing, forcingWeights()); }
  // Bounds the norm of the response where nothing damps it. Fails if the forcing is not finite.
  double undampedResponse(const Polynomial& forcing) const;
  // The same for each of its terms.
  using TermSizes = std::array<double, kMaxForcingTerms>;
  TermSizes undampedTerms(const Polynomial& forcing) const;

  // For a step that moves y by at most this norm.
  void setEngineTolerance(double move, bool can_cut);
  double engineTolerance() const { return engine_tolerance_; }
  // For about this many calls, the first of which has an answer of at most this norm.
  void chooseEngine(double calls, double answer, bool can_cut);
  EngineKind engine() const { return engines_.kind(); }
  // The step can no longer be cut, so any engine may help with its output.
  void insistOnAnswers() { engines_.insist(); }
  // Leaves out the terms that are far below the tolerance.
  void respond(const Polynomial& forcing, const TermSizes& sizes, Span<const PhiOutput> outputs);
  void respond(const Polynomial& forcing, Span<const PhiOutput> outputs) {
    respond(forcing, undampedTerms(forcing), outputs);
  }
  // For a forcing that is known to be finite and to matter.
  void respondToAllTerms(const Polynomial& forcing, Span<const PhiOutput> outputs);

  // In the units of support/cost_model.hpp: of the engines and of rhs() so far, and of one
  // linearisation.
  double work() const;
  double jacobianWork() const;

 private:
  void subtractProduct(N_Vector x, N_Vector out);
  void linearise(double t, double step_guess);
  void examineMass();
  void weighMass();

  VectorSpace& space_;
  const MethodSettings& settings_;
  std::unique_ptr<Problem> problem_;
  ShiftedSolver solver_;
  LinearSystem system_;
  EngineSelector engines_;

  double start_time_ = 0;
  N_Vector state_ = nullptr;
  double state_norm_ = 0;
  Vector forcing_weights_;
  Vector uneven_;  // Factors of either sign, for those weights.
  StepInterval interval_;
  Accuracy accuracy_ = Accuracy::kForOrder;
  Vector point_;                               // Of the linearisation.
  std::optional<double> start_linearised_at_;  // A time just inside the step.
  double engine_tolerance_ = 0;
  double rhs_calls_ = 0;
};

// Fails recoverably unless this norm of a value of f is finite.
double requireFiniteRhs(double norm);

// False after a recoverable failure. Off the solution's path it is no fault of the step if f is not
// defined.
bool succeeds(FunctionRef<void()> call);

}  // namespace exprb
