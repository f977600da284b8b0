#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "problem/jacobian/domain.hpp"
#include "support/limits.hpp"

namespace exprb {

// Derivatives of a function of the state, by difference quotients at one point y. Unknown j has
// the scale s_j = (|y_j| + |y| / w_j) / 2, with the error weights w and their norm, and moves by a
// small part of it, in a direction that stays inside the function's domain.
class Differences {
 public:
  // A function, and its value at y.
  struct Function {
    StateFunction at;
    N_Vector value;
  };

  enum class Use { kColumns, kProducts };

  Differences(VectorSpace& space, const Domain& domain) : space_(space), domain_(domain) {}

  // slope, which may be null, lets the scales follow the change in a step where y is near zero.
  void moveTo(N_Vector y, N_Vector weights, double step, N_Vector slope);
  N_Vector point() const { return y_; }
  // Makes the quotients of columns second order at this point, as refutes() needs them.
  void raiseOrder() { raised_ = true; }

  // The positive increment of each unknown, for the columns of a Jacobian.
  void increments(N_Vector out);
  // out = f'(y) increment. Entries of increment change their sign where the domain demands it.
  // False if no choice of signs was inside.
  bool along(const Function& f, N_Vector increment, N_Vector out);
  [[noreturn]] void failOutsideDomain() const;

  // out = f'(y) v for any v. size is the weighted norm of v, or 0 if that is not known.
  void product(const Function& f, N_Vector v, double size, N_Vector out);
  // The relative error of such a product.
  double noise();

  // Whether a derivative from differences predicts the change of f over a longer increment. If it
  // does not, f has noise or a kink, or the pattern is too small. It costs one evaluation.
  bool predicts(const Function& f, StateFunction derivative);
  // Whether products are as linear in v as the tolerance needs. Columns may have larger errors,
  // because they make one matrix, whose error the remainder of a step takes up.
  bool productsAreLinear(const Function& f);
  // Fits the increments to the noise of f and to the distance of its kinks. True if they changed.
  bool calibrate(const Function& f, Use use);
  bool calibrated() const { return fitted_.has_value(); }

  // Whether the claimed derivative differs from f's by more than differences can err, and by
  // enough to matter in a step. At a kink, the slope of either side passes.
  bool refutes(const Function& f, StateFunction claimed);

 private:
  // Rules for the sign of an increment, in the order in which they are tried.
  enum Side { kUp, kDown, kTowardsZero, kTowardsMiddle, kSides };

  struct Increment {
    double relative;
    double error;  // Of the quotients, relative: as measured, or as may be tolerated.
  };

  double scale();
  Increment standardIncrement(Use use);
  double relativeIncrement(Use use);
  bool centralProducts();
  void scales(double factor, N_Vector out);
  Vector roughDirection(double factor);
  Vector rowWeights(N_Vector v, N_Vector image);
  bool isRoughBeside(const Function& f, N_Vector increment, N_Vector rows, double error);
  std::optional<Increment> bestIncrement(const Function& f, Increment standard);
  bool refutesAtAllScales(const Function& f, N_Vector v, N_Vector claim);

  void orient(int side, N_Vector increment);
  bool change(const Function& f, double distance, N_Vector v, N_Vector out, bool test = true);
  bool changeInside(const Function& f, N_Vector increment, N_Vector out);
  bool plainProduct(const Function& f, double distance, N_Vector v, N_Vector out);
  bool oneSidedProduct(const Function& f, double distance, N_Vector v, N_Vector out);

  VectorSpace& space_;
  const Domain& domain_;
  N_Vector y_ = nullptr;
  N_Vector weights_ = nullptr;
  N_Vector slope_ = nullptr;
  double step_ = 0;
  double scale_ = 0;                 // The weighted norm of y; 0 until needed.
  std::optional<Increment> fitted_;  // Empty: f is smooth and exact to rounding.
  int side_ = kUp;                   // The rule that last stayed inside the domain.
  bool near_edge_ = false;           // Whether f has refused a state beside y.
  bool raised_ = false;
  std::uint32_t phase_ = 0;  // Gives each rough direction other entries.
};

// When to compare a Jacobian with f again. Comparisons that change nothing become rarer.
class AuditSchedule {
 public:
  // For the audit: now and then, and once steps are far longer.
  bool auditDue(double step);
  // After an audit that found a Jacobian wrong. The next one gives it another try.
  void postponeAudit();

  // For the test of differences: in every step, unless it keeps failing without a remedy.
  bool testDue() { return --steps_to_test_ < 0; }
  void recordTest(bool in_vain);

 private:
  static constexpr int kStepsBetween = 20;

  long steps_to_audit_ = 0;
  long postponement_ = kStepsBetween;
  double audited_step_ = 0;
  long steps_to_test_ = 0;
  long pause_ = 0;
};

}  // namespace exprb
