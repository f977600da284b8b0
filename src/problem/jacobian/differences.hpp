#pragma once

#include <cmath>

#include "linalg/vector/vector_space.hpp"
#include "support/function_ref.hpp"

namespace exprb {

using StateFunction = FunctionRef<void(N_Vector y, N_Vector out)>;

// Derivatives of a function of the state, by differences at one point. Increments follow the error
// weights, so that each unknown moves in proportion to its own scale.
class Differences {
 public:
  explicit Differences(VectorSpace& space) : space_(space) {}

  void moveTo(N_Vector y, N_Vector weights);
  // Lets increments also follow the change in a step, which matters where y is near zero.
  void allowFor(double step, N_Vector slope);

  // Positive increments for a second-order formula, so that concentrations stay positive.
  void increments(N_Vector out);
  // out = f'(y) increment, to second order. value is f(y).
  void alongIncrement(StateFunction f, N_Vector value, N_Vector increment, N_Vector out);

  // out = f'(y) v for any v; of first order unless the tolerance is tight.
  // size is the weighted norm of v, or 0 if that is not known.
  void product(StateFunction f, N_Vector value, N_Vector v, double size, N_Vector out);
  bool central();
  double noise();

  // Whether the claimed derivative differs from f's by more than differences can err, and by
  // enough to matter in a step. Newton's method forgives that; an exponential step loses its order.
  bool contradicts(StateFunction f, N_Vector value, StateFunction claimed, double step);

 private:
  double scale();
  void roughen(N_Vector increment);
  void changeAlong(StateFunction f, N_Vector value, double distance, N_Vector v, N_Vector out);

  VectorSpace& space_;
  N_Vector y_ = nullptr;
  N_Vector weights_ = nullptr;
  N_Vector slope_ = nullptr;
  double step_ = 0;
  double scale_ = 0;  // Of y in the weighted norm; 0 until needed.
};

// When to compare a Jacobian with differences again: now and then, and once steps are far longer.
class AuditSchedule {
 public:
  bool due(double step) {
    constexpr int kStepsBetween = 20;
    if (++since_ < kStepsBetween && std::abs(step) < 10 * audited_step_) return false;
    since_ = 0;
    audited_step_ = std::abs(step);
    return true;
  }

 private:
  int since_ = 0;
  double audited_step_ = 0;
};

}  // namespace exprb
