#include "problem/jacobian/jacobian_audit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace exprb {
namespace {

constexpr double kHarmlessError = Differences::kHarmlessError;
// The error of a quotient is only estimated, so a gap must exceed it by this factor.
constexpr double kSafety = 10;
constexpr double kLongestIncrement = 1.0 / 64;

// The length of a test for quotients of this increment. A long one needs no margin against stairs.
double testIncrement(double relative) {
  constexpr double kLongerThanStairs = 1.6e-5;
  const double with_margin = std::min(Differences::kMargin * relative, kLongerThanStairs);
  return std::min(std::max(with_margin, 2 * relative), kLongestIncrement);
}

}  // namespace

bool JacobianAudit::beginUpdate() {
  // An error that did not matter in the audited step may do so in one this many times as long.
  constexpr double kLongerStep = 10;
  ++update_;
  has_fitted_ = false;
  const bool was_singular = std::exchange(is_singular_, false);
  if (!was_singular) singular_state_.reset();
  const double step = differences_.step();
  auditing_ = was_singular || update_ >= next_audit_ || update_ == next_return_ ||
              step >= kLongerStep * audited_step_;
  if (auditing_) {
    next_audit_ = update_ + kUpdatesBetweenAudits;
    audited_step_ = step;
  }
  return auditing_ && update_ >= next_return_;
}

bool JacobianAudit::appliesRemedy(const Claim& claim, Remedy search_pattern,
                                  Remedy take_next_source) {
  const bool has_differences = claim.use != Use::kTests;
  if (is_singular_) return false;
  if (claim.use == Use::kColumns || (claim.use == Use::kProducts && auditing_)) {
    differences_.measureStiffness(claim.derivative);
  }
  if (!auditing_ && !testIsDue(claim)) return false;
  const Finding finding = test(claim);
  if (finding != Finding::kFits && claim.use == Use::kColumns && search_pattern()) return true;
  const bool fails = finding == Finding::kImprecise || finding == Finding::kMismatch;
  // An audit fits the increments anew, so that they can return to the standard ones.
  const bool refits = has_differences && (fails || (auditing_ && differences_.isFitted()));
  if (refits && !std::exchange(has_fitted_, true) && fitIncrements(claim)) return true;
  if (finding == Finding::kMismatch && refutes(claim) && take_next_source()) {
    if (next_return_ <= update_) {
      next_return_ = update_ + std::exchange(pause_of_source_, 2 * pause_of_source_);
    }
    return true;
  }
  // Tests that keep failing without a remedy come ever more rarely.
  pause_of_tests_ = fails ? std::min<long>(2 * pause_of_tests_ + 1, kUpdatesBetweenAudits) : 0;
  next_test_ = update_ + 1 + pause_of_tests_;
  return false;
}

bool JacobianAudit::excusesState() {
  is_singular_ = true;
  if (singular_state_ != nullptr) return space_.equal(singular_state_, differences_.point());
  singular_state_ = space_.borrow();
  space_.copy(differences_.point(), singular_state_);
  return true;
}

// Between audits, only those errors are sought that a step would not show by converging slowly, or
// that would slow it for good.
bool JacobianAudit::testIsDue(const Claim& claim) {
  if (claim.use == Use::kProducts || claim.has_learnt_pattern) return update_ >= next_test_;
  return hasStiffened(claim);
}

// Whether a row of the Jacobian has outgrown the one that was last tested. A row that is far
// too stiff hardly lets its unknown move, so that a step seems to have converged.
bool JacobianAudit::hasStiffened(const Claim& claim) {
  constexpr double kGrowth = 4;
  if (tested_direction_ == nullptr) return true;
  const Vector image = space_.borrow();
  claim.derivative(tested_direction_, image);
  space_.multiply(image, tested_rows_, image);
  return !(N_VMaxNorm(image) <= kGrowth);
}

// The relative error that a claim may have without being wrong.
double JacobianAudit::ownError(Use use) {
  constexpr double kOfFormula = 1e-8;
  constexpr double kTimesTheTest = 4;  // A quotient of a tame f errs by about its increment.
  if (use == Use::kTests) return kOfFormula;
  return std::min(kTimesTheTest * testIncrement(differences_.increment(use).relative),
                  kHarmlessError);
}

// Errors count in proportion to their row of (1 / k + |J|) s + |f|, for the scales s, so that stiff
// rows do not hide the others. image is J v for a v of this length. It can cancel by chance, so a
// second direction is added.
Vector JacobianAudit::rowSizes(const Claim& claim, Use scales, N_Vector image, double length) {
  const Vector other = differences_.unevenDirection(1, scales);
  Vector sizes = space_.borrow();
  claim.derivative(other, sizes);
  space_.abs(sizes, sizes);
  space_.add(1 / differences_.step(), other, sizes);
  space_.abs(image, other);
  space_.add(1 / length, other, sizes);
  space_.abs(claim.f.value, other);
  space_.add(1, other, sizes);
  return sizes;
}

