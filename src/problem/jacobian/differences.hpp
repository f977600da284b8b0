#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "problem/jacobian/domain.hpp"
#include "support/limits.hpp"

namespace exprb {

// What a method needs of its Jacobian. A table's order rests on it. An iteration only converges
// faster with a better one.
enum class Accuracy { kForOrder, kForConvergence };

// Derivatives of a function of the state, by difference quotients at one point y. Each unknown
// moves by a small part d of its scale, in a direction that stays inside the function's domain.
//
// A quotient of order p has the truncation error d^p. Rounding gives f an error of eps |J| |y|,
// so in a step k it gives k J the error eps k |J| / d. The standard d balances the two.
class Differences {
 public:
  // A relative error of the Jacobian that the iteration of a step removes at no cost.
  static constexpr double kHarmlessError = 1e-3;
  // Tests take an increment this many times as long. It then crosses the stairs of a function that
  // rounds the increment away, and any kink that a column or product may cross in its direction.
  static constexpr double kMargin = 16;

  // A function, and its value at y.
  struct Function {
    StateFunction at;
    N_Vector value;
  };
  struct Increment {
    double relative;  // d
    double error;     // Of the quotients, relative: as measured, or as may be tolerated.
    int order = 1;
  };
  // What the quotients make: nothing but tests, the columns of a matrix, or each product with J.
  enum class Use { kTests, kColumns, kProducts };

  Differences(VectorSpace& space, const Domain& domain) : space_(space), domain_(domain) {}

  // slope, which may be null, lets the scales follow the change in a step where y is near zero.
  void moveTo(N_Vector y, N_Vector weights, double step, N_Vector slope, Accuracy accuracy);
  VectorSpace& space() const { return space_; }
  N_Vector point() const { return y_; }
  N_Vector weights() const { return weights_; }
  double step() const { return step_; }
  Accuracy accuracy() const { return accuracy_; }

  // The positive increment of each unknown, for the columns of a Jacobian.
  void columnIncrements(N_Vector out);
  // out = f'(y) increment. Entries of increment change their sign where the domain demands it.
  // False if no choice of signs was inside.
  bool along(const Function& f, N_Vector increment, N_Vector out);
  [[noreturn]] void failOutsideDomain() const;

  // out = f'(y) v for any v. size is the weighted norm of v, or 0 if that is not known.
  void product(const Function& f, N_Vector v, double size, N_Vector out);
  // The error of a product, relative to |J| |v|.
  double noise();
  // In the units of support/cost_model.hpp.
  double productCost();
  // Whether each product is tested for values that are not finite. On a device or under MPI that
  // would cost a reduction, so there it is done once in an update.
  bool testsEachProduct() const;

  // Finds |J| |y| for the standard increments, at this and later points.
  void measureStiffness(StateFunction derivative);
  // Whether f's terms of the largest size in each row are linear, as a test has found.
  void setNearlyLinear(bool is_so) { is_nearly_linear_ = is_so; }
  // The standard increment suits an f that is smooth and exact to rounding. Any other f gets a
  // fitted one.
  Increment standardIncrement(Use use);
  Increment increment(Use use);
  bool isFitted() const { return fitted_.has_value(); }
  void setFitted(const std::optional<Increment>& increment) { fitted_ = increment; }

  // out = f(y + distance v) - f(y), or false outside the domain. Without test, values that are
  // not finite pass.
  bool change(const Function& f, double distance, N_Vector v, N_Vector out, bool test = true);
  // The same for an increment whose signs are free.
  bool changeInside(const Function& f, N_Vector increment, N_Vector out);
  // Stays the same for as long as that function chooses the signs by the same rule.
  int side() const { return side_; }

  // About factor times the scales for this use, with uneven entries that differ from call to call.
  Vector unevenDirection(double factor, Use use = Use::kTests);

 private:
  // Rules for the sign of an increment, in the order in which they are tried.
  enum Side { kUp, kDown, kTowardsZero, kTowardsMiddle, kSides };

  double stateNorm();
  void scales(double factor, Use use, N_Vector out);
  double nextRandom();
  void makeUneven(N_Vector v);
  void orient(int side, N_Vector increment);
  bool plainProduct(const Function& f, double distance, int order, N_Vector v, N_Vector out);
  bool oneSidedProduct(const Function& f, double distance, N_Vector v, N_Vector out);
  double roundingInStep() const;
  double oneSidedIncrement() const;

  VectorSpace& space_;
  const Domain& domain_;
  N_Vector y_ = nullptr;
  N_Vector weights_ = nullptr;
  N_Vector slope_ = nullptr;
  double step_ = 0;
  Accuracy accuracy_ = Accuracy::kForOrder;
  double state_norm_ = 0;      // 0 until needed.
  bool is_near_zero_ = false;  // Whether the change in a step stands in for y there.
  double stiffness_ = 0;       // The norm of |J| |y| over that of y.
  bool is_nearly_linear_ = false;
  std::optional<Increment> fitted_;
  int side_ = kUp;          // The rule that last stayed inside the domain.
  bool near_edge_ = false;  // Whether f has refused a state beside y.
  std::uint32_t random_ = 0;
};

}  // namespace exprb
