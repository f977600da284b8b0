#include "driver/derivative_output.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "driver/control/time_rounding.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

// Three more than the highest derivative, so that even that one is a cubic.
constexpr std::size_t kDegree = 8;
// The points close in on t by this factor at a time, down to a 2^-32 part of the step,
constexpr double kNarrowing = 4;
constexpr int kMaxNarrowings = 16;
// or to this many shortest steps, where the rounding of their times begins to show.
constexpr double kNarrowestInShortestSteps = 1e4;
// Differentiation magnifies the rounding of the states by about twice the degree squared, and they
// have a few roundings each. A slope with less noise than the second constant needs no help.
constexpr double kMagnifiedRounding = 1e3 * kEpsilon;
constexpr double kHarmlessNoise = 1e-8;
constexpr double kPi = 3.14159265358979323846;

using Coefficients = std::array<double, kDegree + 1>;
using States = std::array<N_Vector, kDegree + 1>;

// The weight of the value at point j in the coefficient of T_m. Points ascend from -1 to 1.
double transformEntry(std::size_t m, std::size_t j) {
  const auto halved = [](std::size_t i) { return i == 0 || i == kDegree ? 0.5 : 1.0; };
  const double angle = kPi * static_cast<double>(m * (kDegree - j)) / kDegree;
  return 2.0 / kDegree * halved(m) * halved(j) * std::cos(angle);
}

// The k-th derivatives at x of all T_m, from T_(m+1) = 2 x T_m - T_(m-1).
Coefficients basisDerivatives(double x, int derivative) {
  Coefficients values{};
  for (int k = 0; k <= derivative; ++k) {
    const Coefficients lower = values;
    values[0] = k == 0 ? 1 : 0;
    values[1] = x * values[0] + k * lower[0];
    for (std::size_t m = 1; m < kDegree; ++m) {
      values[m + 1] = 2 * (x * values[m] + k * lower[m]) - values[m - 1];
    }
  }
  return values;
}

// out = the sum over m of factors[m] times the coefficient of T_m.
void combineCoefficients(const VectorSpace& space, const Coefficients& factors,
                         const States& states, N_Vector out) {
  Coefficients weights{};
  for (std::size_t j = 0; j <= kDegree; ++j) {
    for (std::size_t m = 0; m <= kDegree; ++m) weights[j] += factors[m] * transformEntry(m, j);
  }
  space.combine(weights.data(), states, out);
}

// Whether the last two coefficients, one odd and one even, are within the tolerance.
bool isResolved(Trajectory& trajectory, const States& states, N_Vector work) {
  for (const std::size_t m : {kDegree - 1, kDegree}) {
    Coefficients factors{};
    factors[m] = 1;
    combineCoefficients(trajectory.space(), factors, states, work);
    if (trajectory.space().norm(work, trajectory.weights()) > 1) return false;
  }
  return true;
}

void sample(Trajectory& trajectory, double from, double to, const States& states) {
  Coefficients times{};
  for (std::size_t j = 0; j <= kDegree; ++j) {
    times[j] = from + (to - from) * (1 - std::cos(kPi * static_cast<double>(j) / kDegree)) / 2;
  }
  trajectory.statesAt(times, states);
}

// Over a very short step the states differ mostly by rounding. Then y' from the equation is the
// better slope, unless stiffness has put it even further off than that rounding explains.
void preferExactSlope(Trajectory& trajectory, double t, double width, const Tolerances& tolerances,
                      N_Vector slope) {
  VectorSpace& space = trajectory.space();
  N_Vector weights = trajectory.weights();
  const double size = space.norm(slope, weights);
  const double noise =
      kMagnifiedRounding * (space.norm(trajectory.state(), weights) + std::abs(t) * size) / width;
  if (noise < kHarmlessNoise * size) return;
  const Vector y = space.borrow();
  const Vector exact = space.borrow();
  trajectory.stateAt(t, y);
  try {
    trajectory.derivative(t, y, tolerances, exact);
  } catch (const Failure& failure) {
    if (failure.code() != ARK_BAD_K) throw;
    return;  // The equation needs a derivative of the data that is not offered.
  }
  space.linearSum(1, exact, -1, slope, y);
  if (space.norm(y, weights) <= noise) space.copy(exact, slope);
}

}  // namespace

void differentiateOutput(Trajectory& trajectory, double t, int derivative,
                         const Tolerances& tolerances, N_Vector out) {
  std::array<Vector, kDegree + 1> storage;
  States states{};
  for (std::size_t j = 0; j <= kDegree; ++j) states[j] = storage[j] = trajectory.space().borrow();

  double from = trajectory.startTime();
  double to = trajectory.endTime();
  sample(trajectory, from, to, states);
  for (int i = 0; i < kMaxNarrowings && !isResolved(trajectory, states, out); ++i) {
    if (std::abs(to - from) < kNarrowestInShortestSteps * shortestStep(t)) break;
    from = t + (from - t) / kNarrowing;
    to = t + (to - t) / kNarrowing;
    sample(trajectory, from, to, states);
  }

  const double x = std::clamp(2 * (t - from) / (to - from) - 1, -1.0, 1.0);
  Coefficients factors = basisDerivatives(x, derivative);
  for (double& factor : factors) factor *= std::pow(2 / (to - from), derivative);
  combineCoefficients(trajectory.space(), factors, states, out);
  if (derivative == 1) preferExactSlope(trajectory, t, std::abs(to - from), tolerances, out);
}

}  // namespace exprb
