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
  // Relative increments that balance truncation and rounding, at first and second order.
  static constexpr double kSqrtEpsilon = 1.5e-8;
  static constexpr double kCbrtEpsilon = 6e-6;
  // Tests take an increment this many times as long. It then crosses the stairs of a function that
  // rounds the increment away, and any kink that a column or product may cross in its direction.
  static constexpr double kMargin = 16;
  // A relative error of the Jacobian that the sweeps of a step remove at no cost.
  static constexpr double kHarmlessError = 1e-3;

  // A function, and its value at y.
  struct Function {
    StateFunction at;
    N_Vector value;
  };
  struct Increment {
    double relative;
    double error;  // Of the quotients, relative: as measured, or as may be tolerated.
  };
  enum class Use { kColumns, kProducts };

  Differences(VectorSpace& space, const Domain& domain) : space_(space), domain_(domain) {}

  // slope, which may be null, lets the scales follow the change in a step where y is near zero.
  void moveTo(N_Vector y, N_Vector weights, double step, N_Vector slope);
  VectorSpace& space() const { return space_; }
  N_Vector point() const { return y_; }
  N_Vector weights() const { return weights_; }
  double step() const { return step_; }

  // The positive increment of each unknown, for the columns of a Jacobian.
  void increments(N_Vector out);
  // out = f'(y) increment. Entries of increment change their sign where the domain demands it.
  // False if no choice of signs was inside.
  bool along(const Function& f, N_Vector increment, N_Vector out);
  // Makes that quotient of second order at this point, as an audit needs it.
  void raiseOrder() { raised_ = true; }
  [[noreturn]] void failOutsideDomain() const;

  // out = f'(y) v for any v. size is the weighted norm of v, or 0 if that is not known.
  void product(const Function& f, N_Vector v, double size, N_Vector out);
  bool centralProducts();
  // The relative error of a product.
  double noise();

  // The standard increment suits an f that is smooth and exact to rounding. Any other f gets a
  // fitted one.
  Increment standardIncrement(Use use);
  const std::optional<Increment>& fitted() const { return fitted_; }
  void setFitted(const std::optional<Increment>& increment) { fitted_ = increment; }
  double relativeIncrement(Use use);
  // Makes products central, with at least this relative increment. 0 undoes it.
  void lengthenProducts(double relative) { lengthened_ = relative; }
  // Whether f has refused a state beside y.
  bool isNearEdge() const { return near_edge_; }

  // out = f(y + distance v) - f(y), or false outside the domain. Without test, values that are
  // not finite pass.
  bool change(const Function& f, double distance, N_Vector v, N_Vector out, bool test = true);
  // The same for an increment whose signs are free.
  bool changeInside(const Function& f, N_Vector increment, N_Vector out);
  // Stays the same for as long as that function chooses the signs by the same rule.
  int side() const { return side_; }

  // About factor s, with uneven entries that differ from call to call.
  Vector roughDirection(double factor);
  // Weights that make an error in image = J v relative to its row of 1 / step + |J|, so that stiff
  // rows do not hide the others.
  Vector rowWeights(N_Vector v, N_Vector image);

 private:
  // Rules for the sign of an increment, in the order in which they are tried.
  enum Side { kUp, kDown, kTowardsZero, kTowardsMiddle, kSides };

  double scale();
  void scales(double factor, N_Vector out);
  void orient(int side, N_Vector increment);
  bool plainProduct(const Function& f, double distance, N_Vector v, N_Vector out);
  bool oneSidedProduct(const Function& f, double distance, N_Vector v, N_Vector out);

  VectorSpace& space_;
  const Domain& domain_;
  N_Vector y_ = nullptr;
  N_Vector weights_ = nullptr;
  N_Vector slope_ = nullptr;
  double step_ = 0;
  double scale_ = 0;  // The weighted norm of y; 0 until needed.
  std::optional<Increment> fitted_;
  double lengthened_ = 0;
  int side_ = kUp;  // The rule that last stayed inside the domain.
  bool near_edge_ = false;
  bool raised_ = false;
  std::uint32_t phase_ = 0;  // Of the rough directions.
};

}  // namespace exprb
