#include "method/exponential/sweep_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "method/exponential/iteration_error.hpp"

namespace exprb {
namespace {

constexpr std::size_t kNodes = SweepSolver::kNodes;
constexpr std::size_t kHalf = 1;
constexpr std::size_t kEnd = 3;
constexpr std::array<double, kNodes> kTheta = {0.25, 0.5, 0.75, 1};

// Row m gives the coefficient of theta^(m + 2) in the polynomial with given values at the nodes.
constexpr std::array<std::array<double, kNodes>, kNodes> kFineFit = {
    {{64, -24, 64.0 / 9, -1},
     {-832.0 / 3, 152, -448.0 / 9, 22.0 / 3},
     {384, -256, 896.0 / 9, -16},
     {-512.0 / 3, 128, -512.0 / 9, 32.0 / 3}}};
// The same for the values at 1/2 and 1.
constexpr std::array<std::array<double, 2>, 2> kCoarseFit = {{{8, -1}, {-8, 2}}};
// Without the node at 1/4, a fit lacks its coefficient of theta^5 times
// theta^2 (theta - 1/2) (theta - 3/4) (theta - 1). This is the size of that polynomial.
constexpr double kHighestTermSize = 3.0 / 512;

// A sweep is left out if it could change x by only this part of the engine's tolerance.
constexpr double kNegligibleSweep = 0.1;
// The estimate is this many times the term that the last node brings to the fit. That term is of
// order 5, so the error of a run follows the tolerance; the factor puts it a little below.
constexpr double kFitErrorPerHighestTerm = 3;
constexpr int kOrderOfEstimate = 5;
// It is never less than this part of the last change, since the term can vanish by chance.
constexpr double kLeastPartOfChange = 0.004;
// Unless it is measured, the next contraction is taken to be this many times the last.
constexpr double kSafetyOfContraction = 2;
// The iteration's errors have one sign and add up over a run, and a sweep removes them for less
// than shorter steps would. So sweeps go on while they leave more than this part of the tolerance,
constexpr double kIterationTolerance = 0.15;
// and more than this part of the fit's error.
constexpr double kIterationErrorPerFitError = 0.7;
// Steps are chosen to need this many further sweeps. Two give order 6 where each gains one order.
constexpr int kUsualFurtherSweeps = 2;
// A step that turns out too long gets more, which is cheaper than to take it again. They stop once
// it passes with a margin, or if they contract slowly.
constexpr int kMostFurtherSweeps = 4;
constexpr double kIterationToleranceOfLongStep = 0.5;
constexpr double kSlowestContraction = 0.6;
// Where steps are kept short anyway, a first sweep that changes x by less than this may be enough.
constexpr double kLargestChangeAtLowerOrder = 30;
// A fixed step has no shorter one to fall back on. If its sweeps contract slowly, they go on for as
// long as that helps at all.
constexpr int kFurtherSweepsOfFixedStep = 3;
constexpr int kMostSweepsOfFixedStep = 20;
constexpr double kSlowContractionOfFixedStep = 0.4;
constexpr double kStalledContraction = 0.9;

template <std::size_t Count>
void fitPolynomial(VectorSpace& space, const std::array<std::array<double, Count>, Count>& rule,
                   const std::array<N_Vector, Count>& values, Polynomial& out) {
  for (std::size_t m = 0; m < Count; ++m)
    space.combine(rule[m].data(), values, out.overwrite(m + 2));
}

std::array<N_Vector, kNodes> handlesOf(const std::array<Vector, kNodes>& vectors) {
  return {vectors[0], vectors[1], vectors[2], vectors[3]};
}

double ratioUpToOne(double part, double whole) { return part < whole ? part / whole : 1; }

}  // namespace

// The last change is the error of the solution before it. The result errs by a part of that, for
// two reasons: the fit has a finite degree, and the sweeps have not quite converged.
ErrorEstimate SweepSolver::solve(const StepGoal& goal) {
  goal_ = goal;
  respondToData();
  const Sweep coarse = last_ = sweepOnTwoNodes();
  rough_.record(coarse.change);
  largest_remainder_ = coarse.undamped / stageDuration();

  // Where something other than accuracy keeps the steps short, the result of order 4 may do.
  if (goal.can_cut && goal.is_held_back && coarse.change <= kLargestChangeAtLowerOrder) {
    const double error = measureIterationError(fit_);
    if (error <= kIterationTolerance) return finish({error, kOrderOfEstimate});
  } else {
    evaluateDefects();
  }
  if (!goal.can_cut && !remainder_is_stiff_) remainder_is_stiff_ = probeForStiffRemainder();
  last_ = sweep();
  largest_remainder_ += last_.undamped / stageDuration();

  const double highest_term = last_.change * ratioUpToOne(last_.highest, last_.undamped);
  const double fit_error = std::clamp(kFitErrorPerHighestTerm * highest_term,
                                      kLeastPartOfChange * last_.change, last_.change);
  const ErrorEstimate of_fit = {fit_error, kOrderOfEstimate};
  if (goal.can_cut && fit_error > 1) return finish(of_fit);
  const ErrorEstimate of_iteration =
      goal.can_cut ? convergeIfCheap(coarse.change, fit_error) : convergeFixedStep(coarse.change);
  return finish(larger(of_fit, of_iteration));
}

// The last change at the end of the step, scaled down, stands for the local error.
ErrorEstimate SweepSolver::finish(const ErrorEstimate& estimate) {
  if (goal_.estimate) {
    space_.scale(ratioUpToOne(estimate.error, last_.change), change_[kEnd], change_[kEnd]);
  }
  for (Vector& defect : defect_) defect.reset();
  for (std::size_t j = 0; j < kEnd; ++j) change_[j].reset();
  // The sweep that was to follow a rough solution has not come.
  if (std::exchange(allowed_error_, 0) > goal_.engine_tolerance && estimate.error <= 1) {
    Polynomial forcing(space_);
    forcingOfSolution(forcing);
    respond(forcing, x_);
  }
  return estimate;
}

// The next change would be to the last as that was to the one before.
double SweepSolver::predictNextChange(double change_before) const {
  return last_.change * ratioUpToOne(kSafetyOfContraction * last_.change, change_before);
}

// Sweeps on while that is cheaper than a shorter step. Returns the error that is left.
ErrorEstimate SweepSolver::convergeIfCheap(double change_before, double fit_error) {
  const double enough = std::max(kIterationTolerance, kIterationErrorPerFitError * fit_error);
  double max_growth = kInfinity;
  for (int sweeps = 0;; ++sweeps) {
    const bool measures = mayHideError(last_.undamped, last_.change);
    const double error =
        measures ? measureIterationError(defect_) : predictNextChange(change_before);
    const double contraction =
        measures ? error / (error + last_.change) : ratioUpToOne(last_.change, change_before);
    const int sweeps_left = kMostFurtherSweeps - sweeps;
    const bool is_too_slow =
        contraction > kSlowestContraction || error * std::pow(contraction, sweeps_left) > 1;
    const int order = kOrderOfEstimate + 2 * sweeps;
    if (sweeps == kUsualFurtherSweeps)
      max_growth = std::pow(kIterationTolerance / error, 1.0 / (order + 1));
    const bool is_enough =
        error <= (sweeps < kUsualFurtherSweeps ? enough : kIterationToleranceOfLongStep);
    if (is_enough || is_too_slow || sweeps_left == 0) return {error, order, max_growth};
    if (!measures) evaluateDefects();
    change_before = std::exchange(last_, sweep()).change;
  }
}

// The number of sweeps is the same at any step length, so that the errors show a clean order. More
// follow only if those have not converged. Returns the error that is left.
ErrorEstimate SweepSolver::convergeFixedStep(double change_before) {
  const double predicted = predictNextChange(change_before);
  const bool is_slow = predicted > kSlowContractionOfFixedStep * last_.change;
  if (!is_slow && !remainder_is_stiff_ && !mayHideError(last_.undamped, last_.change)) {
    return {predicted, kOrderOfEstimate};
  }
  const int for_full_order = remainder_is_stiff_ ? kFurtherSweepsOfFixedStep : 0;
  const double acceptable = std::max(1.0, kSlowContractionOfFixedStep * last_.change);
  double error = measureIterationError(defect_);
  for (int sweeps = 0; sweeps < kMostSweepsOfFixedStep; ++sweeps) {
    if (error <= (sweeps < for_full_order ? kNegligibleSweep * goal_.engine_tolerance : acceptable))
      break;
    if (undampedDefect() > kStalledContraction * last_.undamped) break;
    last_ = sweep();
    error = measureIterationError(defect_);
  }
  requireConvergence(error, problem_.norm(x_[kEnd]));
  return {error, kOrderOfEstimate};
}

// Whether the remainder holds derivatives in space. Its own Jacobian then amplifies rough vectors
// far more than x, which two steps of the power method show.
bool SweepSolver::probeForStiffRemainder() {
  constexpr double kProbe = 1e-4;        // Of x: small enough to be linear, and far above rounding.
  constexpr double kFarMore = 5;         // A pointwise remainder stays under 2.
  constexpr double kLeastEffect = 0.01;  // Over the step.
  if (problem_.problem().hasPointwiseRemainder()) return false;
  const Vector at_x = space_.borrow();
  const Vector probe = space_.borrow();
  const Vector image = space_.borrow();
  space_.linearSum(1, fit_[kEnd], 1, defect_[kEnd], at_x);
  space_.copy(defect_[kEnd], image);
  const double size = problem_.norm(x_[kEnd]);
  for (int iteration = 0; iteration < 2; ++iteration) {
    const double factor = kProbe * size / problem_.norm(image);
    if (!std::isnormal(factor)) return false;
    space_.linearSum(1, x_[kEnd], factor, image, probe);
    if (!problem_.remainderIfDefined(1, probe, image)) return false;
    space_.add(-1, at_x, image);
  }
  const double rate = problem_.forcingNorm(image) / (kProbe * size);
  const double effect = rate * std::abs(problem_.interval().length());
  // Moving Dirichlet data can make R itself as large as the image of a rough vector.
  if (effect > 1) return true;
  return effect > kLeastEffect && rate > kFarMore * problem_.forcingNorm(at_x) / size;
}

void SweepSolver::respondToData() {
  for (AtNodes* vectors : {&fit_, &defect_, &change_}) *vectors = {};
  rough_.beginStep(problem_.interval().length(), goal_.can_cut && problem_.engineRecycles());
  allowed_error_ = rough_.allowedErrorOfData();
  respond(problem_.data().stages, x_);
}

void SweepSolver::respond(const Polynomial& forcing, AtNodes& x) {
  std::array<PhiOutput, kNodes> outputs{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    if (x[j] == nullptr) x[j] = space_.borrow();
    outputs[j] = {kTheta[j], std::max(toleranceAt(j), allowed_error_), x[j]};
  }
  problem_.respond(forcing, outputs);
}

SweepSolver::Sweep SweepSolver::sweepOnTwoNodes() {
  for (Vector& value : fit_) value = space_.borrow();
  for (const std::size_t j : {kHalf, kEnd}) problem_.remainder(kTheta[j], x_[j], fit_[j]);
  Polynomial forcing(space_);
  fitPolynomial(space_, kCoarseFit, {fit_[kHalf], fit_[kEnd]}, forcing);
  for (const std::size_t j : {kHalf - 1, kEnd - 1}) {
    space_.linearSum(std::pow(kTheta[j], 2), forcing[2], std::pow(kTheta[j], 3), forcing[3],
                     fit_[j]);
  }
  const std::array<N_Vector, 2> fitted = {fit_[kHalf], fit_[kEnd]};
  const double undamped = stageDuration() * largestNorm(fitted, problem_.forcingWeights());
  return {undamped, undamped, addResponse(forcing, undamped) ? problem_.norm(change_[kEnd]) : 0};
}

void SweepSolver::evaluateDefects() {
  for (std::size_t j = 0; j < kNodes; ++j) {
    defect_[j] = std::move(change_[j]);
    problem_.remainder(kTheta[j], x_[j], defect_[j]);
    space_.add(-1, fit_[j], defect_[j]);
  }
}

SweepSolver::Sweep SweepSolver::sweep() {
  Sweep sizes;
  Polynomial forcing(space_);
  fitPolynomial(space_, kFineFit, handlesOf(defect_), forcing);
  for (std::size_t j = 0; j < kNodes; ++j) space_.add(1, defect_[j], fit_[j]);
  sizes.undamped = undampedDefect();
  sizes.highest = kHighestTermSize * stageDuration() * problem_.forcingNorm(forcing[kNodes + 1]);
  if (addResponse(forcing, sizes.undamped)) {
    const std::array<N_Vector, kNodes> changes = handlesOf(change_);
    sizes.change = largestNorm(changes, problem_.weights());
  }
  rough_.record(sizes.change);
  return sizes;
}

// Returns false if the forcing is negligible.
bool SweepSolver::addResponse(Polynomial& forcing, double undamped) {
  std::array<PhiOutput, kNodes> outputs{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    if (change_[j] == nullptr) change_[j] = space_.borrow();
    outputs[j] = {kTheta[j], toleranceAt(j), change_[j]};
  }
  if (undamped <= kNegligibleSweep * kStageDuration * goal_.engine_tolerance) {
    for (N_Vector change : change_) space_.fill(0, change);
    return false;
  }
  if (rough_.enabled()) {
    forcing.truncate(0);
    solveForWholeForcing();
    return true;
  }
  problem_.respondToAllTerms(forcing, outputs);
  for (std::size_t j = 0; j < kNodes; ++j) space_.add(1, change_[j], x_[j]);
  return true;
}

void SweepSolver::solveForWholeForcing() {
  Polynomial forcing(space_);
  forcingOfSolution(forcing);
  allowed_error_ = rough_.allowedErrorOfSweep();
  x_.swap(change_);
  respond(forcing, x_);
  for (std::size_t j = 0; j < kNodes; ++j) space_.linearSum(1, x_[j], -1, change_[j], change_[j]);
}

// Given what the last sweep added to P. Leaves the new defects for another sweep.
double SweepSolver::measureIterationError(const AtNodes& added) {
  double error = 0;
  for (std::size_t j = 0; j < kNodes; ++j) {
    Vector defect = space_.borrow();
    problem_.remainder(kTheta[j], x_[j], defect);
    space_.add(-1, fit_[j], defect);
    error =
        std::max(error, iterationError(problem_, {kTheta[j], x_[j], added[j], change_[j], defect},
                                       goal_.engine_tolerance));
    defect_[j] = std::move(defect);
  }
  return error;
}

double SweepSolver::largestNorm(Span<const N_Vector> vectors, N_Vector weights) const {
  std::array<double, kNodes> squares{};
  for (std::size_t j = 0; j < vectors.size(); ++j) {
    squares[j] = space_.localSquaredNorm(vectors[j], weights);
  }
  space_.allReduce({squares.data(), vectors.size()});
  for (const double square : squares) requireFiniteRhs(square);
  return std::sqrt(*std::max_element(squares.begin(), squares.end()));
}

double SweepSolver::undampedDefect() const {
  const std::array<N_Vector, kNodes> defects = handlesOf(defect_);
  return stageDuration() * largestNorm(defects, problem_.forcingWeights());
}

double SweepSolver::stageDuration() const {
  return kStageDuration * std::abs(problem_.interval().length());
}

// A stiff remainder passes on an inner stage's error undamped, which a fixed step could not hide.
double SweepSolver::toleranceAt(std::size_t node) const {
  const bool is_inner = node != kEnd && !remainder_is_stiff_;
  return (is_inner ? kLooserForStages : 1) * goal_.engine_tolerance;
}

void SweepSolver::forcingOfSolution(Polynomial& forcing) {
  fitPolynomial(space_, kFineFit, handlesOf(fit_), forcing);
  forcing.add(1, problem_.data().stages);
}

}  // namespace exprb
