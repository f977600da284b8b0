#include "phi/krylov/unstable_state.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace exprb {
namespace {

// Slower growth over a step could be rounding in a row sum, and takes thousands of steps to matter.
constexpr double kLeastGrowth = 1e-3;
// A tail of a front falls below this part of the tolerance. A state that passes through zero seldom
// does.
constexpr double kDepthOfTail = 1e-3;
// Both methods are poor where they meet, at the size of the tolerance. This factor moves that place
// further out in the tail, where it no longer sets the speed of the front.
constexpr double kTighter = 0.03;
// The error of the projection is within tolerance in the mean; single entries may have this many.
constexpr double kLargestCorrection = 30;

}  // namespace

// sizes += |factor x|, in tolerances.
void UnstableState::addScaledSize(double factor, N_Vector x, N_Vector sizes) {
  const Vector size = space_.borrow();
  space_.multiply(x, system_.weights, size);
  space_.abs(size, size);
  space_.add(factor, size, sizes);
}

// Overwrites the mask, whose entries are 0 or 1.
void UnstableState::zeroWhere(N_Vector mask, N_Vector x) {
  space_.multiply(mask, x, mask);
  space_.add(-1, mask, x);
}

// Whether a uniform perturbation grows somewhere that the state is far below the tolerance. Where
// the state only changes its sign, |y| has a kink, and diffusion would lift it within the step.
bool UnstableState::present(double step) {
  N_Vector y = system_.solver->point().y;
  if (y == nullptr || system_.singular_mass || y->ops->nvcompare == nullptr) return false;
  const Vector sizes = space_.borrow();
  space_.fill(0, sizes);
  addScaledSize(1, y, sizes);
  if (N_VMin(sizes) >= kDepthOfTail) return false;

  const Vector input = space_.borrow();
  const Vector masses = space_.borrow();
  const Vector decay = space_.borrow();
  space_.fill(1, input);
  space_.fill(1, masses);
  if (system_.mass != nullptr) system_.mass->apply(input, masses);
  system_.l->apply(input, decay);
  space_.linearSum(-step, decay, kLeastGrowth, masses, decay);
  if (N_VMin(decay) >= 0) return false;

  const Vector lift = space_.borrow();
  space_.abs(y, input);
  system_.l->apply(input, lift);
  space_.errorWeights(1, kEpsilon * N_VMaxNorm(masses), masses, masses);  // A row may sum to zero.
  space_.multiply(lift, masses, lift);
  addScaledSize(std::abs(step), lift, sizes);
  N_VCompare(kDepthOfTail, sizes, sizes);
  zeroWhere(sizes, decay);
  return N_VMin(decay) < 0;
}

// Advances x over this range of theta.
void UnstableState::solveLocally(const PhiRequest& request, double from, double to, N_Vector x) {
  const double substeps = std::ceil((to - from) * request.step / (2 * inverse_.gamma()));
  const Vector slope = space_.borrow();
  const Vector increment = space_.borrow();
  for (int j = 0; j < static_cast<int>(substeps); ++j) {
    system_.l->apply(x, slope);
    const double theta = from + (to - from) * (j + 0.5) / substeps;
    for (std::size_t m = 0; m < request.forcing.size(); ++m) {
      if (request.forcing[m] != nullptr) space_.add(std::pow(theta, m), request.forcing[m], slope);
    }
    inverse_.solve(slope, increment);
    space_.add((to - from) * request.step / substeps, increment, x);
  }
}

PhiRequest UnstableState::tighten(const PhiRequest& request) {
  if (std::exchange(attempt_, system_.attempt) != system_.attempt) present_ = present(request.step);
  if (!present_) return request;
  for (std::size_t i = 0; i < request.outputs.size(); ++i) {
    outputs_[i] = request.outputs[i];
    outputs_[i].tolerance *= kTighter;
  }
  PhiRequest tighter = request;
  tighter.outputs = {outputs_.data(), request.outputs.size()};
  return tighter;
}

void UnstableState::protect(const PhiRequest& request) {
  if (!present_) return;
  const Vector local = space_.borrow();
  space_.fill(0, local);
  double reached = 0;
  for (const PhiOutput& output : request.outputs) {
    solveLocally(request, std::exchange(reached, output.theta), output.theta, local);
    replaceTail(output, local);
  }
}

void UnstableState::replaceTail(const PhiOutput& output, N_Vector local) {
  const Vector sizes = space_.borrow();
  space_.linearSum(1, local, -1, output.x, sizes);
  space_.multiply(sizes, system_.weights, sizes);
  space_.abs(sizes, sizes);
  space_.scale(1 / (kLargestCorrection * output.tolerance), sizes, sizes);
  addScaledSize(1 / output.tolerance, system_.solver->point().y, sizes);
  addScaledSize(1 / output.tolerance, local, sizes);
  // A mask, since x + (local - x) would leave the rounding of x, which is far more than local.
  N_VCompare(1, sizes, sizes);
  space_.multiply(sizes, output.x, output.x);
  space_.multiply(sizes, local, sizes);
  space_.linearSum(1, local, -1, sizes, sizes);
  space_.add(1, sizes, output.x);
}

}  // namespace exprb
