#include "phi/contour/damping_test.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "phi/spectrum_estimate.hpp"

namespace exprb {
namespace {

using Complex = std::complex<double>;
using Pack = std::array<Complex, kPackLanes>;

// A random vector has 1 / sqrt(size) of its norm in each mode, but by chance, or if the modes are
// far from orthogonal, it can have this much less.
constexpr double kLeastPart = 1e-4;
// So a mode passes if |S| is below about 0.4: at kFastMode, or 20 degrees from the imaginary axis.
constexpr int kMostIterations = 12;

// The first is that of a Butterworth high-pass filter. The others lie a little off the axis, so
// that each counts twice.
Pack polesUpTo(double radius) {
  constexpr double kCorner = 1.5 * kFastMode;
  constexpr double kAngle = 0.3;
  constexpr double kLeastRatio = 16;  // Closer poles would let weakly damped modes pass.
  const double ratio = std::max(kLeastRatio, std::pow(radius / kCorner, 1.0 / (kPackLanes - 1)));
  Pack poles = {std::polar(kCorner, std::atan(1.0))};
  double modulus = kCorner * std::sqrt(ratio);
  for (std::size_t j = 1; j < kPackLanes; ++j, modulus *= ratio) {
    poles[j] = std::polar(modulus, kAngle);
  }
  return poles;
}

// S(z) = 1 + sum_j Re weights_j / (s_j - z).
Pack partialFractions(const Pack& poles) {
  Pack weights;
  for (std::size_t j = 0; j < kPackLanes; ++j) {
    const Complex z = poles[j];
    weights[j] = -2;
    for (std::size_t i = 0; i < kPackLanes; ++i) {
      const Complex zero = i == 0 ? 0 : -poles[i];
      weights[j] *= (z - zero) * (z - std::conj(zero)) /
                    ((i == j ? 1 : z - poles[i]) * (z - std::conj(poles[i])));
    }
  }
  return weights;
}

}  // namespace

DampingTest testDamping(VectorSpace& space, const LinearSystem& system, PoleSolver& solver,
                        double step, double radius) {
  const Pack poles = polesUpTo(radius);
  const Pack weights = partialFractions(poles);
  const Vector x = randomVector(space);
  const Vector product = space.borrow();
  const Vector change = space.borrow();
  double* const entries = VectorSpace::data(x);
  const double* const error_weights = VectorSpace::data(system.weights);
  for (std::size_t i = 0; i < space.size(); ++i) entries[i] /= error_weights[i];

  SweepJob job;
  job.term_count = job.output_count = 1;
  job.terms[0].factor.real.fill(1);
  job.terms[0].factor.imaginary.fill(0);
  job.terms[0].values = VectorSpace::data(system.mass != nullptr ? product : x);
  job.outputs[0].values = VectorSpace::data(change);
  solver.dropFactors();
  const PoleSolver::Costs costs = solver.costs();
  DampingTest test{false, costs.factorise};
  for (int iteration = 0; iteration < kMostIterations && !test.passed; ++iteration) {
    if (system.mass != nullptr) system.mass->apply(x, product);
    for (std::size_t first = 0; first < kPackLanes; first += solver.lanes()) {
      job.pole.assign(1 / step, &poles[first], solver.lanes());
      job.outputs[0].weight.assign(1 / step, &weights[first], solver.lanes());
      job.norm_weights = first == 0 ? error_weights : nullptr;
      solver.sweep(first, job);
    }
    space.add(1, change, x);
    test.work += costs.solve;
    test.passed =
        space.norm(x, system.weights) * std::sqrt(static_cast<double>(space.size())) < kLeastPart;
  }
  solver.dropFactors();
  return test;
}

}  // namespace exprb
