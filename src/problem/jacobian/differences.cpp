#include "problem/jacobian/differences.hpp"

#include <algorithm>
#include <limits>

#include "linalg/operation_costs.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// Bounds on the standard increments. The lower one leaves room for an f that loses a digit or two,
// and the upper ones, for each order, for an f that curves on a shorter scale than y.
constexpr double kShortestIncrement = 1e-7;
constexpr double kLongestOfFirstOrder = 1e-4;
constexpr double kLongestOfSecondOrder = 1e-3;

// A step changes y by less than y itself, so the relative error of a product may be this many
// times the relative tolerance. That of a matrix may be larger, because the remainder takes it up.
constexpr double kToleranceOfProducts = 0.3;
constexpr double kToleranceOfColumns = 20;

}  // namespace

void Differences::moveTo(N_Vector y, N_Vector weights, double step, N_Vector slope,
                         Accuracy accuracy) {
  y_ = y;
  weights_ = weights;
  step_ = std::abs(step);
  slope_ = slope;
  accuracy_ = accuracy;
  state_norm_ = 0;
  near_edge_ = false;
}

// The weighted norm of y, which is about 1 / rtol. Where y is near zero, its change stands in.
double Differences::stateNorm() {
  // A stiff slope overstates the change in a step, so it counts for little, and only up to a limit.
  constexpr double kWeightOfSlope = 1e-2;
  constexpr double kLargestFromSlope = 1e6;
  if (state_norm_ > 0) return state_norm_;
  state_norm_ = std::max(1.0, space_.norm(y_, weights_));
  is_near_zero_ = false;
  if (slope_ != nullptr && state_norm_ < kLargestFromSlope) {
    const double change = kWeightOfSlope * step_ * space_.norm(slope_, weights_);
    is_near_zero_ = change > state_norm_;
    if (is_near_zero_) state_norm_ = std::min(change, kLargestFromSlope);
  }
  return state_norm_;
}

// Unknown j has the scale (|y_j| + c / w_j) / 2. With c the norm of y, one that is zero moves as
// far as the others, which is best against noise. But kinetics curve on the scale of each species,
// however small, so for a standard column c is as small as rounding allows.
void Differences::scales(double factor, Use use, N_Vector out) {
  constexpr double kSmallestScale = 0.1;
  const double norm = stateNorm();
  const bool is_small = use == Use::kColumns && !fitted_ && !is_near_zero_;
  const double c = is_small ? kSmallestScale * std::sqrt(norm) : norm;
  const Vector size = space_.borrow();
  space_.abs(y_, size);
  space_.invert(weights_, out);
  space_.linearSum(factor * c / 2, out, factor / 2, size, out);
}

// With uneven factors the terms of a row no longer cancel, so their sum shows their size.
void Differences::measureStiffness(StateFunction derivative) {
  const Vector v = space_.borrow();
  const Vector terms = space_.borrow();
  space_.copy(y_, v);
  makeUneven(v);
  derivative(v, terms);
  stiffness_ = space_.norm(terms, weights_) / stateNorm();
}

// Rounding errors are random, so each slow mode of n unknowns takes up 1 / sqrt(n) of them.
double Differences::roundingInStep() const {
  return kEpsilon * std::max(1.0, step_ * stiffness_ / std::sqrt(space_.size()));
}

double Differences::oneSidedIncrement() const {
  if (fitted_) return fitted_->relative;
  return std::clamp(std::sqrt(roundingInStep()), kShortestIncrement, kLongestOfFirstOrder);
}

