#include "method/exponential/step_resolution.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace exprb {
namespace {

// A step may be this many times as long as that of a Runge-Kutta method of order 4.
constexpr double kRungeKuttaSteps = 8;
// Such a step checks the data this often, which is eight times in each Runge-Kutta step.
constexpr double kDataSamplesInLongestStep = 64;
constexpr double kMostDataSamples = 100;
// Below these estimates it is not accuracy that limits the step.
constexpr double kExactForData = 1e-3;
constexpr double kExactForRemainder = 0.02;
// With a larger remainder, beside the step's move, a new feature would not stand out.
constexpr double kNearlyLinear = 0.05;
// An error of this part of the remainder itself shows that a stage has touched a narrow feature.
constexpr double kUnresolvedRemainder = 0.004;
// The remainder is sampled whenever y has moved by this part of its size, up to a limit.
constexpr double kMoveBetweenSamples = 0.002;
constexpr double kLeastMoveBetweenSamples = 5;  // In tolerances.
constexpr double kMostRemainderSamples = 28;
// The entries of a large field pass through a range of y one after another, so that the stages
// sample it too. Such a field gets only as many samples as make up this many entries.
constexpr double kEntriesOfAllSamples = 2000;
// Between the stages a smooth remainder is never this many times as large as at them.
constexpr double kNewFeature = 10;
// A step moves y at most this many times as far as the last, unless that hardly moved it at all.
constexpr double kMostGrowthOfMove = 5;

// The data are resolved as a solution would be that moves by this many tolerances: to 3 digits.
constexpr double kNominalLengthOfData = 1000;

// A path turns by an angle of about 4 bend / length radians. A method of order 4 errs on it by
// about length * angle^4, which grows like k^5.
double growthThatResolves(const StepResolution::Path& path) {
  if (!(path.bend > 1)) return kInfinity;
  const double angle = 4 * path.bend / path.length();
  const double growth = kRungeKuttaSteps / std::pow(path.length() * std::pow(angle, 4), 0.2);
  // Around an extremum the angle is 2 however short the step, so only a larger one may shorten it.
  constexpr double kAboveExtremum = 2.4;
  constexpr double kStrongestCut = 0.7;
  return std::max(growth, angle > kAboveExtremum ? kStrongestCut : 1.0);
}

// The polynomial through 0 at s = 0 and x[j] at s = j + 1, in Lagrange's form.
void interpolate(const VectorSpace& space, Span<const Vector> x, double s, N_Vector out) {
  std::array<double, StageSolver::kMostIncrements> weights{};
  std::array<N_Vector, StageSolver::kMostIncrements> values{};
  for (std::size_t j = 0; j < x.size(); ++j) {
    const auto node = static_cast<double>(j + 1);
    values[j] = x[j];
    weights[j] = 1;
    for (std::size_t i = 0; i <= x.size(); ++i) {
      const auto other = static_cast<double>(i);
      if (i != j + 1) weights[j] *= (s - other) / (node - other);
    }
  }
  space.combine(weights.data(), {values.data(), x.size()}, out);
}

}  // namespace

int StepResolution::dataSamplesFor(double step) const {
  constexpr double kFewest = 4;  // The interpolation itself samples more densely than that.
  const double count =
      std::min(kDataSamplesInLongestStep * std::abs(step) / longest_step_, kMostDataSamples);
  return count > kFewest ? static_cast<int>(count) : 0;
}

void StepResolution::record(double step, double error) {
  // What made a step fail still lies ahead of the shorter ones.
  const double length = std::abs(step);
  rejected_ahead_ = error > 1 ? std::max(rejected_ahead_, length) : rejected_ahead_ - length;
  if (rejected_ahead_ > 0) return;
  longest_step_ = error < kExactForData ? growth_for_shape_ * length : kInfinity;
}

ErrorEstimate StepResolution::inspect(StageSolver& stages, const ErrorEstimate& of_stages) {
  const Span<const Vector> x = stages.increments();
  Path path = pathOfSolution(x);
  growth_for_shape_ = growthThatResolves(path);
  double max_growth = growth_for_shape_;
  if (!problem_.problem().hasRemainder()) return {0, of_stages.order, max_growth};

  // The stages sample the remainder densely enough on a path of up to this length.
  const double spacing =
      std::max(kMoveBetweenSamples * problem_.stateNorm(), kLeastMoveBetweenSamples);
  const double resolved_length = static_cast<double>(x.size()) * spacing;
  if (path.length() <= resolved_length) {
    // A stiff term may be holding y still, until the data turn and it lets go. So the step must
    // resolve the data, however little they move y now.
    const Path of_data = pathOfData();
    if (of_data.length() > resolved_length) {
      path = of_data;
      const double scale = kNominalLengthOfData / path.length();
      max_growth =
          std::min(max_growth, growthThatResolves({scale * path.distance, scale * path.bend}));
    }
  }
  max_growth = std::min(max_growth, std::max(kMostGrowthOfMove, resolved_length / path.length()));

  const bool samples =
      path.length() > resolved_length && mayHideFeature(stages, of_stages.error, path);
  const double error =
      samples ? sampleRemainder(stages, (path.length() - resolved_length) / spacing) : 0;
  return {error, of_stages.order, max_growth};
}

