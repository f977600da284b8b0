#include "method/exponential/step_resolution.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "method/exponential/iteration_error.hpp"

namespace exprb {
namespace {

// A step may be this many times as long as that of a Runge-Kutta method of order 4.
constexpr double kRungeKuttaSteps = 8;
// In each such Runge-Kutta step it samples f this often, and more often if y moves far.
constexpr double kLeastSamples = 8;
constexpr double kMostSamples = 32;
constexpr double kMostDataSamples = 100;
// Below this estimate it is not accuracy that limits the step,
constexpr double kNotLimiting = 0.02;
// and below this one it counts as exact.
constexpr double kExact = 1e-3;
// f is sampled whenever y has moved by this part of its size, up to a limit.
constexpr double kMoveBetweenSamples = 0.002;
constexpr double kLeastMoveBetweenSamples = 5;  // In tolerances.
constexpr double kMostSamplesOfPath = 28;
// The entries of a large field pass through a range of y one after another, so that the stages
// sample it too. Such a field gets only as many samples as make up this many entries.
constexpr double kEntriesOfAllSamples = 2000;
// Between the stages a smooth defect is never this many times as large as at them.
constexpr double kNewFeature = 10;
// A step moves y at most this many times as far as the last, unless that hardly moved it at all.
constexpr double kMostGrowthOfMove = 5;

// The data are resolved as a solution would be that moves by this many tolerances: to 3 digits.
constexpr double kNominalLengthOfData = 1000;

// A large defect is confirmed on this part of the step, by this many samples of the solution.
constexpr double kConfirmedPart = 0.25;
constexpr std::size_t kSamplesOnSolution = 12;
constexpr double kSpacingOnSolution = kConfirmedPart / kSamplesOnSolution;
// Keeps a sample on the solution's side of a switch.
constexpr double kToleranceOfSample = 0.01;
// The fewest samples that add to what the stages see.
constexpr double kFewestSamples = 4;

// A path turns by an angle of about 4 bend / length radians. A method of order 4 errs on it by
// about length * angle^4, which grows like k^5. Returns how many steps that method would take.
double rungeKuttaSteps(const StepResolution::Path& path) {
  if (!(path.bend > 1)) return 0;
  const double angle = 4 * path.bend / path.length();
  const double steps = std::pow(path.length() * std::pow(angle, 4), 0.2);
  // Around an extremum the angle is 2 however short the step, so only a larger one may shorten it.
  constexpr double kAboveExtremum = 2.4;
  constexpr double kStrongestCut = 0.7;
  return std::min(steps, kRungeKuttaSteps / (angle > kAboveExtremum ? kStrongestCut : 1.0));
}

}  // namespace

int StepResolution::dataSamplesFor(double step) const {
  const double count = kLeastSamples * std::abs(step) / runge_kutta_step_;
  return exact_steps_left_ > 0 && count > kFewestSamples
             ? static_cast<int>(std::min(count, kMostDataSamples))
             : 0;
}

void StepResolution::record(double step, double error) {
  // What made a step fail still lies ahead of the shorter ones.
  const double length = std::abs(step);
  rejected_ahead_ = error > 1 ? std::max(rejected_ahead_, length) : rejected_ahead_ - length;
  if (rejected_ahead_ > 0) return;
  exact_steps_left_ = is_exact_ ? kStepsThatRememberExact : std::max(exact_steps_left_ - 1, 0);
}

StepResolution::Finding StepResolution::inspect(StageSolver& stages, double error,
                                                bool is_held_back) {
  Path path = pathOfSolution(stages);
  double steps = rungeKuttaSteps(path);
  runge_kutta_step_ = std::abs(problem_.interval().length()) / steps;
  // Any method is nearly exact on a step that is short enough.
  constexpr double kOrder = 6;
  is_exact_ = error < kExact * std::pow(std::min(steps, 1.0), kOrder);
  double max_growth = kInfinity;
  const bool follows_exact = exact_steps_left_ > 0 || stages.isBetweenSwitches();
  double samples = std::max<double>(kLeastSamples * steps, problem_.interval().evenSamples());
  if (stages.samplesData() ||
      ((is_exact_ || follows_exact) && samples > kFewestSamples &&
       problem_.problem().hasConstantData(problem_.interval(), static_cast<int>(samples)))) {
    samples = 0;
  }

  if (problem_.problem().hasRemainder()) {
    // The stages sample f densely enough on a path of up to this length.
    const double spacing =
        std::max(kMoveBetweenSamples * problem_.stateNorm(), kLeastMoveBetweenSamples);
    const double resolved_length = kFewestSamples * spacing;
    if (path.length() <= resolved_length && error < kNotLimiting && !is_held_back) {
      // A stiff term may be holding y still, until the data turn and it lets go. So the step must
      // resolve the data, however little they move y now.
      const Path of_data = pathOfData();
      if (of_data.length() > resolved_length) {
        path = of_data;
        is_exact_ = error < kExact;
        const double scale = kNominalLengthOfData / path.length();
        steps = std::max(steps, rungeKuttaSteps({scale * path.distance, scale * path.bend}));
      }
    }
    max_growth = std::max(kMostGrowthOfMove, resolved_length / path.length());
    const double affordable = kEntriesOfAllSamples / static_cast<double>(problem_.space().size());
    samples = std::max(samples, std::min({path.length() / spacing, kMostSamples * steps,
                                          kMostSamplesOfPath, affordable}));
  }
  const bool samples_f = (is_exact_ || follows_exact) && samples > kFewestSamples;
  return {samples_f ? sampleDefect(stages, static_cast<int>(samples)) : 0,
          std::min(max_growth, kRungeKuttaSteps / steps)};
}

StepResolution::Path StepResolution::pathOfSolution(const StageSolver& stages) const {
  const Vector bend = problem_.space().borrow();
  stages.interpolate(0.5, bend);
  problem_.space().linearSum(1, stages.increment(), -2, bend, bend);
  return {problem_.norm(stages.increment()), problem_.norm(bend)};
}

// How the change of the data would move y, if nothing damped it.
StepResolution::Path StepResolution::pathOfData() const {
  VectorSpace& space = problem_.space();
  const StepInterval& interval = problem_.interval();
  const std::array<Vector, 3> q = {space.borrow(), space.borrow(), space.borrow()};
  for (std::size_t i = 0; i < q.size(); ++i) {
    const double t = interval.timeAt(static_cast<double>(i) / 2);
    if (!succeeds([&] { problem_.problem().rhs(t, problem_.state(), q[i]); })) return {};
    if (i > 0) space.add(-1, q[0], q[i]);
  }
  space.linearSum(1, q[2], -2, q[1], q[1]);
  const double k = std::abs(interval.length());
  return {k * problem_.forcingNorm(q[2]), k * problem_.forcingNorm(q[1])};
}

// The samples lie on the polynomial through the stages. That costs no call of the engine, and
// follows the solution to an extremum between two stages, where it may just cross a switch.
// Returns the error that a new feature would cause, or 0.
double StepResolution::sampleDefect(StageSolver& stages, int count) {
  const Vector defect = problem_.space().borrow();
  const double duration = std::abs(problem_.interval().length()) / count;
  const double harmless = std::max(kNewFeature * stages.usualDefect(), 1 / duration);
  double confirmed_to = 0;
  // Only the engine can tell what the defect of an algebraic equation does.
  Polynomial mean(problem_.space());
  for (int i = 0; i < count; ++i) {
    const double theta = (i + 0.5) / count;
    if (theta < confirmed_to) continue;
    const bool is_defined = succeeds([&] { stages.defectAt(theta, nullptr, defect); });
    if (is_defined && problem_.isAlgebraic()) mean.add(0, 1.0 / count, defect);
    if (is_defined && problem_.forcingNorm(defect) <= harmless) continue;
    // One of the samples on the solution is at theta itself, where a short pulse would be.
    const double from = std::floor(theta / kConfirmedPart) * kConfirmedPart;
    const double before = std::max(std::floor((theta - from) / kSpacingOnSolution - 0.5), 0.0);
    const double first = theta - kSpacingOnSolution * before;
    confirmed_to = from + kConfirmedPart;
    const double error = sampleSolution(stages, first, harmless, duration);
    if (error > 1) return error;
  }
  if (mean.size() == 0 || stages.samplesData()) return 0;
  const PhiOutput response{1, kToleranceOfSample, defect};
  problem_.respondToAllTerms(mean, {&response, 1});
  return problem_.norm(defect);
}

// The polynomial can stray from the solution, so a large defect on it must be confirmed on the
// solution itself. Returns the error that the largest causes there in this duration.
double StepResolution::sampleSolution(StageSolver& stages, double first, double harmless,
                                      double duration) {
  VectorSpace& space = problem_.space();
  std::array<Vector, kSamplesOnSolution> x;
  std::array<PhiOutput, kSamplesOnSolution> storage{};
  std::size_t count = 0;
  for (; count < kSamplesOnSolution; ++count) {
    const double theta = first + kSpacingOnSolution * static_cast<double>(count);
    if (theta > 1) break;
    storage[count] = {theta, kToleranceOfSample, x[count] = space.borrow()};
  }
  const Span<const PhiOutput> outputs(storage.data(), count);
  stages.incrementsAt(outputs);
  Vector defect = space.borrow();
  Vector worst = space.borrow();
  const PhiOutput* at = nullptr;
  double largest = harmless;
  for (const PhiOutput& output : outputs) {
    stages.defectAt(output.theta, output.x, defect);
    const double size = requireFiniteRhs(problem_.forcingNorm(defect));
    if (size <= largest) continue;
    largest = size;
    at = &output;
    std::swap(defect, worst);
  }
  if (at == nullptr) return 0;

  // A correction shows how much of it the equation damps.
  Polynomial forcing(space);
  forcing.add(0, 1, worst);
  const Vector change = space.borrow();
  const Vector added = space.borrow();
  const PhiOutput response{kStageDuration, kToleranceOfSample, change};
  problem_.respondToAllTerms(forcing, {&response, 1});
  const double damped = problem_.norm(change);
  if (damped > 1) return std::min(damped, largest * duration);
  space.add(1, change, at->x);
  stages.defectAt(at->theta, at->x, defect);
  space.add(-1, worst, defect);
  const double hidden = iterationError(problem_, {at->theta, at->x, worst, change, defect}).damped;
  return std::min(damped + hidden, largest * duration);
}

}  // namespace exprb
