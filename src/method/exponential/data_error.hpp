#pragma once

#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

// Estimates the error that comes from replacing the data by polynomials in time.
class DataError {
 public:
  DataError(LinearisedProblem& problem, const StepForcing& data) : problem_(problem), data_(data) {}

  // For the data as last expanded. other_error is about what the step will err by for other
  // reasons. as_vector stays null if there is no error.
  ErrorEstimate estimate(double other_error, Vector& as_vector);

 private:
  double weight() const;
  bool looksRough() const;

  LinearisedProblem& problem_;
  const StepForcing& data_;
  int rough_attempts_left_ = 0;
};

}  // namespace exprb
