#pragma once

#include <array>

#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/rough_sweeps.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

// exprb6: collocation at the quarters of the step, solved by sweeps. With S[w] the response to w,
//
//   x_0 = S[q],      x_(n+1) = S[q + P_n],      P_n(theta_j) = R(theta_j, x_n(theta_j)).
//
// R and its slope vanish at the start, so P_0 is made of theta^2 and theta^3 and fitted at 1/2 and
// 1, and the later P_n of theta^2 to theta^5, fitted at all quarters. Where R is not stiff a sweep
// gains two orders, so x_2 has order 6; it is the result of the table "exprb6". Where R is stiff,
// as in nonlinear diffusion, a sweep gains one order. Either way, further sweeps follow for as long
// as the iteration's error is what limits the step.
class SweepSolver final : public StageSolver {
 public:
  explicit SweepSolver(LinearisedProblem& problem) : problem_(problem), space_(problem.space()) {}

  double engineCalls(const StepGoal& /*goal*/) const override { return 3; }
  ErrorEstimate solve(const StepGoal& goal) override;
  Span<const Vector> increments() const override { return x_; }
  N_Vector localError() const override { return change_.back(); }
  double largestRemainder() const override { return largest_remainder_; }
  void forcingOfSolution(Polynomial& forcing) override;

  static constexpr std::size_t kNodes = 4;
  static_assert(kNodes <= kMostIncrements);

 private:
  using AtNodes = std::array<Vector, kNodes>;

  // The sizes of what a sweep did, as norms of increments and the largest over the nodes.
  struct Sweep {
    double undamped = 0;  // The added forcing over a stage's duration.
    double highest = 0;   // The same for that part of it which a fit of one degree less lacks.
    double change = 0;
  };

  void respondToData();
  Sweep sweepOnTwoNodes();
  void evaluateDefects();
  Sweep sweep();
  bool addResponse(Polynomial& forcing, double undamped);
  void solveForWholeForcing();
  void respond(const Polynomial& forcing, AtNodes& x);
  double measureIterationError(const AtNodes& added);
  ErrorEstimate finish(const ErrorEstimate& estimate);
  bool probeForStiffRemainder();
  double predictNextChange(double change_before) const;
  ErrorEstimate convergeIfCheap(double change_before, double fit_error);
  ErrorEstimate convergeFixedStep(double change_before);
  double largestNorm(Span<const N_Vector> vectors, N_Vector weights) const;
  double undampedDefect() const;
  double stageDuration() const;
  double toleranceAt(std::size_t node) const;

  LinearisedProblem& problem_;
  VectorSpace& space_;
  StepGoal goal_;
  AtNodes x_;
  AtNodes fit_;     // P at the nodes.
  AtNodes defect_;  // R - P, and after a sweep what that has added to P.
  AtNodes change_;  // What the last sweep has added to x.
  Sweep last_;
  RoughSweeps rough_;
  double allowed_error_ = 0;         // Of x, if that is more than the engine's tolerance.
  bool remainder_is_stiff_ = false;  // Only fixed steps need to know.
  double largest_remainder_ = 0;
};

}  // namespace exprb
