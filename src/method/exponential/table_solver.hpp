#pragma once

#include <array>
#include <optional>

#include "method/exponential/data_error.hpp"
#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/stage_solver.hpp"
#include "method/exponential/step_plan.hpp"

namespace exprb {

// The stages of any table, in the order of its StepPlan. With X the response to the data,
//
//   x_i = X(c_i) + k sum_j a_ij(kL) R_j,      x(1) = X(1) + k sum_i b_i(kL) R_i + B,
//
// where B is the paper's term in the boundary's curvature. See docs/method.md.
class TableSolver final : public StageSolver {
 public:
  // correction: the order of the boundary terms; empty if the data are interpolated.
  TableSolver(LinearisedProblem& problem, const MethodSettings& settings,
              std::optional<int> correction);

  ErrorEstimate solve(const StepGoal& goal, StepDetails& details) override;
  bool samplesData() const override { return true; }
  N_Vector increment() const override { return sums_[StepPlan::kUpdate]; }
  N_Vector localError() const override { return sums_[StepPlan::kEstimate]; }
  void incrementsAt(Span<const PhiOutput> outputs) override;
  void interpolate(double theta, N_Vector x) const override;
  void defectAt(double theta, N_Vector x, N_Vector out) override;
  double usualDefect() const override { return largest_remainder_; }

 private:
  bool hasEstimate(const StepGoal& goal) const { return goal.estimate || checks_fixed_steps_; }
  const StepPlan& planFor(const StepGoal& goal) const {
    return hasEstimate(goal) ? plan_with_estimate_ : plan_;
  }
  void expandData();
  ErrorEstimate errorOfStages(StepDetails& details);
  void remainder(double theta, N_Vector x, N_Vector out);
  void runStages();
  void buildForcing(const StepPlan::Call& call, Polynomial& forcing);
  void addRowExcess(const StepPlan::Call& call, Polynomial& forcing);
  void addCurvatureTerm(Span<const PhiOutput> first_outputs);
  void run(const StepPlan::Call& call, const Polynomial& forcing);
  void distribute(Vector response, const std::vector<StepPlan::Destination>& destinations);
  double errorAfterLastStage();
  double iterationErrorAt(double theta, N_Vector x, N_Vector change);

  LinearisedProblem& problem_;
  VectorSpace& space_;
  const Table& table_;
  std::optional<int> correction_;
  bool needs_curvature_;
  bool checks_fixed_steps_;
  StepPlan plan_;
  StepPlan plan_with_estimate_;

  StepGoal goal_;
  StepForcing data_;
  DataError data_error_;
  double last_error_ = 0;  // Of the stages.
  Polynomial fit_;         // What the calls after the first add to the update's forcing.
  Polynomial difference_;  // The forcing whose response is the estimate.
  std::array<Vector, StepPlan::kSums> sums_;  // A stage's turns into its remainder.
  double largest_remainder_ = 0;
};

}  // namespace exprb
