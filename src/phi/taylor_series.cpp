#include "phi/taylor_series.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phi/substeps.hpp"

namespace exprb {
namespace {

// At this radius the terms of exp(-z) add up to e^2 times their first, and 24 reach rounding.
constexpr double kRadiusOfSubstep = 2;
constexpr double kTermsOfSubstep = 24;
// Terms that need twice as many, or grow this far beyond their sum, belie the radius.
constexpr std::size_t kMostTerms = 48;
constexpr double kMostCancellation = 1e3;
constexpr double kLargestRadius = 256;

double substepsFor(double radius) { return std::max(1.0, std::ceil(radius / kRadiusOfSubstep)); }

}  // namespace

double TaylorSeries::cost(double radius) const {
  if (!(radius <= kLargestRadius) || system_.singular_mass) return kInfinity;
  // The vector operations of a term, and its mass solve, each cost about as much as its product.
  return substepsFor(radius) * kTermsOfSubstep * system_.l->cost() * (system_.mass ? 4 : 3);
}

bool TaylorSeries::solve(const PhiRequest& request, double radius) {
  if (!(radius <= kLargestRadius)) return false;
  const auto count = static_cast<int>(substepsFor(radius));
  return solveInSubsteps(space_, system_, request, count, 0.0,
                         [this](const PhiRequest& substep) { return sum(substep); });
}

bool TaylorSeries::sum(const PhiRequest& request) {
  const Vector term = space_.borrow();
  const Vector next = space_.borrow();
  space_.fill(0, next);
  for (const PhiOutput& output : request.outputs) space_.fill(0, output.x);
  const PhiOutput& last = request.outputs.back();
  double size = 0;
  double sum_of_sizes = 0;
  for (std::size_t j = 0; j < kMostTerms; ++j) {
    if (j > 0) system_.l->apply(term, next);
    if (j < request.forcing.size() && request.forcing[j] != nullptr) {
      space_.add(1, request.forcing[j], next);
    }
    if (system_.mass != nullptr) system_.mass->solve(next, next);
    space_.scale(request.step / static_cast<double>(j + 1), next, term);
    for (const PhiOutput& output : request.outputs) {
      space_.add(std::pow(output.theta, j + 1), term, output.x);
    }
    const double size_before =
        std::exchange(size, std::pow(last.theta, j + 1) * space_.norm(term, system_.weights));
    sum_of_sizes += size;
    if (j >= request.forcing.size() && size + size_before <= kEpsilon * sum_of_sizes) {
      return kEpsilon * sum_of_sizes <= last.tolerance ||
             sum_of_sizes <= kMostCancellation * space_.norm(last.x, system_.weights);
    }
  }
  return false;
}

}  // namespace exprb
