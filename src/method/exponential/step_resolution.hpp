#pragma once

#include <algorithm>

#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

// Keeps steps from passing over what lies between their stages.
//
// Where a problem is nearly linear, an exponential step is exact at any length, and its error
// estimate says nothing about a pulse in the data or a narrow range of y in which f is different.
// Such a step therefore grows only as far as the shape of the solution allows, and samples the
// data and the remainder about as densely as a Runge-Kutta method of order 4 would.
class StepResolution {
 public:
  explicit StepResolution(LinearisedProblem& problem) : problem_(problem) {}

  // At how many evenly spaced times a step of this length is to check its data.
  int dataSamplesFor(double step) const;

  // For the step that has just been solved: by what factor the next may grow, and the error that
  // samples of the remainder between the stages reveal.
  ErrorEstimate inspect(StageSolver& stages, const ErrorEstimate& of_stages);

  // To be told of every attempt.
  void record(double step, double error);

  // The norms of x(1) and of x(1) - 2 x(1/2).
  struct Path {
    double length() const { return std::max(distance, bend); }
    double distance = 0;
    double bend = 0;
  };

 private:
  Path pathOfSolution(Span<const Vector> x) const;
  Path pathOfData() const;
  bool mayHideFeature(const StageSolver& stages, double error, const Path& path) const;
  double sampleRemainder(StageSolver& stages, double wanted_samples);
  double sampleSolution(StageSolver& stages, double from, double to);

  LinearisedProblem& problem_;
  double growth_for_shape_ = kInfinity;  // What the shape of the last solution allows.
  double rejected_ahead_ = 0;            // How far a rejected step went beyond the present point.
  double longest_step_ = kInfinity;      // Finite if the last step was nearly exact.
};

}  // namespace exprb
