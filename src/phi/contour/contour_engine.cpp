#include "phi/contour/contour_engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phi/substeps.hpp"
#include "phi/taylor_series.hpp"

namespace exprb {
namespace {

// After this many failures in a row, a call goes straight to two packs. A single failure mostly
// comes from a step that is too long, and will be rejected.
constexpr int kFailuresOfOnePack = 2;
// What the second pack gained is trusted less with each step, so one pack is tried again in the
// end.
constexpr double kDecayOfGain = 0.9;
// What the smallest rules with one and with two packs attain.
constexpr double kDigitsOfOnePack = 6.5;
constexpr double kDigitsOfTwoPacks = 12;
// Waves too fast for a rule are resolved by substeps, whose length doubles again in 15 steps.
constexpr int kMostSubsteps = 16;
constexpr double kGrowthOfSubstep = 1.05;
// Over a half, so that the next steps may be a little longer.
constexpr double kCutOfSubstep = 0.6;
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
// A rule also serves shorter steps than its own, down to where the node 3/8 leaves its window. New
// factors are for a step in the middle of that range, and then last for two or three steps.
constexpr double kWidestWindow = 0.375 / kContourWindow;
constexpr double kNewWindow = 1.25;
constexpr double kStepsOfSharedFactors = 2.5;
// That costs a third of a digit and interpolated weights, which cheaper factors do not repay.
constexpr double kCheapestSharedFactors = 1e4;

// Beyond these the squares in a complex division could leave the range of a double.
bool isRepresentable(const RegionChoice& regions, double step) {
  constexpr double kShortestStep = 1e-100;
  constexpr double kFastestRate = 1e100;
  return std::abs(step) > kShortestStep &&
         regions.enclosure(1).radius() + regions.largestCoupling(1) < kFastestRate;
}

bool maySplit(const Rectangle& spectrum) {
  return spectrum.right <= kMostGrowthOverSubsteps && spectrum.height > kHeights[1];
}

}  // namespace

ContourEngine::ContourEngine(VectorSpace& space, const LinearSystem& system,
                             SolverCounters& counters, ContourHardware hardware)
    : space_(space),
      system_(system),
      counters_(counters),
      solver_(system, hardware),
      memory_{{space, system}} {}

const char* ContourEngine::refusal() const {
  if (system_.l->assembled() == nullptr) return "it needs a Jacobian that is a matrix";
  if (system_.mass != nullptr && system_.mass->assembled() == nullptr) {
    return "it needs a mass matrix that is constant and given by its entries";
  }
  return solver_.refusal();
}

void ContourEngine::release() {
  solver_.release();
  memory_.factors = {};
}

bool ContourEngine::sharesFactors() const {
  const PoleSolver::Costs costs = solver_.costs();
  return costs.factorise > std::max(kCheapestSharedFactors, costs.solve);
}

// A power of two, so that outputs at the quarters fall on the quarters of substeps.
int ContourEngine::substepsFor(const Rectangle& spectrum, double step) const {
  double needed = std::abs(step) / memory_.longest_substep;
  // Fast modes so near the imaginary axis would fail the test of damping, so they count as waves.
  const double width = std::max(-spectrum.left, spectrum.right);
  if (spectrum.height > kFilteredHeight && width <= kMostGrowthOverSubsteps) {
    needed = std::max(needed, width / kWidthForWaves);
  }
  int count = 1;
  while (count < kMostSubsteps && count < needed) count *= 2;
  return count > 1 && maySplit(spectrum) ? count : 1;
}

double ContourEngine::predictCost(const Workload& load, double limit) {
  const auto cost_of_pack = [&](double calls) {
    const PoleSolver::Costs costs = solver_.costs();
    const bool shared = keepsJacobians(system_) && sharesFactors();
    return costs.factorise / (shared ? kStepsOfSharedFactors : 1) + calls * costs.solve;
  };
  const double overhead =
      kOverheadOfStep +
      (memory_.attempt < 0 ? kCostOfFitting / (kFewestStepsToCome + load.steps_of_run) : 0);
  const double least = overhead + cost_of_pack(load.calls);
  if (least > limit) return least;
  if (solver_.needsAnalysis()) {
    const double affordable = kSmallAnalysis + limit + kAffordableAnalysis * load.work_of_run;
    if (solver_.analysisCost() > affordable) return least + limit;
    solver_.analyse();
    if (solver_.refusal() != nullptr) return kInfinity;
  }
  RegionChoice regions = memory_.regions;  // The prediction may be one for output.
  regions.update();
  const Rectangle spectrum = regions.enclosure(load.step);
  const int substeps = substepsFor(spectrum, load.step);
  if (!isRepresentable(regions, load.step) || regions.knownUndamped(load.step / substeps)) {
    return kInfinity;
  }
  double cost = overhead + cost_of_pack(substeps * load.calls);
  if (load.digits < kDigitsOfOnePack) return cost;
  cost += cost_of_pack(substeps);  // Only the first call needs so many digits.
  const double series = TaylorSeries(space_, system_).cost(spectrum.radius());
  return load.digits < kDigitsOfTwoPacks || series == kInfinity ? cost : cost + series;
}

bool ContourEngine::solve(const PhiRequest& request) {
  if (!request.for_output) return solveAnyhow(request);
  const Memory memory = memory_;
  const bool avoids_band = solver_.avoidsBand();
  const bool solved = solveAnyhow(request);
  memory_ = memory;
  solver_.avoidBand(avoids_band);
  return solved;
}

bool ContourEngine::solveAnyhow(const PhiRequest& request) {
  memory_.regions.update();
  if (std::exchange(memory_.attempt, system_.attempt) != system_.attempt) {
    memory_.call = 0;
    memory_.longest_substep *= kGrowthOfSubstep;
    countWork(kOverheadOfStep);
  }
  if (!isRepresentable(memory_.regions, request.step)) return false;
  const Memory before = memory_;
  if (solveBySubsteps(request)) return true;
  if (solver_.usesBand() && solver_.hasRowInMixedUnits()) {
    solver_.avoidBand(true);
    memory_ = before;
    memory_.factors = {};
    if (solveBySubsteps(request)) return true;
  }
  TaylorSeries series(space_, system_);
  const double radius = memory_.regions.enclosure(request.step).radius();
  if (!(series.cost(radius) < request.budget)) return false;
  countWork(series.cost(radius));
  return series.solve(request, radius);
}

bool ContourEngine::solveBySubsteps(const PhiRequest& request) {
  if (solver_.needsAnalysis()) solver_.analyse();
  if (solver_.refusal() != nullptr) return false;
  const double work_limit = countedWork() + request.budget;
  const Rectangle spectrum = memory_.regions.enclosure(request.step);
  const double growth = std::max(0.0, spectrum.right);
  const std::size_t call = memory_.call;
  const auto solve_substep = [&](const PhiRequest& substep) {
    memory_.call = call;
    return solveByRules(substep);
  };
  for (int count = substepsFor(spectrum, request.step);; count *= 2) {
    if (solveInSubsteps(space_, system_, request, count, growth, solve_substep)) return true;
    if (!outside_region_ || !maySplit(spectrum) || count == kMostSubsteps) return false;
    memory_.longest_substep = kCutOfSubstep * std::abs(request.step) / count;
    if (countedWork() > work_limit) return false;
  }
}

// The step of the rule that answers for the latest outputs.
double ContourEngine::firstWindow(const PhiRequest& request) const {
  if (!sharesFactors()) return request.step;
  const double earliest = request.outputs[0].theta / kContourWindow;
  const double widest = earliest < 1 ? kWidestWindow : std::min(kWidestWindow, earliest);
  const double kept = memory_.factors.step / request.step;
  const bool serves = memory_.factors.version == system_.version && kept >= 1 && kept <= widest;
  return serves ? memory_.factors.step : std::min(kNewWindow, widest) * request.step;
}

// Outputs too early for a rule are those of a shorter step.
bool ContourEngine::solveByRules(const PhiRequest& request) {
  std::size_t end = request.outputs.size();
  for (double step = firstWindow(request); end > 0; step *= kContourWindow) {
    const double earliest = kContourWindow * (step / request.step);
    std::size_t begin = end;
    while (begin > 0 && request.outputs[begin - 1].theta >= earliest) --begin;
    const Span<const PhiOutput> outputs(request.outputs.data() + begin, end - begin);
    PhiRequest part = request;
    part.outputs = outputs;
    if (!outputs.empty() && !solveWindow(part, step)) return false;
    end = begin;
  }
  return true;
}

// Tries the rules of this step for one region after the other, each wider than the last.
bool ContourEngine::solveWindow(const PhiRequest& request, double step) {
  RegionChoice& regions = memory_.regions;
  PackHistory& history = memory_.histories[std::min(memory_.call++, kMaxStages - 1)];
  for (double narrower = kInfinity;;) {
    const auto [box, proven] = regions.regionFor(step);
    const ContourShape shape = shapeCovering(box);
    if (!proven && shape != kShapeForWaves) {
      double work = 0;
      outside_region_ = !regions.dampsFastModes(step, solver_, work);
      countWork(work);
      if (work > 0) memory_.factors = {};
      if (outside_region_) return false;
    }
    const Errors errors = applyFewestPacks(history, [&, proven = proven](std::size_t packs) {
      return applyRule(request, {system_.version, step, shape, packs}, proven);
    });
    if (errors.sum() <= 1 || isLastResort(request, errors.sum())) return true;
    outside_region_ = errors.outside > errors.inside;
    // An error that grows with the region comes from the rule, and not from the spectrum.
    const bool worse = errors.sum() > std::exchange(narrower, errors.sum());
    if (proven || worse || !outside_region_ || !regions.widen(step)) {
      regions.forgetGuess();
      return false;
    }
  }
}

// error is in tolerances. The series comes first, since it is accurate to rounding.
bool ContourEngine::isLastResort(const PhiRequest& request, double error) const {
  const double radius = memory_.regions.enclosure(request.step).radius();
  if (request.last_resort == 0 || TaylorSeries(space_, system_).cost(radius) < kInfinity)
    return false;
  return std::any_of(request.outputs.begin(), request.outputs.end(), [&](const PhiOutput& output) {
    return error * output.tolerance < request.last_resort * space_.norm(output.x, system_.weights);
  });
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

ContourEngine::Errors ContourEngine::applyRule(const PhiRequest& request, const Factors& wanted,
                                               bool proven) {
  // The work is counted as if no request for output had replaced the factors.
  Factors& paid = memory_.factors;
  if (paid.version != wanted.version || paid.step != wanted.step || paid.shape != wanted.shape) {
    paid = {wanted.version, wanted.step, wanted.shape, 0};
  }
  const PoleSolver::Costs costs = solver_.costs();
  countWork(static_cast<double>(wanted.packs) * costs.solve);
  for (; paid.packs < wanted.packs; ++paid.packs) countWork(costs.factorise);

  const RegionChoice& regions = memory_.regions;
  const ContourRule& rule = ruleFor(wanted.shape, wanted.packs);
  // A few couplings cancel against the diagonal. The rows of a singular M cancel at any step.
  const double cancelling =
      system_.singular_mass ? kInfinity : 4 * regions.largestCoupling(wanted.step);
  const ContourCall call(rule, request, wanted.step,
                         {regions.enclosure(wanted.step).height, cancelling, proven},
                         recent_weights_);
  const Vector filtered = call.needsFilter() ? space_.borrow() : Vector();
  SweepJob job;
  double squares = 0;
  for (std::size_t first = 0; first < rule.poles().size(); first += solver_.lanes()) {
    call.describeLanes(first, solver_.lanes(), filtered, job);
    job.norm_weights = first == 0 ? VectorSpace::data(system_.weights) : nullptr;
    const SweepResult result = solver_.sweep(first, job);
    squares += result.squares;
    if (first == 0 && !proven && result.negative_pivots != regions.negativePivots()) {
      return {0, kInfinity};
    }
  }
  ++counters_.solves;
  if (job.factorise) ++counters_.setups;
  return call.errors(std::sqrt(squares / static_cast<double>(space_.size())),
                     call.needsFilter() ? space_.norm(filtered, system_.weights) : 0);
}

}  // namespace exprb
