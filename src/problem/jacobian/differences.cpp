#include "problem/jacobian/differences.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "problem/jacobian/slope_test.hpp"

namespace exprb {
namespace {

// Relative increments. These two balance truncation and rounding at first and second order.
constexpr double kSqrtEpsilon = 1.5e-8;
constexpr double kCbrtEpsilon = 6e-6;
// A column of first order takes a longer one. Its truncation error gives the Jacobian of a nearby
// state, which does no harm, while its rounding error grows with the stiffness.
constexpr double kColumnIncrement = 1e-6;

// Beyond these norms of y, about 1 / rtol, first order would show in the solution.
constexpr double kFirstOrderProductsUpTo = 1e6;
constexpr double kFirstOrderColumnsUpTo = 2e7;

// Tests take an increment this many times as long. It then crosses the stairs of a function that
// rounds the increment away, and any kink that a column or product may cross in its own direction.
constexpr double kMargin = 16;

// A relative error of the Jacobian that the sweeps of a step remove at no cost.
constexpr double kHarmlessError = 1e-3;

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

// out = f(y + distance v) - f(y), or false outside the domain.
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

// The same for an increment whose signs are free.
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

bool Differences::centralProducts() { return fitted_ || scale() > kFirstOrderProductsUpTo; }

double Differences::noise() {
  if (fitted_) return std::max(fitted_->error, kEpsilon / fitted_->relative);
  return kEpsilon / (centralProducts() && !near_edge_ ? kCbrtEpsilon : kSqrtEpsilon);
}

// Testing the values would cost a distributed vector a reduction in each product. There,
// predicts() looks for the edge of the domain.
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
  if (!near_edge_ && plainProduct(f, relativeIncrement(Use::kProducts) * unit, v, out)) return;
  const double first_order = fitted_ ? fitted_->relative : kSqrtEpsilon;
  if (!oneSidedProduct(f, first_order * unit, v, out)) failOutsideDomain();
}

// About factor s. A smooth direction would see little more than the row sums, and those are right
// even in a Jacobian that differences have lumped onto too small a pattern.
Vector Differences::roughDirection(double factor) {
  Vector v = space_.borrow();
  scales(factor, v);
  if (!space_.onHost() && !space_.hasOneArray()) return v;
  double* entries = VectorSpace::data(v);
  for (std::size_t i = 0; i < space_.arrayLength(); ++i) {
    // Multiples of the golden ratio keep any two entries that are near each other far apart.
    constexpr std::uint32_t kGolden = 0x9E3779B9;
    entries[i] *= 0.25 + std::ldexp(1.5, -32) * (phase_ += kGolden);
  }
  return v;
}

// Weights that make an error in image = J v relative to its row of 1 / step + |J|, so that stiff
// rows do not hide the others. The last term covers a row in which J v cancels by chance.
Vector Differences::rowWeights(N_Vector v, N_Vector image) {
  constexpr double kLeastRow = 1e-3;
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

bool Differences::predicts(const Function& f, StateFunction derivative) {
  // An increment that is fitted to noise already crosses the stairs of f.
  const double longer = fitted_ && fitted_->relative > kCbrtEpsilon ? 2 : kMargin;
  const Vector v = roughDirection(
      std::min(longer * relativeIncrement(Use::kColumns), SlopeTest::kLongestIncrement));
  const Vector actual = space_.borrow();
  const Vector error = space_.borrow();
  if (!changeInside(f, v, actual)) return true;
  if (space_.distributed()) change(f, -1, v, error);
  derivative(v, error);
  space_.add(-1, actual, error);
  return space_.norm(error, rowWeights(v, actual)) <= kHarmlessError;
}

bool Differences::productsAreLinear(const Function& f) {
  constexpr double kLonger = 2.7;  // No power of two, which would repeat rounding errors.
  const Vector v = roughDirection(1);
  const Vector image = space_.borrow();
  const Vector error = space_.borrow();
  const Vector opposite = space_.borrow();
  const double size = space_.norm(v, weights_);
  product(f, v, size, image);
  space_.scale(-1, v, opposite);
  product(f, opposite, size / kLonger, error);
  space_.add(1, image, error);
  return space_.norm(error, rowWeights(v, image)) <= standardIncrement(Use::kProducts).error;
}

// Whether the second differences a few increments away from y come near this error. Noise is
// everywhere, while a steep ramp at y looks like noise only there.
bool Differences::isRoughBeside(const Function& f, N_Vector increment, N_Vector rows,
                                double error) {
  constexpr int kFirst = 5;  // Beyond the last, longer increment.
  constexpr int kLast = 10;
  constexpr double kLeastPart = 0.05;
  std::array<Vector, 3> values = {space_.borrow(), space_.borrow(), space_.borrow()};
  for (int k = kFirst; k <= kLast; ++k) {
    std::rotate(values.begin(), values.begin() + 1, values.end());
    if (!change(f, k, increment, values[2])) return false;
    if (k < kFirst + 2) continue;
    space_.add(-2, values[1], values[0]);
    space_.add(1, values[2], values[0]);
    if (space_.norm(values[0], rows) > kLeastPart * error) return true;
  }
  return false;
}

// The error of a central quotient shows in its distance from that of the last, longer increment,
// and at a kink in the spread of the forward and backward ones. As the increment shrinks, curvature
// and kinks make that error fall or stay, and noise makes it rise.
std::optional<Differences::Increment> Differences::bestIncrement(const Function& f,
                                                                 Increment standard) {
  constexpr double kRatio = 4;
  constexpr double kShortest = 1e-10;  // After the margin, rounding alone makes an error of 4e-5.
  constexpr double kUseful = 0.1;      // A larger error says that f is not resolved at all.
  const Vector v = roughDirection(1);
  const Vector moved = space_.borrow();
  const Vector central = space_.borrow();
  const Vector spread = space_.borrow();
  const Vector last = space_.borrow();
  int last_side = kSides;
  Increment best{standard.relative, kInfinity};
  bool may_be_noise = true;
  bool is_standard = true;  // Whether no kink has shown near the standard increment.
  for (double h = SlopeTest::kLongestIncrement; h > kShortest; h /= kRatio) {
    space_.scale(h, v, moved);
    if (!changeInside(f, moved, central)) continue;
    const Vector rows = rowWeights(moved, central);
    const bool follows = std::exchange(last_side, side_) == side_;
    double spread_size = kInfinity;
    double error = follows ? 0 : kInfinity;
    if (change(f, -1, moved, spread)) {
      space_.add(1, central, spread);
      space_.add(-0.5, spread, central);
      spread_size = space_.norm(spread, rows);
      if (spread_size > kHarmlessError || !follows) error = spread_size;
    }
    if (follows) {
      space_.linearSum(1, central, -1 / kRatio, last, spread);
      error += space_.norm(spread, rows) / 2;
    }
    space_.copy(central, last);
    if (spread_size == kInfinity) spread_size = error;

    const bool rises = error > 2 * best.error && error > kUseful * standard.error;
    if (rises && may_be_noise && best.error < kUseful && best.relative > standard.relative) {
      if (isRoughBeside(f, moved, rows, error)) return best;
      may_be_noise = false;
    }
    if (error < best.error) best = {h, error};
    // Beside a kink, the increment keeps the same distance from it as the standard one must.
    if (h <= kMargin * standard.relative && spread_size <= kHarmlessError) {
      if (is_standard && error <= standard.error) return std::nullopt;
      if (!is_standard) return Increment{h / kMargin, kEpsilon * kMargin / h};
    }
    is_standard = is_standard && (h > kMargin * standard.relative || spread_size <= kHarmlessError);
  }
  return std::nullopt;
}

bool Differences::calibrate(const Function& f, Use use) {
  const double before = relativeIncrement(use);
  fitted_ = bestIncrement(f, standardIncrement(use));
  // Central quotients are linear in v even on a kink, where they give the mean of both slopes.
  if (use == Use::kProducts && !centralProducts() && !productsAreLinear(f)) {
    fitted_ = {kMargin * kSqrtEpsilon, kSqrtEpsilon};
  }
  return relativeIncrement(use) != before;
}

bool Differences::refutes(const Function& f, StateFunction claimed) {
  // The gap must exceed the second difference, which holds the curvature, noise and kinks of f.
  constexpr double kSafety = 10;
  constexpr double kRoundingOfChange = 1e-9;
  // The product of step and error in J below which a table keeps its order to rounding.
  constexpr double kNegligible = 1e-5;
  const double length =
      4 * relativeIncrement(Use::kColumns);  // Reaches any kink that a column has crossed.
  const Vector v = roughDirection(length);
  const Vector near = space_.borrow();
  const Vector claim = space_.borrow();
  const Vector second = space_.borrow();
  if (!changeInside(f, v, near)) return false;
  claimed(v, claim);
  space_.linearSum(1, claim, -1, near, second);
  if (step_ * space_.norm(second, weights_) <= kNegligible * space_.norm(v, weights_)) return false;

  if (change(f, -1, v, second)) {
    space_.add(1, near, second);
  } else if (change(f, 2, v, second)) {
    space_.add(-2, near, second);
  } else {
    return false;
  }
  const double uncertainty = kSafety * space_.norm(second, weights_) +
                             kRoundingOfChange * space_.norm(near, weights_) +
                             kSafety * kSafety * kEpsilon * space_.norm(f.value, weights_);
  space_.add(-0.5, second, near);
  space_.add(-1, claim, near);
  if (space_.norm(near, weights_) <= uncertainty) return false;
  space_.scale(1 / length, v, v);
  space_.scale(1 / length, claim, claim);
  return refutesAtAllScales(f, v, claim);
}

// Over a short increment a noisy f can be constant, and so look smooth with another slope.
bool Differences::refutesAtAllScales(const Function& f, N_Vector v, N_Vector claim) {
  SlopeTest test;
  Vector near = space_.borrow();
  Vector far = space_.borrow();
  Vector quotient = space_.borrow();
  Vector last = space_.borrow();
  const Vector work = space_.borrow();
  const auto distance = [&](N_Vector a, N_Vector b) {
    space_.linearSum(1, a, -1, b, work);
    return space_.norm(work, weights_);
  };
  const double rounding = kEpsilon * space_.norm(f.value, weights_);
  int inside = 0;  // How many increments in a row.
  for (double h = SlopeTest::kLongestIncrement; h > kSqrtEpsilon && !test.confirmed(); h /= 2) {
    std::swap(near, far);
    inside = change(f, h, v, near) ? inside + 1 : 0;
    if (inside < 2) continue;
    std::swap(quotient, last);
    space_.linearSum(2 / h, near, -0.5 / h, far, quotient);
    test.add({h, space_.norm(quotient, weights_), distance(quotient, claim),
              inside > 2 ? distance(quotient, last) + rounding / h : kInfinity});
  }
  return test.refuted();
}

bool AuditSchedule::auditDue(double step) {
  constexpr double kLongerStep = 10;
  if (--steps_to_audit_ > 0 && std::abs(step) < kLongerStep * audited_step_) return false;
  steps_to_audit_ = kStepsBetween;
  audited_step_ = std::abs(step);
  return true;
}

void AuditSchedule::postponeAudit() {
  steps_to_audit_ = postponement_;
  postponement_ += postponement_;
  audited_step_ = kInfinity;
}

void AuditSchedule::recordTest(bool in_vain) {
  pause_ = in_vain ? std::min<long>(2 * pause_ + 1, kStepsBetween) : 0;
  steps_to_test_ = pause_;
}

}  // namespace exprb