Differences::Increment Differences::standardIncrement(Use use) {
  const double rounding = roundingInStep();
  const double first = std::clamp(std::sqrt(rounding), kShortestIncrement, kLongestOfFirstOrder);
  const double second = std::min(std::cbrt(rounding), kLongestOfSecondOrder);
  if (use != Use::kProducts) {
    if (use == Use::kColumns && accuracy_ == Accuracy::kForOrder &&
        first > kToleranceOfColumns / stateNorm()) {
      return {second, kHarmlessError, 2};
    }
    // Such columns are the Jacobian of a state nearby. Where a stiff term is not linear, that must
    // be well within the tolerance.
    constexpr double kPartOfTolerance = 0.1;
    const double nearby = std::max(kShortestIncrement, kPartOfTolerance / stateNorm());
    return {is_nearly_linear_ ? first : std::min(first, nearby), kHarmlessError};
  }
  constexpr double kSoundError = 30;  // What a sound f may have, in units of the expected error.
  const double tolerable = std::min(kToleranceOfProducts / stateNorm(), kHarmlessError);
  if (first <= tolerable) return {first, std::max(tolerable, kSoundError * first)};
  return {second, std::max(tolerable, kSoundError * second * second), 2};
}

// A fitted product is central, which keeps it nearly linear in v at any length. A column that
// is lengthened against noise would only gain more of it at second order.
Differences::Increment Differences::increment(Use use) {
  const Increment standard = standardIncrement(use);
  if (!fitted_) return standard;
  const int order_of_columns = fitted_->relative < standard.relative ? standard.order : 1;
  return {fitted_->relative, fitted_->error, use == Use::kProducts ? 2 : order_of_columns};
}

void Differences::columnIncrements(N_Vector out) {
  scales(increment(Use::kColumns).relative, Use::kColumns, out);
}

// Gives the entries their signs by one rule, and rounds them to what y can really move by.
void Differences::orient(int side, N_Vector increment) {
  space_.abs(increment, increment);
  if (side == kDown) space_.scale(-1, increment, increment);
  if (side > kDown && y_->ops->nvcompare != nullptr) {
    const Vector excess = space_.borrow();
    const Vector above = space_.borrow();
    if (side == kTowardsZero) {
      space_.linearSum(1, y_, -2, increment, excess);
    } else {
      space_.scale(-1, y_, excess);
      N_VAddConst(y_, (N_VMin(excess) - N_VMin(y_)) / 2, excess);
    }
    space_.abs(excess, above);
    space_.add(1, above, excess);
    N_VCompare(std::numeric_limits<double>::min(), excess, above);
    space_.multiply(above, increment, above);
    space_.add(-2, above, increment);
  }
  domain_.turnInward(y_, increment);
  space_.add(1, y_, increment);
  space_.add(-1, y_, increment);
}

bool Differences::change(const Function& f, double distance, N_Vector v, N_Vector out, bool test) {
  const Vector moved = space_.borrow();
  space_.linearSum(1, y_, distance, v, moved);
  if (!domain_.keepsConstraints(moved) ||
      !domain_.tryAt(f.at, moved, test ? weights_ : nullptr, out)) {
    near_edge_ = true;
    return false;
  }
  space_.add(-1, f.value, out);
  return true;
}

bool Differences::changeInside(const Function& f, N_Vector increment, N_Vector out) {
  for (int tried = 0; tried < kSides; ++tried, side_ = (side_ + 1) % kSides) {
    orient(side_, increment);
    if (change(f, 1, increment, out)) return true;
  }
  return false;
}

void Differences::failOutsideDomain() const {
  failRecoverably(ARK_REPTD_RHSFUNC_ERR,
                  "%s fails or is not finite on all sides of the solution, where differences probe "
                  "its derivative",
                  domain_.name());
}

// To second order, f'(y) d = 2 (f(y + d) - f(y)) - (f(y + 2 d) - f(y)) / 2.
bool Differences::along(const Function& f, N_Vector increment, N_Vector out) {
  if (!changeInside(f, increment, out)) return false;
  if (this->increment(Use::kColumns).order == 1) return true;
  const Vector far = space_.borrow();
  if (change(f, 2, increment, far)) space_.linearSum(2, out, -0.5, far, out);
  return true;
}