StepResolution::Path StepResolution::pathOfSolution(Span<const Vector> x) const {
  const Vector bend = problem_.space().borrow();
  problem_.space().linearSum(1, x.back(), -2, x[x.size() / 2 - 1], bend);
  return {problem_.norm(x.back()), problem_.norm(bend)};
}

// Whether f could be quite different between the stages without the error test showing it.
bool StepResolution::mayHideFeature(const StageSolver& stages, double error,
                                    const Path& path) const {
  const double remainder = std::abs(problem_.interval().length()) * stages.largestRemainder();
  const bool is_nearly_linear = remainder < kNearlyLinear * path.length();
  const bool is_exact = error < kExactForRemainder;
  const bool is_unresolved = error <= 1 && error > kUnresolvedRemainder * remainder;
  return is_nearly_linear && (is_exact || is_unresolved);
}

// How the change of the data would move y, if nothing damped it.
StepResolution::Path StepResolution::pathOfData() const {
  const Polynomial& q = problem_.data().stages;
  if (q.size() <= 1) return {};
  const Vector sum = problem_.space().borrow();
  const double k = std::abs(problem_.interval().length());
  problem_.space().scale(-1, q[0], sum);
  q.addValue(1, 1, sum);
  const double distance = k * problem_.forcingNorm(sum);
  problem_.space().add(2, q[0], sum);
  q.addValue(-2, 0.5, sum);
  return {distance, k * problem_.forcingNorm(sum)};
}

// The samples lie on the polynomial through the stages. That costs no call of the engine, and
// follows the solution to an extremum between two stages, where it may just cross a switch.
// Returns the error that a new feature would cause, or 0.
double StepResolution::sampleRemainder(StageSolver& stages, double wanted_samples) {
  VectorSpace& space = problem_.space();
  const Span<const Vector> x = stages.increments();
  const Vector point = space.borrow();
  const Vector remainder = space.borrow();
  const auto segments = static_cast<double>(x.size());
  const double affordable = kEntriesOfAllSamples / static_cast<double>(space.size());
  const double count = std::min({wanted_samples, kMostRemainderSamples, affordable});
  const auto per_segment = static_cast<std::size_t>(std::ceil(count / segments));
  const double duration =
      std::abs(problem_.interval().length()) / (segments * static_cast<double>(per_segment));
  const double harmless = std::max(kNewFeature * stages.largestRemainder(), 1 / duration);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const auto start = static_cast<double>(j);
    for (std::size_t i = 0; i < per_segment; ++i) {
      const double s = start + (static_cast<double>(i) + 0.5) / static_cast<double>(per_segment);
      interpolate(space, x, s, point);
      if (problem_.remainderIfDefined(s / segments, point, remainder) &&
          problem_.forcingNorm(remainder) <= harmless)
        continue;
      const double size = sampleSolution(stages, start / segments, (start + 1) / segments);
      if (size > harmless) return size * duration;
      break;
    }
  }
  return 0;
}

// The polynomial can stray from the solution, so a large remainder on it must be
// confirmed on the solution itself. Returns the largest remainder there.
double StepResolution::sampleSolution(StageSolver& stages, double from, double to) {
  constexpr std::size_t kSamples = 12;
  constexpr double kTolerance = 0.01;  // Keeps a sample on the solution's side of a switch.
  VectorSpace& space = problem_.space();
  std::array<Vector, kSamples> x;
  std::array<PhiOutput, kSamples> outputs{};
  for (std::size_t i = 0; i < kSamples; ++i) {
    const double theta = from + (to - from) * static_cast<double>(i + 1) / kSamples;
    outputs[i] = {theta, kTolerance, x[i] = space.borrow()};
  }
  Polynomial forcing(space);
  stages.forcingOfSolution(forcing);
  problem_.respond(forcing, outputs);
  const Vector remainder = space.borrow();
  double largest = 0;
  for (const PhiOutput& output : outputs) {
    problem_.remainder(output.theta, output.x, remainder);
    largest = std::max(largest, requireFiniteRhs(problem_.forcingNorm(remainder)));
  }
  return largest;
}

}  // namespace exprb
