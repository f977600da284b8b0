#pragma once

#include "linalg/linear_operator.hpp"
#include "linalg/solver/shifted_solver.hpp"
#include "support/span.hpp"

namespace exprb {

// M x' = L x, as linearised at the start of a step.
struct LinearSystem {
  LinearOperator* l = nullptr;
  MassOperator* mass = nullptr;     // Null: the identity.
  ShiftedSolver* solver = nullptr;  // Null: none.
  N_Vector weights = nullptr;       // Of the error norm.
  long version = 0;                 // Changes whenever M or L may have.
  long attempt = 0;                 // Counts the steps, which may share a version.
  bool singular_mass = false;       // There are algebraic equations, so M has no inverse.
};

struct PhiOutput {
  double theta;      // In (0, 1].
  double tolerance;  // For the weighted norm of the error.
  N_Vector x;
};

// The one primitive. With theta = tau / step:
//
//   M dx/dtau = L x + sum_m forcing[m] theta^m,   x(0) = 0.
//
// step may be negative. A null coefficient is zero, and the last is not null. Outputs come by
// increasing theta, and are none of the inputs.
struct PhiRequest {
  double step;
  Span<const N_Vector> forcing;
  Span<const PhiOutput> outputs;
  // An iterating engine gives up once it has counted this much work on the request.
  double budget = kInfinity;
  // It asks for output from a finished step, and must leave nothing that a later step can see.
  bool for_output = false;
  // An engine that cannot reach a tolerance may err by this part of the output instead.
  double last_resort = 0;
};

// What a whole step asks of an engine, for predicting its cost.
struct Workload {
  double step;
  double calls;   // The later ones need fewer digits.
  double digits;  // Decimal digits of the first call's answer that matter.
  // Set by the selector. An engine weighs against these what it must do only once.
  double work_of_run = 0;
  double steps_of_run = 0;
};

// An engine is bound to a VectorSpace and to a LinearSystem whose contents change between steps.
class PhiEngine {
 public:
  virtual ~PhiEngine() = default;

  // Why the engine cannot work on this kind of system, or null if it can.
  virtual const char* refusal() const = 0;

  // For one step, in the units of support/cost_model.hpp. Infinite if this step is beyond the
  // engine. The answer need not be exact once it exceeds limit.
  virtual double predictCost(const Workload& load, double limit) = 0;

  // False if the tolerances were not met; an error at the level of the problem's own rounding,
  // epsilon |step L| |x|, counts as meeting them. Only called after a finite cost was predicted for
  // this system.
  virtual bool solve(const PhiRequest& request) = 0;

  // Another engine takes over: give back borrowed vectors and large arrays.
  virtual void release() {}

  // All that the engine has counted so far, in the units of support/cost_model.hpp.
  double countedWork() const { return counted_work_; }

 protected:
  void countWork(double work) { counted_work_ += work; }

 private:
  double counted_work_ = 0;
};

}  // namespace exprb