double Differences::noise() {
  if (fitted_) return std::max(fitted_->error, kEpsilon / fitted_->relative);
  return kEpsilon / (near_edge_ ? oneSidedIncrement() : standardIncrement(Use::kProducts).relative);
}

double Differences::productCost() {
  constexpr double kOperations = 3;  // The call, and the sums before and after it.
  const double quotient = kOperations * (cost::callback(space_.size()) + cost::launch(space_));
  return increment(Use::kProducts).order * quotient + cost::reduction(space_);
}

bool Differences::testsEachProduct() const { return cost::reduction(space_) == 0; }

bool Differences::plainProduct(const Function& f, double distance, int order, N_Vector v,
                               N_Vector out) {
  const bool test = testsEachProduct();
  if (!change(f, distance, v, out, test)) return false;
  if (order == 1) {
    space_.scale(1 / distance, out, out);
    return true;
  }
  const Vector behind = space_.borrow();
  if (!change(f, -distance, v, behind, test)) return false;
  space_.linearSum(0.5 / distance, out, -0.5 / distance, behind, out);
  return true;
}

// With u = +-|d v| pointing inward, both y + u and y + u + d v are inside the domain.
bool Differences::oneSidedProduct(const Function& f, double distance, N_Vector v, N_Vector out) {
  const Vector shift = space_.borrow();
  const Vector base = space_.borrow();
  for (int tried = 0; tried < kSides; ++tried, side_ = (side_ + 1) % kSides) {
    // The excess keeps the sum below from changing sign through the rounding of u.
    constexpr double kExcess = 1.5;
    space_.scale(kExcess * distance, v, shift);
    orient(side_, shift);
    if (!change(f, 1, shift, base)) continue;
    space_.add(distance, v, shift);
    if (!change(f, 1, shift, out)) continue;
    space_.linearSum(1 / distance, out, -1 / distance, base, out);
    return true;
  }
  return false;
}

void Differences::product(const Function& f, N_Vector v, double size, N_Vector out) {
  if (size == 0) size = space_.norm(v, weights_);
  // A v that is not finite is no fault of f.
  if (!(size > 0 && size < kInfinity)) return space_.scale(size, v, out);
  const double unit = stateNorm() / size;
  const Increment plain = increment(Use::kProducts);
  if (!near_edge_ && plainProduct(f, plain.relative * unit, plain.order, v, out)) return;
  if (!oneSidedProduct(f, oneSidedIncrement() * unit, v, out)) failOutsideDomain();
}

// From 0 to 1, by the linear congruential generator of Numerical Recipes. An arithmetic sequence
// would not do: second differences cancel on it.
double Differences::nextRandom() {
  random_ = 1664525 * random_ + 1013904223;
  return 0x1p-32 * random_;
}

// Multiplies by factors from 1/4 to 7/4. A vector without an array takes them from the last bits of
// its entries.
void Differences::makeUneven(N_Vector v) {
  if (!space_.onHost() && !space_.hasOneArray()) {
    // Veltkamp's splitting rounds v to 33 bits, once a factor near 1 has stirred the others.
    const Vector rounded = space_.borrow();
    const Vector difference = space_.borrow();
    space_.scale(1 + nextRandom() / 16, v, v);
    space_.scale(0x1p20 + 1, v, rounded);
    space_.linearSum(1, rounded, -1, v, difference);
    space_.add(-1, difference, rounded);
    space_.linearSum(1, v, -1, rounded, difference);
    return space_.add(0.75 * 0x1p33, difference, v);
  }
  double* entries = VectorSpace::data(v);
  for (std::size_t i = 0; i < space_.arrayLength(); ++i) entries[i] *= 0.25 + 1.5 * nextRandom();
}

// A smooth direction would see little more than the row sums, and those are right
// even in a Jacobian that differences have lumped onto too small a pattern.
Vector Differences::unevenDirection(double factor, Use use) {
  Vector v = space_.borrow();
  scales(factor, use, v);
  makeUneven(v);
  return v;
}

}  // namespace exprb