// The weights for a change of f over this length.
Vector JacobianAudit::rowWeights(N_Vector sizes, double length, N_Vector change) {
  Vector rows = space_.borrow();
  space_.abs(change, rows);
  space_.add(length, sizes, rows);
  space_.invert(rows, rows);
  return rows;
}

// The error estimate of a step cannot see the errors of products, so they must be as linear in v as
// the tolerance needs.
bool JacobianAudit::productsAreLinear(const Function& f) {
  constexpr double kLonger = 2.7;     // No power of two, which would repeat rounding errors.
  constexpr double kLeastRow = 1e-3;  // Of the mean, for a row in which J v cancels by chance.
  N_Vector weights = differences_.weights();
  const Vector v = differences_.unevenDirection(1);
  const Vector image = space_.borrow();
  const Vector error = space_.borrow();
  const double size = space_.norm(v, weights);
  differences_.product(f, v, size, image);
  space_.scale(-1, v, v);
  differences_.product(f, v, size / kLonger, error);
  space_.add(1, image, error);
  const Vector sizes = space_.borrow();
  space_.invert(weights, sizes);
  space_.linearSum(kLeastRow * space_.norm(image, weights), sizes, -1 / differences_.step(), v,
                   sizes);
  return space_.norm(error, rowWeights(sizes, 1, image)) <=
         differences_.standardIncrement(Use::kProducts).error;
}

JacobianAudit::Finding JacobianAudit::test(const Claim& claim) {
  const bool products = claim.use == Use::kProducts;
  // If products do not test their values, the comparison looks for the edge of the domain.
  const bool compares = !products || auditing_ || !differences_.testsEachProduct();
  const Finding finding = compares ? compareWithChange(claim) : Finding::kFits;
  if (finding != Finding::kFits || !products) return finding;
  return productsAreLinear(claim.differenced) ? Finding::kFits : Finding::kImprecise;
}

// Compares J v with f(y + v) - f(y) and, if that leaves a doubt, with the central difference.
JacobianAudit::Finding JacobianAudit::compareWithChange(const Claim& claim) {
  // The product of step and error in J below which a table keeps its order to rounding.
  constexpr double kNegligible = 1e-5;
  constexpr double kSlightCurvature = 1e-3;  // That of a square is about 1.
  constexpr double kRoundings = 30;          // What a sound f may lose.
  const double length = testIncrement(differences_.increment(claim.use).relative);
  const Vector v = differences_.unevenDirection(length, claim.use);
  const Vector gap = space_.borrow();
  if (!differences_.changeInside(claim.f, v, gap)) return Finding::kFits;
  const Vector image = space_.borrow();
  const Vector curvature = space_.borrow();
  if (claim.use == Use::kProducts && !differences_.testsEachProduct()) {
    differences_.change(claim.f, -1, v, curvature);  // For the edge of the domain on that side.
  }
  claim.derivative(v, image);
  const Vector rows = rowWeights(rowSizes(claim, claim.use, image, length), length, gap);
  if (claim.use != Use::kProducts) {
    if (tested_rows_ == nullptr) tested_rows_ = space_.borrow();
    if (tested_direction_ == nullptr) tested_direction_ = space_.borrow();
    space_.copy(rows, tested_rows_);
    space_.copy(v, tested_direction_);
  }
  space_.add(-1, image, gap);
  const double forward_gap = space_.norm(gap, rows);
  const bool precise = claim.use == Use::kTests || forward_gap <= kHarmlessError;
  const Finding unless_mismatch = precise ? Finding::kFits : Finding::kImprecise;
  const double own_error = ownError(claim.use);
  // A table suffers from a missed entry that is far below the truncation error of the others.
  const bool is_strict =
      claim.use == Use::kColumns && differences_.accuracy() == Accuracy::kForOrder;
  const double rounding = kRoundings * kEpsilon / differences_.increment(claim.use).relative;
  const double beyond_doubt = is_strict ? std::min(rounding, own_error) : own_error;
  differences_.setNearlyLinear(forward_gap <= std::max(rounding, kSlightCurvature * length));
  if (forward_gap <= beyond_doubt) return Finding::kFits;

  // The second difference holds the curvature, noise and kinks of f.
  const bool central = differences_.change(claim.f, -1, v, curvature);
  if (!central && !differences_.change(claim.f, 2, v, curvature)) return unless_mismatch;
  space_.add(central ? 1 : -2, gap, curvature);
  space_.add(central ? 1 : -2, image, curvature);
  space_.add(-0.5, curvature, gap);
  const double unexplained = space_.norm(gap, rows) - kSafety * space_.norm(curvature, rows);
  N_Vector weights = differences_.weights();
  if (unexplained > own_error &&
      differences_.step() * space_.norm(gap, weights) > kNegligible * space_.norm(v, weights)) {
    return Finding::kMismatch;
  }
  return precise && is_strict && unexplained > beyond_doubt ? Finding::kDoubtful : unless_mismatch;
}

