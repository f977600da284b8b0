#include "phi/taylor_series.hpp"

#include <algorithm>
#include <array>
#include <cmath>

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
  if (!(radius <= kLargestRadius)) return kInfinity;
  // The vector operations of a term, and its mass solve, each cost about as much as its product.
  return substepsFor(radius) * kTermsOfSubstep * system_.l->cost() * (system_.mass ? 4 : 3);
}

bool TaylorSeries::solve(const PhiRequest& request, double radius) {
  if (!(radius <= kLargestRadius)) return false;
  const PhiOutput* previous = nullptr;
  for (const PhiOutput& output : request.outputs) {
    const double start = previous != nullptr ? previous->theta : 0;
    if (previous != nullptr) {
      space_.copy(previous->x, output.x);
    } else {
      space_.fill(0, output.x);
    }
    const double substeps = substepsFor(radius * (output.theta - start));
    const double delta = (output.theta - start) / substeps;
    for (int i = 0; i < static_cast<int>(substeps); ++i) {
      if (!advance(request, start + i * delta, delta, output.x)) return false;
    }
    previous = &output;
  }
  return true;
}

bool TaylorSeries::advance(const PhiRequest& request, double start, double delta, N_Vector x) {
  Vector term = space_.borrow();
  Vector next = space_.borrow();
  space_.copy(x, term);
  double size = space_.norm(x, system_.weights);
  double sum_of_sizes = size;
  for (std::size_t j = 0; j < kMostTerms; ++j) {
    system_.l->apply(term, next);
    // theta^m holds s^j with the coefficient binomial(m, j) start^(m-j) delta^j.
    double coefficient = std::pow(delta, j);
    for (std::size_t m = j; m < request.forcing.size(); ++m) {
      if (request.forcing[m] != nullptr) space_.add(coefficient, request.forcing[m], next);
      coefficient *= start * static_cast<double>(m + 1) / static_cast<double>(m + 1 - j);
    }
    if (system_.mass != nullptr) system_.mass->solve(next, next);
    space_.scale(delta * request.step / static_cast<double>(j + 1), next, term);
    space_.add(1, term, x);
    const double size_before = std::exchange(size, space_.norm(term, system_.weights));
    sum_of_sizes += size;
    if (j >= request.forcing.size() && size + size_before <= kEpsilon * sum_of_sizes) {
      return sum_of_sizes <= kMostCancellation * space_.norm(x, system_.weights);
    }
  }
  return false;
}

}  // namespace exprb
