#pragma once

#include <algorithm>

#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

// Keeps steps from passing over what lies between their stages.
//
// Where a problem is nearly linear, an exponential step is exact at any length, and its error
// estimate says nothing about a pulse in the data or a narrow range of y in which f is different.
// Such a step therefore grows only as far as the shape of the solution allows, and samples f about
// as densely as a Runge-Kutta method of order 4 would.
class StepResolution {
 public:
  explicit StepResolution(LinearisedProblem& problem) : problem_(problem) {}

  // At how many evenly spaced times a step of this length is to check its data.
  int dataSamplesFor(double step) const;

  struct Finding {
    double error = 0;  // That samples between the stages reveal.
    double max_growth = kInfinity;
  };
  // For the step that has just been solved, with this error.
  Finding inspect(StageSolver& stages, double error, bool is_held_back);

  // To be told of every attempt.
  void record(double step, double error);

  // The norms of x(1) and of x(1) - 2 x(1/2).
  struct Path {
    double length() const { return std::max(distance, bend); }
    double distance = 0;
    double bend = 0;
  };

 private:
  Path pathOfSolution(const StageSolver& stages) const;
  Path pathOfData() const;
  double sampleDefect(StageSolver& stages, int count);
  double sampleSolution(StageSolver& stages, double first, double harmless, double duration);

  LinearisedProblem& problem_;
  double runge_kutta_step_ = kInfinity;  // That the shape of the last solution would need.
  double rejected_ahead_ = 0;            // How far a rejected step went beyond the present point.
  bool is_exact_ = true;                 // The last attempt.
  // Stages that touch the edges of a feature make the steps around it look inexact. So these many
  // after an exact one are sampled too, as is the first of all.
  static constexpr int kStepsThatRememberExact = 2;
  int exact_steps_left_ = 1;
};

}  // namespace exprb
