#pragma once

#include <array>

#include "support/limits.hpp"

namespace exprb {

// Rounding may leave an error of this part of a projected solution, whatever the matrix.
constexpr double kAttainable = 1e-11;

// Decides when shift-and-invert has converged. Each solve measures the error that belonged to one
// residual. The error after it is the new residual times the largest recent ratio of the two.
// All sizes are in tolerances.
class StoppingTest {
 public:
  // A solve has found this error for a residual of this norm. An infinite error tells nothing.
  void record(double residual, double error);
  // For the present residual. attainable is the error that no iteration can remove.
  bool passes(double residual, double attainable);
  // Whether the estimate has not halved for a few solves, and for many.
  bool slow() const;
  bool stalled() const;

 private:
  static constexpr int kWindow = 5;

  double estimate(double residual) const;

  std::array<double, kWindow> errors_{};  // The latest first.
  int known_ = 0;
  double error_per_residual_ = 0;
  double best_ = kInfinity;
  int solves_since_best_ = 0;
};

}  // namespace exprb
