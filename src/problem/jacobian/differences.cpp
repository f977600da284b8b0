#include "problem/jacobian/differences.hpp"

#include <algorithm>
#include <random>

#include "support/limits.hpp"

namespace exprb {
namespace {

constexpr double kFirstOrderIncrement = 1.5e-8;  // The square root of epsilon,
constexpr double kSecondOrderIncrement = 6e-6;   // and its cube root.

}  // namespace

void Differences::moveTo(N_Vector y, N_Vector weights) {
  y_ = y;
  weights_ = weights;
  allowFor(0, nullptr);
}

void Differences::allowFor(double step, N_Vector slope) {
  step_ = step;
  slope_ = slope;
  scale_ = 0;
}

double Differences::scale() {
  if (scale_ == 0) {
    scale_ = std::max(1.0, space_.norm(y_, weights_));
    // A stiff slope overstates the change, so it counts for little.
    const double change =
        slope_ != nullptr ? 1e-2 * std::abs(step_) * space_.norm(slope_, weights_) : 0;
    if (change > scale_) scale_ = std::min(change, std::max(scale_, 1e6));
  }
  return scale_;
}

void Differences::increments(N_Vector out) {
  // Where most of y is zero, the norm understates the scale of the rest.
  const Vector size = space_.borrow();
  N_VAbs(y_, size);
  N_VInv(weights_, out);
  space_.linearSum(kSecondOrderIncrement * scale() / 2, out, kSecondOrderIncrement / 2, size, out);
  // Rounded to what y can really move by.
  space_.add(1, y_, out);
  space_.add(-1, y_, out);
}

void Differences::changeAlong(StateFunction f, N_Vector value, double distance, N_Vector v,
                              N_Vector out) {
  const Vector moved = space_.borrow();
  space_.linearSum(1, y_, distance, v, moved);
  f(moved, out);
  space_.add(-1, value, out);
}

void Differences::alongIncrement(StateFunction f, N_Vector value, N_Vector increment,
                                 N_Vector out) {
  const Vector far = space_.borrow();
  changeAlong(f, value, 1, increment, out);
  changeAlong(f, value, 2, increment, far);
  space_.linearSum(2, out, -0.5, far, out);
}

bool Differences::central() { return scale() > 1e6; }

double Differences::noise() {
  return kEpsilon / (central() ? kSecondOrderIncrement : kFirstOrderIncrement);
}

void Differences::product(StateFunction f, N_Vector value, N_Vector v, double size, N_Vector out) {
  if (size == 0) size = space_.norm(v, weights_);
  if (size == 0) return space_.fill(0, out);
  const double distance =
      (central() ? kSecondOrderIncrement : kFirstOrderIncrement) * scale() / size;
  const Vector moved = space_.borrow();
  space_.linearSum(1, y_, distance, v, moved);
  f(moved, out);
  if (!central()) {
    space_.add(-1, value, out);
    return space_.scale(1 / distance, out, out);
  }
  const Vector behind = space_.borrow();
  space_.linearSum(1, y_, -distance, v, moved);
  f(moved, behind);
  space_.add(-1, behind, out);
  space_.scale(0.5 / distance, out, out);
}

// A smooth direction sees little more than the row sums, and those are right even in a Jacobian
// that differences have lumped onto too small a pattern.
void Differences::roughen(N_Vector increment) {
  if (!space_.onHost() && !space_.addressable()) return;
  double* entries = VectorSpace::data(increment);
  std::minstd_rand random;  // NOLINT(cert-msc*): runs must repeat.
  for (std::size_t i = 0; i < space_.arrayLength(); ++i) {
    entries[i] *= 0.5 + static_cast<double>(random()) / std::minstd_rand::modulus;
  }
  space_.add(1, y_, increment);
  space_.add(-1, y_, increment);
}

bool Differences::contradicts(StateFunction f, N_Vector value, StateFunction claimed, double step) {
  const Vector increment = space_.borrow();
  const Vector near = space_.borrow();
  const Vector other = space_.borrow();
  increments(increment);
  roughen(increment);
  changeAlong(f, value, 1, increment, near);
  changeAlong(f, value, 2, increment, other);
  // Half the second difference holds f's curvature and its rounding noise.
  space_.linearSum(1, near, -0.5, other, other);
  const double doubt = 20 * space_.norm(other, weights_) + 1e-9 * space_.norm(near, weights_) +
                       100 * kEpsilon * space_.norm(value, weights_);
  space_.add(1, other, near);
  claimed(increment, other);
  space_.add(-1, near, other);
  const double gap = space_.norm(other, weights_);
  return gap > doubt && std::abs(step) * gap > 1e-5 * space_.norm(increment, weights_);
}

}  // namespace exprb
