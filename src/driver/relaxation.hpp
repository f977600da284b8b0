#pragma once

#include <exprb/exprb_types.h>

#include <optional>

#include "driver/trajectory.hpp"
#include "support/limits.hpp"

namespace exprb {

// The defaults are ARKODE's.
struct RelaxationSettings {
  ExpRBRelaxFn entropy = nullptr;
  ExpRBRelaxJacFn gradient = nullptr;
  double lower_bound = 0.8;  // Of the factor.
  double upper_bound = 1.2;
  double residual_tolerance = 10 * kEpsilon;
  double relative_tolerance = 4 * kEpsilon;  // This and the next are for the factor.
  double absolute_tolerance = 1e-14;
  int max_iterations = 10;
  int max_failures = 10;        // In one step.
  double failure_ratio = 0.25;  // Shortens the step after one.
};

struct RelaxationCounters {
  long entropy_evals = 0;
  long gradient_evals = 0;
  long failures = 0;
  long bound_failures = 0;
  long solver_failures = 0;
  long iterations = 0;
};

// Makes a step conserve or dissipate an entropy e(y) as the equation does. For the increment d of
// a step from y, Newton's method finds the factor r near 1 with
//
//   e(y + r d) - e(y) = r E,
//
// where E is the integral of e'(y) y' over the step. Gauss' rule with three points gives E for any
// method. Its weights are positive, so E has the sign of the integrand, and is 0 if that is.
class Relaxation {
 public:
  struct Solution {
    double factor = 1;
    double increment_norm = 0;
    // The relaxed end moves along the chord and not along the solution, and so errs by this much.
    double error = 0;
  };

  bool isOn() const { return settings.entropy != nullptr; }
  // For the trajectory's candidate, which ends at t_end. Empty if a shorter step has to be tried.
  std::optional<Solution> solve(Trajectory& trajectory, double t_end, void* user_data);

  RelaxationSettings settings;
  RelaxationCounters counters;

 private:
  double entropy(N_Vector y);
  double entropySlope(VectorSpace& space, N_Vector y, N_Vector direction);
  double expectedChange(Trajectory& trajectory, double t_end, N_Vector slope);
  std::optional<double> findFactor(Trajectory& trajectory, N_Vector increment, double change);

  void* user_data_ = nullptr;
};

}  // namespace exprb