// Whether the second differences a few increments away from y come near this error. Noise is
// everywhere, while a steep ramp at y looks like noise only there.
bool JacobianAudit::isNoisyBeside(const Function& f, N_Vector increment, N_Vector rows,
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
JacobianAudit::Fit JacobianAudit::bestFit(const Claim& claim) {
  constexpr double kRatio = 4;
  constexpr double kShortest = 1e-10;  // After the margin, rounding alone makes an error of 4e-5.
  constexpr double kUseful = 0.1;      // A larger error says that f is not resolved at all.
  const Increment standard = differences_.standardIncrement(claim.use);
  const Vector v = differences_.unevenDirection(1);
  const Vector moved = space_.borrow();
  const Vector central = space_.borrow();
  const Vector work = space_.borrow();
  const Vector last = space_.borrow();
  claim.derivative(v, work);
  const Vector sizes = rowSizes(claim, Use::kTests, work, 1);
  std::optional<int> last_side;
  Fit best;
  bool may_be_noise = true;
  bool is_standard = true;  // Whether no kink has shown near the standard increment.
  for (double h = kLongestIncrement; h > kShortest; h /= kRatio) {
    space_.scale(h, v, moved);
    if (!differences_.changeInside(claim.f, moved, central)) continue;
    const Vector rows = rowWeights(sizes, h, central);
    const bool follows = std::exchange(last_side, differences_.side()) == differences_.side();
    double spread = kInfinity;
    double error = follows ? 0 : kInfinity;
    if (differences_.change(claim.f, -1, moved, work)) {
      space_.add(1, central, work);
      space_.add(-0.5, work, central);
      spread = space_.norm(work, rows);
      if (spread > kHarmlessError || !follows) error = spread;
    }
    if (follows) {
      space_.linearSum(1, central, -1 / kRatio, last, work);
      error += space_.norm(work, rows) / 2;
    }
    space_.copy(central, last);
    if (spread == kInfinity) spread = error;
    claim.derivative(moved, work);
    space_.add(-1, central, work);
    const double gap = space_.norm(work, rows);

    const bool rises = error > 2 * best.error && error > kUseful * standard.error;
    if (rises && may_be_noise && best.error < kUseful &&
        best.increment->relative > standard.relative) {
      if (isNoisyBeside(claim.f, moved, rows, error)) {
        // The noise that shows here is in the longer quotient too, even if it cancelled there.
        best.error = std::max(best.error, error * h / best.increment->relative);
        return best;
      }
      may_be_noise = false;
    }
    best.least_gap = std::min(best.least_gap, gap);
    if (error < best.error) best = {Increment{h, error}, error, gap, best.least_gap};
    if (h > testIncrement(standard.relative)) continue;
    if (spread > kHarmlessError) {
      is_standard = false;
    } else if (!is_standard) {
      // Beside a kink, the increment keeps the same distance from it as the standard one must.
      const double shorter = h / Differences::kMargin;
      return {Increment{shorter, kEpsilon / shorter}, error, gap, best.least_gap};
    } else if (error <= standard.error) {
      break;
    }
  }
  best.increment.reset();
  return best;
}

// Fits the increments to the noise of f and to the distance of its kinks. True if they have
// changed.
bool JacobianAudit::fitIncrements(const Claim& claim) {
  const Increment before = differences_.increment(claim.use);
  const Function& f = claim.differenced;
  differences_.setFitted(bestFit({f, claim.derivative, claim.use, f}).increment);
  const Increment after = differences_.increment(claim.use);
  return after.relative != before.relative || after.order != before.order;
}

// Whether the claim differs from the slope of f by more than quotients can err at their best
// length, and fits no other length far better. So it passes with the mean slope of stairs, and at a
// kink with the slope of either side.
bool JacobianAudit::refutes(const Claim& claim) {
  const Fit fit = bestFit(claim);
  return fit.gap > kSafety * fit.error + ownError(claim.use) && kSafety * fit.least_gap > fit.gap;
}

}  // namespace exprb
