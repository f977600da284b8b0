#pragma once

#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

// Estimates the error that comes from replacing the data by polynomials in time.
//
// What the polynomials leave changes sign between their nodes, so it acts for about a quarter of
// the step, and a stiff mode follows it at once. The residual holds two measures of it (see
// problem/sampling.hpp), and its responses at two times are independent mixtures of the two.
class DataError {
 public:
  explicit DataError(LinearisedProblem& problem) : problem_(problem) {}

  // For the data as last expanded. other_error is about what the step will err by for other
  // reasons. as_vector stays null if there is no error.
  ErrorEstimate estimate(double other_error, Vector& as_vector);

 private:
  double response(double other_error, Vector& as_vector);
  double weight() const;
  bool looksRough() const;

  LinearisedProblem& problem_;
  int rough_attempts_left_ = 0;
};

}  // namespace exprb
