#pragma once

#include "method/exponential/collocation/convergence_test.hpp"
#include "method/exponential/collocation/jacobian_renewal.hpp"
#include "method/exponential/collocation/node_choice.hpp"
#include "method/exponential/collocation/node_history.hpp"
#include "method/exponential/collocation/step_nodes.hpp"
#include "method/exponential/kink_weight.hpp"

namespace exprb {

// The default method: collocation for M x' = L x + G, where G = f - L x becomes one polynomial
// through a few new nodes, the start of the step and the latest old nodes. Sweeps solve for the new
// nodes. What they converge to depends on L only through the error of that fit, so L may be old.
// See docs/method.md.
class Collocation final : public StageSolver {
 public:
  explicit Collocation(LinearisedProblem& problem);

  ErrorEstimate solve(const StepGoal& goal, StepDetails& details) override;
  bool samplesData() const override { return false; }
  N_Vector increment() const override { return is_solved_ ? nodes_.end().x : nullptr; }
  N_Vector localError() const override { return local_error_; }
  double maxGrowth() const override { return max_growth_; }
  void incrementsAt(Span<const PhiOutput> outputs) override { nodes_.incrementsAt(outputs); }
  void interpolate(double theta, N_Vector x) const override;
  void defectAt(double theta, N_Vector x, N_Vector out) override;
  double usualDefect() const override { return usual_defect_; }
  bool isBetweenSwitches() const override { return is_linear_ && choice_.hasMetKink(); }

 private:
  void updateHistory();
  bool startIsUnchanged();
  void lineariseAtStart();
  ConvergenceTest solveWith(Scheme scheme);
  void placeNodes();
  bool predictionIsClose() const;
  void predict();
  ConvergenceTest sweep();
  ErrorEstimate errorOfFit();

  LinearisedProblem& problem_;
  VectorSpace& space_;
  NodeHistory history_;
  NodeChoice choice_;
  JacobianRenewal renewal_;
  KinkWeight kink_weight_;

  // The start that the history belongs to.
  double start_time_ = 0;
  double start_defect_ = 0;  // Bounds the forcingNorm() of f less the slope there.

  // The last attempt.
  StepGoal goal_;
  StepInterval interval_;
  Scheme scheme_ = Scheme::kMultistep;
  std::size_t suitable_nodes_ = 0;  // In the history.
  NodeSet old_;
  Vector start_value_;  // f at the start, for the scheme without old nodes.
  StepNodes nodes_;
  bool has_new_jacobian_ = false;
  bool is_in_attempt_ = false;
  bool is_linear_ = false;
  bool is_solved_ = false;
  int sweeps_ = 0;
  double work_before_ = 0;
  double last_fit_error_ = 0;
  double end_defect_ = 0;
  double usual_defect_ = 0;
  double max_growth_ = kInfinity;
  Vector local_error_;
};

}  // namespace exprb
