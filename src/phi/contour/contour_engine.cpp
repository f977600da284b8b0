#include "phi/contour/contour_engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phi/substeps.hpp"
#include "phi/taylor_series.hpp"

namespace exprb {
namespace {

// Covers what a matrix that is not normal adds to the bound for a normal one.
constexpr double kProbeSafety = 3;
// Covers the gaps between the points at which the filter is calibrated.
constexpr double kFilterSafety = 1.25;
// After this many failures in a row, a call goes straight to two packs. A single failure mostly
// comes from a step that is too long, and will be rejected.
constexpr int kFailuresOfOnePack = 2;
// What the second pack gained is trusted less with each step, so one pack is tried again in the
// end.
constexpr double kDecayOfGain = 0.9;
// What the smallest rules with one and with two packs attain.
constexpr double kDigitsOfOnePack = 6.5;
constexpr double kDigitsOfTwoPacks = 12;
// The rounding error that a large spectral radius may excuse, relative to the answer.
constexpr double kLargestRounding = 1e-9;
// Waves too fast for a rule are resolved by substeps, whose length doubles again in 15 steps.
constexpr int kMostSubsteps = 16;
constexpr double kGrowthOfSubstep = 1.05;
constexpr double kCutOfSubstep =
    0.6;  // Over a half, so that the next steps may be a little longer.
constexpr double kMostGrowthOverSubsteps = 4;  // Of an error's logarithm, which costs digits.
// A pattern is analysed once that adds no more than this to the work of the run.
constexpr double kAffordableAnalysis = 0.05;
constexpr double kSmallAnalysis = 1e5;
// The enclosure and the choice of a rule, for each step. This leaves tiny systems to the dense
// engine.
constexpr double kOverheadOfStep = 1e3;
// The first use in a process fits a few rules. A run is expected to last as long again as it has,
// and some steps more, and each of those steps is charged its part.
constexpr double kCostOfFitting = 1e5;
constexpr double kFewestStepsToCome = 30;
// Beyond these the squares in a complex division could leave the range of a double.
constexpr double kShortestStep = 1e-100;
constexpr double kFastestRate = 1e100;

}  // namespace

ContourEngine::ContourEngine(VectorSpace& space, const LinearSystem& system,
                             SolverCounters& counters, ContourHardware hardware)
    : space_(space),
      system_(system),
      counters_(counters),
      solver_(system, hardware),
      regions_(space, system) {}

const char* ContourEngine::refusal() const {
  if (system_.l->assembled() == nullptr) return "it needs a Jacobian that is a matrix";
  if (system_.mass != nullptr && system_.mass->assembled() == nullptr) {
    return "it needs a mass matrix that is constant and given by its entries";
  }
  if (solver_.hasTooMuchFill()) return "the factors of the Jacobian would have too many entries";
  return nullptr;
}

bool ContourEngine::representable(double step) const {
  return std::abs(step) > kShortestStep && regions_.enclosure(1).radius() < kFastestRate;
}

bool ContourEngine::maySplit(double step) const {
  const Rectangle box = regions_.enclosure(step);
  return box.right <= kMostGrowthOverSubsteps && box.height > kHeights[1];
}

// A power of two, so that outputs at the quarters fall on the quarters of substeps.
int ContourEngine::substepsFor(double step) const {
  double needed = std::abs(step) / longest_substep_;
  // Fast modes so near the imaginary axis would fail the test of damping, so they count as waves.
  const Rectangle box = regions_.enclosure(step);
  const double width = std::max(-box.left, box.right);
  if (box.height > kFilteredHeight && width <= kMostGrowthOverSubsteps) {
    needed = std::max(needed, width / kWidthForWaves);
  }
  int count = 1;
  while (count < kMostSubsteps && count < needed) count *= 2;
  return count > 1 && maySplit(step) ? count : 1;
}

double ContourEngine::predictCost(const Workload& load, double limit) {
  const auto cost_of_pack = [&](double calls) {
    const PoleSolver::Costs costs = solver_.costs();
    return costs.factorise + calls * costs.solve;
  };
  const double overhead =
      kOverheadOfStep +
      (version_ < 0 ? kCostOfFitting / (kFewestStepsToCome + load.steps_of_run) : 0);
  const double least = overhead + cost_of_pack(load.calls);
  if (least > limit) return least;
  if (solver_.needsAnalysis()) {
    const double affordable = kSmallAnalysis + limit + kAffordableAnalysis * load.work_of_run;
    if (solver_.analysisCost() > affordable) return least + limit;
    solver_.analyse();
    if (solver_.hasTooMuchFill()) return kInfinity;
  }
  regions_.update();
  const int substeps = substepsFor(load.step);
  if (!representable(load.step) || regions_.knownUndamped(load.step / substeps)) return kInfinity;
  double cost = overhead + cost_of_pack(substeps * load.calls);
  if (load.digits < kDigitsOfOnePack) return cost;
  cost += cost_of_pack(substeps);  // Only the first call needs so many digits.
  const double radius = regions_.enclosure(load.step).radius();
  const double attainable = -std::log10(kEpsilon * std::max(radius, 1.0));
  if (std::min(load.digits, attainable) < kDigitsOfTwoPacks) return cost;
  return cost + load.calls * TaylorSeries(space_, system_).cost(radius);
}

bool ContourEngine::solve(const PhiRequest& request) {
  regions_.update();
  if (std::exchange(version_, system_.version) != system_.version) {
    call_ = 0;
    countWork(kOverheadOfStep);
    longest_substep_ *= kGrowthOfSubstep;
  }
  if (!representable(request.step)) return false;
  bool solved = solveBySubsteps(request);
  // The band sweeps take pivots from row sums, in which a large row's rounding swamps the rest.
  const double swamping = kEpsilon * std::abs(request.step) * regions_.unbalancedRow();
  if (solver_.usesBand() && swamping > kEpsilon &&
      swamping > std::min(solved ? relativeTolerance(request) : kInfinity, kLargestRounding)) {
    solver_.avoidBand();
    solved = solveBySubsteps(request);
  }
  if (solved) return true;
  TaylorSeries series(space_, system_);
  const double radius = regions_.enclosure(request.step).radius();
  if (!(series.cost(radius) < request.budget)) return false;
  countWork(series.cost(radius));
  return series.solve(request, radius);
}

bool ContourEngine::solveBySubsteps(const PhiRequest& request) {
  if (solver_.needsAnalysis()) solver_.analyse();
  if (solver_.hasTooMuchFill()) return false;
  const double work_limit = countedWork() + request.budget;
  const double growth = std::max(0.0, regions_.enclosure(request.step).right);
  const std::size_t call = call_;
  const auto solve_substep = [&](const PhiRequest& substep) {
    call_ = call;
    return solveByRules(substep);
  };
  for (int count = substepsFor(request.step);; count *= 2) {
    if (solveInSubsteps(space_, system_, request, count, growth, solve_substep)) return true;
    if (!outside_region_ || !maySplit(request.step) || count == kMostSubsteps) return false;
    longest_substep_ = kCutOfSubstep * std::abs(request.step) / count;
    if (countedWork() > work_limit) return false;
  }
}

// Outputs too early for a rule are those of a shorter step.
bool ContourEngine::solveByRules(const PhiRequest& request) {
  std::size_t end = request.outputs.size();
  for (double window = 1; end > 0; window *= kContourWindow) {
    std::size_t begin = end;
    while (begin > 0 && request.outputs[begin - 1].theta >= kContourWindow * window) --begin;
    const Span<const PhiOutput> outputs(request.outputs.data() + begin, end - begin);
    if (!outputs.empty() && !solveWindow({request.step, request.forcing, outputs}, window)) {
      return false;
    }
    end = begin;
  }
  return true;
}

// Tries the rules for one region after the other, each wider than the last.
bool ContourEngine::solveWindow(const PhiRequest& request, double window) {
  const double step = window * request.step;
  PackHistory& history = histories_[std::min(call_++, histories_.size() - 1)];
  for (double narrower = kInfinity;;) {
    const auto [box, proven] = regions_.regionFor(step);
    const ContourShape shape = shapeCovering(box);
    if (!proven && shape != kShapeForWaves) {
      double work = 0;
      const bool damped = regions_.dampsFastModes(step, solver_, work);
      countWork(work);
      outside_region_ = !damped;
      if (!damped) return false;
    }
    const Errors errors = applyFewestPacks(history, [&, proven = proven](std::size_t packs) {
      return applyRule(ruleFor(shape, packs), request, window, proven);
    });
    if (errors.sum() <= 1) return true;
    const double rounding = kEpsilon * regions_.enclosure(request.step).radius();
    if (errors.sum() < kInfinity &&
        errors.sum() * relativeTolerance(request) <= std::min(rounding, kLargestRounding)) {
      return true;
    }
    outside_region_ = errors.outside > errors.inside;
    // An error that grows with the region comes from the rule, and not from the spectrum.
    const bool worse = errors.sum() > std::exchange(narrower, errors.sum());
    if (proven || worse || !outside_region_ || !regions_.widen(step)) {
      regions_.forgetGuess();
      return false;
    }
  }
}

// Tries one pack of poles, unless that has kept failing, and then two.
ContourEngine::Errors ContourEngine::applyFewestPacks(PackHistory& history,
                                                      FunctionRef<Errors(std::size_t)> apply) {
  if (history.failures >= kFailuresOfOnePack) {
    const Errors errors = apply(kMostPacks);
    history.gain *= kDecayOfGain;
    if (!(history.gain * errors.inside > 1)) history.failures = kFailuresOfOnePack - 1;
    return errors;
  }
  const Errors first = apply(1);
  if (first.sum() <= 1) history.failures = 0;
  if (first.sum() <= 1 || !(first.sum() < kInfinity)) return first;
  const Errors second = apply(kMostPacks);
  history = {history.failures + 1, first.sum() / second.inside};
  return second;
}

// The least ratio of an output's tolerance to its size.
double ContourEngine::relativeTolerance(const PhiRequest& request) const {
  double least = kInfinity;
  for (const PhiOutput& output : request.outputs) {
    least = std::min(least, output.tolerance / space_.norm(output.x, system_.weights));
  }
  return least;
}

ContourEngine::Errors ContourEngine::applyRule(const ContourRule& rule, const PhiRequest& request,
                                               double window, bool proven) {
  const double step = window * request.step;
  if (factorised_step_ != step || factorised_rule_ == nullptr ||
      factorised_rule_->poles()[1] != rule.poles()[1]) {
    solver_.dropFactors();
  }
  factorised_step_ = step;
  factorised_rule_ = &rule;
  const double height = regions_.enclosure(step).height;
  const Vector filtered = !proven || height > rule.region().height ? space_.borrow() : Vector();
  const ContourCall call(rule, request, window, height, filtered, recent_weights_);

  SweepJob job;
  double squares = 0;
  const PoleSolver::Costs costs = solver_.costs();
  const double packs = static_cast<double>(solver_.lanes()) / kPackLanes;
  for (std::size_t first = 0; first < rule.poles().size(); first += solver_.lanes()) {
    call.describeLanes(first, solver_.lanes(), job);
    job.norm_weights = first == 0 ? VectorSpace::data(system_.weights) : nullptr;
    const SweepResult result = solver_.sweep(first, job);
    countWork(packs * (costs.solve + (job.factorise ? costs.factorise : 0)));
    squares += result.squares;
    if (first == 0 && job.factorise) indefinite_ = result.indefinite;
    if (indefinite_ && !proven) return {0, kInfinity};
  }
  ++counters_.solves;
  if (job.factorise) ++counters_.setups;
  return {kProbeSafety * std::sqrt(squares / static_cast<double>(space_.size())),
          filtered != nullptr ? kFilterSafety * space_.norm(filtered, system_.weights) : 0};
}

}  // namespace exprb
