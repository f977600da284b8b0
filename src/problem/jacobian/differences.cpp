#include "problem/jacobian/differences.hpp"

#include <algorithm>
#include <limits>

namespace exprb {
namespace {

// A column of first order takes a longer one. Its truncation error gives the Jacobian of a nearby
// state, which does no harm, while its rounding error grows with the stiffness.
constexpr double kColumnIncrement = 1e-6;

// Beyond these norms of y, about 1 / rtol, first order would show in the solution.
constexpr double kFirstOrderProductsUpTo = 1e6;
constexpr double kFirstOrderColumnsUpTo = 2e7;

}  // namespace

void Differences::moveTo(N_Vector y, N_Vector weights, double step, N_Vector slope) {
  y_ = y;
  weights_ = weights;
  step_ = std::abs(step);
  slope_ = slope;
  scale_ = 0;
  near_edge_ = raised_ = false;
}

double Differences::scale() {
  // A stiff slope overstates the change in a step, so it counts for little, and only up to a limit.
  constexpr double kWeightOfSlope = 1e-2;
  if (scale_ > 0) return scale_;
  scale_ = std::max(1.0, space_.norm(y_, weights_));
  if (slope_ != nullptr && scale_ < kFirstOrderProductsUpTo) {
    const double change = kWeightOfSlope * step_ * space_.norm(slope_, weights_);
    if (change > scale_) scale_ = std::min(change, kFirstOrderProductsUpTo);
  }
  return scale_;
}

// out = factor s. Where most of y is zero, the norm alone would understate the scale of the rest.
void Differences::scales(double factor, N_Vector out) {
  const Vector size = space_.borrow();
  space_.abs(y_, size);
  space_.invert(weights_, out);
  space_.linearSum(factor * scale() / 2, out, factor / 2, size, out);
}

Differences::Increment Differences::standardIncrement(Use use) {
  if (use == Use::kColumns) {
    return {scale() > kFirstOrderColumnsUpTo ? kCbrtEpsilon : kColumnIncrement, kHarmlessError};
  }
  // A step changes y by less than y itself, so this error of a product stays within the tolerance.
  constexpr double kPartOfTolerance = 0.3;
  constexpr double kRoundings = 30;  // What a sound f may lose.
  const double relative = scale() > kFirstOrderProductsUpTo ? kCbrtEpsilon : kSqrtEpsilon;
  return {relative,
          std::clamp(kPartOfTolerance / scale(), kRoundings * kEpsilon / relative, kHarmlessError)};
}

double Differences::relativeIncrement(Use use) {
  return (fitted_ ? *fitted_ : standardIncrement(use)).relative;
}

void Differences::increments(N_Vector out) { scales(relativeIncrement(Use::kColumns), out); }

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
  if (!raised_ && (fitted_ || scale() <= kFirstOrderColumnsUpTo)) {
    return changeInside(f, increment, out);
  }
  const Vector far = space_.borrow();
  if (!changeInside(f, increment, out)) return false;
  if (change(f, 2, increment, far)) space_.linearSum(2, out, -0.5, far, out);
  return true;
}

bool Differences::centralProducts() {
  return fitted_ || lengthened_ > 0 || scale() > kFirstOrderProductsUpTo;
}

double Differences::noise() {
  if (fitted_) return std::max(fitted_->error, kEpsilon / fitted_->relative);
  const double rounding =
      kEpsilon / (centralProducts() && !near_edge_ ? kCbrtEpsilon : kSqrtEpsilon);
  return std::max(rounding, lengthened_ * lengthened_);
}

// Testing the values would cost a distributed vector a reduction in each product. There,
// the audit looks for the edge of the domain.
bool Differences::plainProduct(const Function& f, double distance, N_Vector v, N_Vector out) {
  const bool test = !space_.distributed();
  if (!change(f, distance, v, out, test)) return false;
  if (!centralProducts()) {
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
  const double unit = scale() / size;
  const double relative = std::max(relativeIncrement(Use::kProducts), lengthened_);
  if (!near_edge_ && plainProduct(f, relative * unit, v, out)) return;
  const double first_order = fitted_ ? fitted_->relative : kSqrtEpsilon;
  if (!oneSidedProduct(f, first_order * unit, v, out)) failOutsideDomain();
}

// A smooth direction would see little more than the row sums, and those are right
// even in a Jacobian that differences have lumped onto too small a pattern.
Vector Differences::roughDirection(double factor) {
  Vector v = space_.borrow();
  scales(factor, v);
  if (!space_.onHost() && !space_.hasOneArray()) return v;
  double* entries = VectorSpace::data(v);
  for (std::size_t i = 0; i < space_.arrayLength(); ++i) {
    // Factors from 1/4 to 7/4. Multiples of the golden ratio give neighbours very different ones.
    constexpr std::uint32_t kGolden = 0x9E3779B9;
    entries[i] *= 0.25 + 0x1.8p-32 * (phase_ += kGolden);
  }
  return v;
}

Vector Differences::rowWeights(N_Vector v, N_Vector image) {
  constexpr double kLeastRow = 1e-3;  // Of the mean, for a row in which J v cancels by chance.
  Vector rows = space_.borrow();
  const Vector term = space_.borrow();
  space_.abs(image, rows);
  space_.abs(v, term);
  space_.add(1 / step_, term, rows);
  space_.invert(weights_, term);
  space_.add(kLeastRow * space_.norm(image, weights_), term, rows);
  space_.invert(rows, rows);
  return rows;
}

}  // namespace exprb
