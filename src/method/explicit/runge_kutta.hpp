#pragma once

#include <array>
#include <memory>
#include <vector>

#include "method/explicit/butcher_table.hpp"
#include "method/method_settings.hpp"
#include "method/one_step_method.hpp"
#include "problem/problem.hpp"

namespace exprb {

// An explicit Runge-Kutta method for M(t) y' = f(t, y). With the step k and the slopes
//
//   K_i = M^-1 f(t + c_i k, y + k sum_j a_ij K_j),
//
// the solution is y + k sum_i b_i K_i, and the embedded weights give the error estimate. Output
// inside a step is a Hermite interpolant whose degree, from 1 to 5, suits the order.
class RungeKutta final : public OneStepMethod {
 public:
  // The arguments must outlive it. The definition is an OdeDefinition.
  RungeKutta(VectorSpace& space, const ProblemDefinition& definition,
             const MethodSettings& settings, const ButcherTable& table, WorkCounters& counters);

  void start(double t, N_Vector y, N_Vector weights) override;
  double suggestFirstStep(double t_far) override;
  void prepare(const StepContext& context) override;
  StepReport attempt(double t_end, bool estimate, N_Vector y_end, bool must_complete) override;
  void statesAt(Span<const double> times, Span<const N_Vector> states) override;
  N_Vector localError() const override { return error_; }
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) override;
  const SolvePoint& solvePoint() const override { return problem_ ? problem_->point() : start_; }
  std::optional<StageIndex> stageIndex() const override;

  // The last slope of the last attempt minus its first, in which an unstable mode shows early. A
  // method of one stage compares with the step before.
  void changeOfSlope(N_Vector out) const;
  N_Vector firstSlope() const { return slopes_[0]; }

 private:
  double limitGrowth(const StepReport& report);
  std::optional<double> moveOfShortTravel();
  double step() const { return context_.part * (t_end_ - start_.t); }
  double timeAt(double theta) const;
  void postprocess(const StateHook& hook, std::size_t stage, double t, N_Vector y);
  void evaluateStage(std::size_t stage, N_Vector y);
  void evaluateFirstSlope();
  void sumSlopes(const double* weights, std::size_t count, N_Vector base, N_Vector out);
  void buildInterpolant();
  void raiseDegree();
  void interpolate(double theta, N_Vector out) const;

  VectorSpace& space_;
  const ProblemDefinition& definition_;
  const MethodSettings& settings_;
  const ButcherTable& table_;
  WorkCounters& counters_;
  std::unique_ptr<Problem> problem_;  // Gives y', unless that is just explicit_rhs.

  SolvePoint start_;
  StepContext context_;
  double t_end_ = 0;
  std::vector<Vector> slopes_;
  std::size_t stages_taken_ = 0;
  std::optional<std::size_t> stage_;  // That f or a hook is being called for.
  Vector error_;
  double estimate_ = 0;          // Of the last step that passed the error test,
  double estimated_length_ = 0;  // and its length.
  double move_ = 0;              // Of y in the last attempt, over its size.
  double travel_ = 0;            // The sum of those of the steps so far.
  Vector earlier_slope_;         // For changeOfSlope() with one stage.
  bool has_first_slope_ = false;

  // The slope at the end of the last attempt is one of the stages, or end_slope_, or not known.
  Vector end_slope_;
  Vector* at_end_ = nullptr;
  std::vector<double> factors_;  // Of sumSlopes().
  std::vector<N_Vector> terms_;

  // The interpolant, whose degree is 0 until it is needed.
  int degree_ = 0;
  Vector increment_;
  std::array<Vector, 2> corrections_;
};

}  // namespace exprb
