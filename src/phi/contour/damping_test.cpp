#include "phi/contour/damping_test.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "linalg/solver/probe_vector.hpp"

namespace exprb {
namespace {

using Complex = std::complex<double>;
using Pack = std::array<Complex, kPackLanes>;

// A random vector has 1 / sqrt(size) of its norm in each mode, but by chance, or if the modes are
// far from orthogonal, it can have this much less.
constexpr double kLeastPart = 1e-4;
// So a mode passes if |S| is below about 0.4: at kFastMode, or 20 degrees from the imaginary axis.
constexpr int kMostIterations = 12;

// First t, then c of a Butterworth filter. The s_j lie a little off the axis, so each counts twice.
Pack polesFrom(double corner) {
  constexpr double kAngle = 0.3;
  // Closer poles would let weakly damped modes pass, and wider ones would fail real modes.
  constexpr double kRatio = 16;
  Pack poles = {0, std::polar(corner, std::atan(1.0))};
  double modulus = corner * std::sqrt(kRatio);
  for (std::size_t j = 2; j < kPackLanes; ++j, modulus *= kRatio) {
    poles[j] = std::polar(modulus, kAngle);
  }
  poles[0] = modulus;
  return poles;
}

// S(z) = sum_j Re weights_j / (s_j - z).
Pack partialFractions(const Pack& poles) {
  Pack weights;
  for (std::size_t j = 0; j < kPackLanes; ++j) {
    const Complex z = poles[j];
    weights[j] = j == 0 ? z : -2.0 * poles[0] / (poles[0] - z);
    for (std::size_t i = 1; i < kPackLanes; ++i) {
      const Complex zero = i == 1 ? 0 : -poles[i];
      weights[j] *= (z - zero) * (z - std::conj(zero)) /
                    ((i == j ? 1 : z - poles[i]) * (z - std::conj(poles[i])));
    }
  }
  return weights;
}

void testRange(VectorSpace& space, const LinearSystem& system, PoleSolver& solver, double step,
               const Pack& poles, DampingTest& test) {
  const Pack weights = partialFractions(poles);
  const Vector x = randomFactors(space, system.weights);
  const Vector product = space.borrow();
  double* const entries = VectorSpace::data(x);
  const double* const error_weights = VectorSpace::data(system.weights);
  for (std::size_t i = 0; i < space.size(); ++i) entries[i] /= error_weights[i];

  SweepJob job;
  job.term_count = job.output_count = 1;
  job.terms[0].factor.real.fill(1);
  job.terms[0].factor.imaginary.fill(0);
  job.terms[0].values = VectorSpace::data(product);
  job.outputs[0].values = entries;
  const PoleSolver::Costs costs = solver.costs();
  test.work += costs.factorise;
  test.passed = false;
  for (int iteration = 0; iteration < kMostIterations && !test.passed; ++iteration) {
    system.mass != nullptr ? system.mass->apply(x, product) : space.copy(x, product);
    for (std::size_t first = 0; first < kPackLanes; first += solver.lanes()) {
      job.pole.assign(1 / step, &poles[first], solver.lanes());
      job.outputs[0].weight.assign(1 / step, &weights[first], solver.lanes());
      job.norm_weights = first == 0 ? error_weights : nullptr;
      const SweepResult result = solver.sweep(first, job);
      if (first == 0) test.negative_pivots = result.negative_pivots;
    }
    test.work += costs.solve;
    test.passed =
        space.norm(x, system.weights) * std::sqrt(static_cast<double>(space.size())) < kLeastPart;
  }
}

}  // namespace

DampingTest testDamping(VectorSpace& space, const LinearSystem& system, PoleSolver& solver,
                        double step, double radius) {
  DampingTest test{};
  double corner = 1.5 * kFastMode;
  do {
    const Pack poles = polesFrom(corner);
    testRange(space, system, solver, step, poles, test);
    corner = poles[0].real();
  } while (test.passed && corner < radius);
  return test;
}

}  // namespace exprb
