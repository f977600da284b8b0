#include "problem/sampling.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace exprb {
namespace {

constexpr std::size_t kHighestDegree = kMaxForcingTerms - 2;

double evenTime(const StepInterval& interval, int index) {
  return interval.timeAt((index + 0.5) / interval.evenSamples());
}

// The sum of q - first over the evenly spaced samples; null if each term is zero.
Vector sumOfEvenSamples(VectorSpace& space, const StepInterval& interval, TimeSampler q,
                        N_Vector first) {
  Vector sum;
  for (int i = 0; i < interval.evenSamples(); ++i) {
    Vector value = space.borrow();
    q(evenTime(interval, i), value);
    if (sum == nullptr && space.equal(value, first)) continue;
    space.add(-1, first, value);
    if (sum != nullptr) space.add(1, sum, value);
    sum = std::move(value);
  }
  return sum;
}

// Adds the interpolation error at the evenly spaced samples. Each stands for 1/n of the step, and
// the residual for a quarter, so a short pulse counts by its duration.
void addErrorAtEvenSamples(VectorSpace& space, const StepInterval& interval, N_Vector sum,
                           const Polynomial& change, N_Vector residual) {
  const double weight = 4.0 / interval.evenSamples();
  if (sum != nullptr) space.add(weight, sum, residual);
  for (std::size_t m = 0; m < change.size(); ++m) {
    double moment = 0;
    for (int i = 0; i < interval.evenSamples(); ++i) {
      moment += std::pow(interval.thetaOf(evenTime(interval, i)), m);
    }
    space.add(-weight * moment, change[m], residual);
  }
}

// Between the second and third node, or the first and second of few. Over all positions of a kink
// or a jump, this gave the least ratio of the true error to the residual.
double firstCheckPoint(std::size_t degree) { return lobattoPoint(degree > 3 ? 1.45 : 0.6, degree); }

}  // namespace

double lobattoPoint(double index, std::size_t degree) {
  const double sine = std::sin(M_PI / 2 * index / static_cast<double>(degree));
  return sine * sine;
}

std::size_t degreeForTaylor(std::size_t highest, int order) {
  return std::min(kHighestDegree, std::max(highest + 2, static_cast<std::size_t>(order) + 1));
}

void TimeInterpolation::interpolate(const StepInterval& interval, std::size_t degree, TimeSampler q,
                                    N_Vector first, Polynomial& change, Polynomial* residual) {
  // Samples that equal the first to the last bit spare an autonomous problem the others.
  const double early = firstCheckPoint(degree);
  const Vector at_early = space_.borrow();
  const Vector at_late = space_.borrow();
  change.truncate(0);
  q(interval.timeAt(1), change.overwrite(degree));
  const bool same_at_end = space_.equal(change[degree], first);
  if (same_at_end || residual != nullptr) q(interval.timeAt(early), at_early);
  const Vector even = residual != nullptr ? sumOfEvenSamples(space_, interval, q, first) : Vector();
  if (same_at_end && even == nullptr && !has_varied_ && space_.equal(at_early, first)) {
    return change.truncate(0);
  }

  has_varied_ = true;

  std::array<double, kMaxForcingTerms> nodes{interval.positionOf(0)};
  space_.fill(0, change.overwrite(0));
  for (std::size_t i = 1; i <= degree; ++i) {
    const double theta = lobattoPoint(static_cast<double>(i), degree);
    nodes[i] = interval.positionOf(theta);
    if (i < degree) q(interval.timeAt(theta), change.overwrite(i));
    space_.add(-1, first, change[i]);
  }
  change.interpolate({nodes.data(), degree + 1});
  if (residual == nullptr) return;

  q(interval.timeAt(1 - early), at_late);
  for (const auto& [theta, error] : {std::pair<double, N_Vector>(early, at_early),
                                     std::pair<double, N_Vector>(1 - early, at_late)}) {
    space_.add(-1, first, error);
    change.addValue(-1, interval.positionOf(theta), error);
  }
  // The error of smooth data is odd about the middle if the degree is even.
  const double sign = degree % 2 == 0 ? -1 : 1;
  const double w = kWeightOfDifference;
  space_.linearSum((1 + w) / 2, at_early, sign * (1 - w) / 2, at_late, residual->overwrite(0));
  space_.linearSum(-2 * w, at_early, 2 * sign * w, at_late, residual->overwrite(1));
  if (interval.evenSamples() > 0) {
    addErrorAtEvenSamples(space_, interval, even, change, (*residual)[0]);
  }
}

}  // namespace exprb
