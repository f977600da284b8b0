#include "problem/jacobian/jacobian_audit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "problem/jacobian/slope_test.hpp"

namespace exprb {

bool JacobianAudit::beginStep() {
  // An error that did not matter in the audited step may do so in one this many times as long.
  constexpr double kLongerStep = 10;
  --steps_to_test_;
  auditing_ = --steps_to_audit_ <= 0 || differences_.step() >= kLongerStep * audited_step_;
  if (auditing_) {
    steps_to_audit_ = kStepsBetweenAudits;
    audited_step_ = differences_.step();
  }
  return auditing_;
}

void JacobianAudit::postpone() {
  steps_to_audit_ = postponement_;
  postponement_ += postponement_;
  audited_step_ = kInfinity;
}

bool JacobianAudit::refutes(const Function& f, StateFunction claimed) {
  // The gap must exceed the second difference, which holds the curvature, noise and kinks of f.
  constexpr double kSafety = 10;
  constexpr double kRoundingOfChange = 1e-9;
  // The product of step and error in J below which a table keeps its order to rounding.
  constexpr double kNegligible = 1e-5;
  // Long enough to cross any kink that a column of second order has crossed.
  const double length = 4 * differences_.relativeIncrement(Use::kColumns);
  const Vector v = differences_.roughDirection(length);
  const Vector near = space_.borrow();
  const Vector claim = space_.borrow();
  const Vector second = space_.borrow();
  if (!differences_.changeInside(f, v, near)) return false;
  claimed(v, claim);
  space_.linearSum(1, claim, -1, near, second);
  if (differences_.step() * space_.norm(second, differences_.weights()) <=
      kNegligible * space_.norm(v, differences_.weights()))
    return false;

  if (differences_.change(f, -1, v, second)) {
    space_.add(1, near, second);
  } else if (differences_.change(f, 2, v, second)) {
    space_.add(-2, near, second);
  } else {
    return false;
  }
  const double uncertainty =
      kSafety * space_.norm(second, differences_.weights()) +
      kRoundingOfChange * space_.norm(near, differences_.weights()) +
      kSafety * kSafety * kEpsilon * space_.norm(f.value, differences_.weights());
  space_.add(-0.5, second, near);
  space_.add(-1, claim, near);
  if (space_.norm(near, differences_.weights()) <= uncertainty) return false;
  space_.scale(1 / length, v, v);
  space_.scale(1 / length, claim, claim);
  return refutesAtAllScales(f, v, claim);
}

// Over a short increment a noisy f can be constant, and so look smooth with another slope.
bool JacobianAudit::refutesAtAllScales(const Function& f, N_Vector v, N_Vector claim) {
  SlopeTest test;
  Vector near = space_.borrow();
  Vector far = space_.borrow();
  Vector quotient = space_.borrow();
  Vector last = space_.borrow();
  const Vector work = space_.borrow();
  const auto distance = [&](N_Vector a, N_Vector b) {
    space_.linearSum(1, a, -1, b, work);
    return space_.norm(work, differences_.weights());
  };
  const double rounding = kEpsilon * space_.norm(f.value, differences_.weights());
  int inside = 0;  // How many increments in a row.
  for (double h = SlopeTest::kLongestIncrement; h > Differences::kSqrtEpsilon && !test.confirmed();
       h /= 2) {
    std::swap(near, far);
    inside = differences_.change(f, h, v, near) ? inside + 1 : 0;
    if (inside < 2) continue;
    std::swap(quotient, last);
    space_.linearSum(2 / h, near, -0.5 / h, far, quotient);
    test.add({h, space_.norm(quotient, differences_.weights()), distance(quotient, claim),
              inside > 2 ? distance(quotient, last) + rounding / h : kInfinity});
  }
  return test.refuted();
}

bool JacobianAudit::predicts(const Function& f, StateFunction derivative) {
  const std::optional<Increment>& fitted = differences_.fitted();
  // An increment that is fitted to noise already crosses the stairs of f.
  const double longer =
      fitted && fitted->relative > Differences::kCbrtEpsilon ? 2 : Differences::kMargin;
  const Vector v = differences_.roughDirection(std::min(
      longer * differences_.relativeIncrement(Use::kColumns), SlopeTest::kLongestIncrement));
  const Vector actual = space_.borrow();
  const Vector error = space_.borrow();
  if (!differences_.changeInside(f, v, actual)) return true;
  if (space_.distributed()) differences_.change(f, -1, v, error);
  derivative(v, error);
  space_.add(-1, actual, error);
  return space_.norm(error, differences_.rowWeights(v, actual)) <= Differences::kHarmlessError;
}

// Products must be as linear in v as the tolerance needs. Columns may have larger errors, because
// they make one matrix, whose error the remainder of a step takes up.
bool JacobianAudit::productsAreLinear(const Function& f) {
  constexpr double kLonger = 2.7;  // No power of two, which would repeat rounding errors.
  const Vector v = differences_.roughDirection(1);
  const Vector image = space_.borrow();
  const Vector error = space_.borrow();
  const Vector opposite = space_.borrow();
  const double size = space_.norm(v, differences_.weights());
  differences_.product(f, v, size, image);
  space_.scale(-1, v, opposite);
  differences_.product(f, opposite, size / kLonger, error);
  space_.add(1, image, error);
  return space_.norm(error, differences_.rowWeights(v, image)) <=
         differences_.standardIncrement(Use::kProducts).error;
}

// With the relative increment d, rounding gives J v an error of about eps |J| |v| / d. On a fine
// mesh that can exceed J v itself for a smooth v. The error is random, so in a step k the smooth
// modes of n unknowns take up eps k |J| / (d sqrt(n)) of it. A longer increment keeps that
// tolerable.
void JacobianAudit::lengthenAgainstRounding(const Function& f) {
  // A central quotient errs by d^2, and more if f changes on a smaller scale than y. Stiff rows
  // hide that from the test below, so d^2 stays this far below the tolerable error.
  constexpr double kMarginOfTruncation = 100;
  const Vector v = differences_.roughDirection(1);
  const Vector image = space_.borrow();
  const double size = space_.norm(v, differences_.weights());
  differences_.product(f, v, size, image);
  const double stiffness = differences_.step() * space_.norm(image, differences_.weights()) / size;
  const double tolerable = differences_.standardIncrement(Use::kProducts).error;
  const double longer =
      std::min(kEpsilon * stiffness / (tolerable * std::sqrt(static_cast<double>(space_.size()))),
               std::sqrt(tolerable / kMarginOfTruncation));
  if (!(longer > Differences::kMargin * differences_.relativeIncrement(Use::kProducts))) return;
  differences_.lengthenProducts(longer);
  if (!productsAreLinear(f) || differences_.isNearEdge()) differences_.lengthenProducts(0);
}

// Whether the second differences a few increments away from y come near this error. Noise is
// everywhere, while a steep ramp at y looks like noise only there.
bool JacobianAudit::isRoughBeside(const Function& f, N_Vector increment, N_Vector rows,
                                  double error) {
  constexpr int kFirst = 5;  // Beyond the last, longer increment.
  constexpr int kLast = 10;
  constexpr double kLeastPart = 0.05;  // Rounding errors often cancel by chance.
  std::array<Vector, 3> values = {space_.borrow(), space_.borrow(), space_.borrow()};
  for (int k = kFirst; k <= kLast; ++k) {
    std::rotate(values.begin(), values.begin() + 1, values.end());
    if (!differences_.change(f, k, increment, values[2])) return false;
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
std::optional<Differences::Increment> JacobianAudit::bestIncrement(const Function& f,
                                                                   Increment standard) {
  constexpr double kRatio = 4;
  constexpr double kShortest = 1e-10;  // After the margin, rounding alone makes an error of 4e-5.
  constexpr double kUseful = 0.1;      // A larger error says that f is not resolved at all.
  const Vector v = differences_.roughDirection(1);
  const Vector moved = space_.borrow();
  const Vector central = space_.borrow();
  const Vector spread = space_.borrow();
  const Vector last = space_.borrow();
  std::optional<int> last_side;
  Increment best{standard.relative, kInfinity};
  bool may_be_noise = true;
  bool is_standard = true;  // Whether no kink has shown near the standard increment.
  for (double h = SlopeTest::kLongestIncrement; h > kShortest; h /= kRatio) {
    space_.scale(h, v, moved);
    if (!differences_.changeInside(f, moved, central)) continue;
    const Vector rows = differences_.rowWeights(moved, central);
    const bool follows = std::exchange(last_side, differences_.side()) == differences_.side();
    double spread_size = kInfinity;
    double error = follows ? 0 : kInfinity;
    if (differences_.change(f, -1, moved, spread)) {
      space_.add(1, central, spread);
      space_.add(-0.5, spread, central);
      spread_size = space_.norm(spread, rows);
      if (spread_size > Differences::kHarmlessError || !follows) error = spread_size;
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
    if (h <= Differences::kMargin * standard.relative &&
        spread_size <= Differences::kHarmlessError) {
      if (is_standard && error <= standard.error) return std::nullopt;
      if (!is_standard)
        return Increment{h / Differences::kMargin, kEpsilon * Differences::kMargin / h};
    }
    is_standard = is_standard && (h > Differences::kMargin * standard.relative ||
                                  spread_size <= Differences::kHarmlessError);
  }
  return std::nullopt;
}

// An audit also fits them anew, so that they return to the standard ones.
bool JacobianAudit::adaptIncrements(bool predicted, const Function& f, Use use) {
  const bool products = use == Use::kProducts;
  const bool passed = predicted && (!products || productsAreLinear(f));
  const double before = differences_.relativeIncrement(use);
  if (!passed || auditing_) differences_.lengthenProducts(0);
  if (!passed || (auditing_ && differences_.fitted())) {
    differences_.setFitted(bestIncrement(f, differences_.standardIncrement(use)));
    // Central quotients are linear in v even on a kink, where they give the mean of both slopes.
    if (products && !differences_.centralProducts() && !productsAreLinear(f)) {
      differences_.setFitted(
          Increment{Differences::kMargin * Differences::kSqrtEpsilon, Differences::kSqrtEpsilon});
    }
  }
  if (products && auditing_) lengthenAgainstRounding(f);
  const bool changed = differences_.relativeIncrement(use) != before;
  // Products are tested in every step, since the error estimate cannot see their errors.
  const bool in_vain = !passed && !changed && !products;
  pause_ = in_vain ? std::min<long>(2 * pause_ + 1, kStepsBetweenAudits) : 0;
  steps_to_test_ = pause_;
  return changed;
}

}  // namespace exprb
