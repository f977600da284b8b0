#include "phi/engine_selector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/operation_costs.hpp"
#include "phi/chebyshev/chebyshev_engine.hpp"
#include "phi/contour/contour_engine.hpp"
#include "phi/dense/dense_engine.hpp"
#include "phi/krylov/arnoldi_engine.hpp"
#include "phi/krylov/shift_invert_engine.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// A change of engine loses factors and bases, so it must promise this much.
constexpr double kLeastGain = 1.15;
// The start-up of an engine is spread over the steps to come: as many as have passed, or these.
constexpr double kFewestStepsToCome = 10;
// A request's budget, in steps of the next best engine.
constexpr double kBudget = 2;
// A single decline often comes from a step that is far too long. Repeated ones multiply the
// penalty.
constexpr double kPenaltyForDeclining = 2;
// One that runs out of budget would have needed about this many times its work so far.
constexpr double kPenaltyForOverrun = 2;
// How much dearer than an engine that declines its substitute may be. The alternative is to cut the
// step to a quarter, which costs five steps in all, and makes the next ones shorter too. For a
// fixed step it is fewer digits, and then an error.
constexpr double kDearestSubstitute = 30;
constexpr double kDearestSubstituteOfFixedStep = 1e4;
// A comparison may bound the spectrum anew, for the price of up to 50 products. It waits until 30
// times that has been spent, or until the expected cost has changed by this factor.
constexpr double kProductsBetweenComparisons = 1500;
constexpr double kChangeThatCounts = 1.5;
// A fixed step often comes with a tolerance below the rounding of any engine, as in a study of
// convergence. It then makes do with nine digits of its change.
constexpr double kLastResortOfFixedStep = 1e-9;

}  // namespace

// The engines are asked in this order, those first whose predictions need no work.
EngineSelector::EngineSelector(VectorSpace& space, const LinearSystem& system,
                               const EngineSettings& settings, WorkCounters& counters)
    : space_(space),
      system_(system),
      settings_(settings),
      counters_(counters),
      spectrum_(space, system) {
  // Shift-and-invert starts with an analysis, a factorisation and an empty space. Later its space
  // may hold so much of the solution that half of the solves do.
  constexpr Traits kOfShiftInvert = {0.5, 4, 3, 4};
  // The contour starts with new memory, its lists of updates and a test of the fast modes.
  constexpr Traits kOfContour = {1, 1, 1, 2};
  const auto dimension = static_cast<std::size_t>(settings.max_krylov_dimension);
  using std::make_unique;
  candidates_ = {{
      {EngineKind::kDense, make_unique<DenseEngine>(space, system)},
      {EngineKind::kShiftInvert,
       make_unique<ShiftInvertEngine>(space, system, spectrum_, dimension), kOfShiftInvert},
      {EngineKind::kChebyshev, make_unique<ChebyshevEngine>(space, system, spectrum_)},
      {EngineKind::kContour, make_unique<ContourEngine>(space, system, counters.shifted),
       kOfContour},
      {EngineKind::kArnoldi, make_unique<ArnoldiEngine>(space, system, spectrum_, dimension)},
  }};
}

// An engine keeps the vectors that a try has borrowed, and a device has little memory.
double EngineSelector::correctionOf(const Candidate& candidate) const {
  const double least = cost::isOnDevice(space_) ? 1 : candidate.traits.least_correction;
  return candidate.correction.at(step_, least);
}

void EngineSelector::choose(const Workload& load, bool can_cut) {
  learnFromStep();
  for_output_ = false;
  ++step_;
  load_ = {load.step, std::max(1.0, load.calls), load.digits, load_.work_of_run,
           static_cast<double>(step_)};
  can_cut_ = can_cut;
  dearest_substitute_ = kDearestSubstitute;
  if (settings_.forced) return chooseForced();
  for (Candidate& candidate : candidates_) candidate.declined = false;
  const bool accepted = current_ != nullptr && current_->engine->refusal() == nullptr;
  predicted_ = accepted ? current_->engine->predictCost(load_, kInfinity) : kInfinity;
  if (comparisonIsDue() && !chooseCheapest(kInfinity)) {
    checkJacobian();
    failRecoverably(ARK_CONV_FAILURE, "no engine can take a step with this Jacobian");
  }
  learning_ = step_ >= current_since_ + current_->traits.settling_steps;
  current_->correction.set(step_, correctionOf(*current_));
}

// How many sweeps a step needs is the same for all engines, and must not count against this one.
void EngineSelector::learnFromStep() {
  if (learning_ && calls_ > 0 && counted_ > 0) {
    // Later calls are cheaper than the first, so the work grows about as the root of their number.
    current_->correction.learn(counted_ / predicted_ * std::sqrt(load_.calls / calls_));
  }
  calls_ = 0;
  learning_ = false;
  counted_ = 0;
}

void EngineSelector::chooseForced() {
  const char* name = kEngineNames[indexOf(*settings_.forced)];
  current_ = std::find_if(candidates_.begin(), candidates_.end(), [&](const Candidate& candidate) {
    return candidate.kind == *settings_.forced;
  });
  least_cost_ = 0;
  next_least_cost_ = kInfinity;
  PhiEngine& engine = *current_->engine;
  if (engine.refusal() == nullptr && engine.predictCost(load_, kInfinity) < kInfinity) return;
  if (const char* refusal = engine.refusal()) {  // The prediction may have found one.
    fail(ARK_ILL_INPUT, "the engine \"%s\" does not accept this problem: %s", name, refusal);
  }
  checkJacobian();
  failRecoverably(ARK_CONV_FAILURE, "the step is too long for the engine \"%s\"", name);
}

bool EngineSelector::comparisonIsDue() const {
  if (!(predicted_ < kInfinity) || least_cost_ == 0) return true;
  if (step_ < current_since_ + current_->traits.settling_steps) return false;
  const double cost = predicted_ * correctionOf(*current_);
  const double products = (load_.work_of_run - compared_at_work_) / system_.l->cost();
  return products > kProductsBetweenComparisons ||
         (cost > kChangeThatCounts * least_cost_ && cost > next_least_cost_);
}

// A basis that could hold the whole space gains little over the dense engine, and an iterative
// solver with a weak preconditioner can hide the slow mode of a fast equilibrium from it.
bool EngineSelector::isLeftToDense() const {
  const Candidate& dense = candidates_.front();
  return space_.size() <= kDefaultKrylovDimension && !dense.declined &&
         dense.engine->refusal() == nullptr;
}

// Among those that have not declined and cost less than the limit. False if there is none.
bool EngineSelector::chooseCheapest(double limit) {
  Candidate* best = nullptr;
  double least = limit;
  double next_least = kInfinity;
  double prediction_of_best = 0;
  const auto consider = [&](Candidate& candidate, double bias) {
    if (candidate.kind == EngineKind::kShiftInvert && isLeftToDense()) return;
    if (candidate.declined || candidate.engine->refusal() != nullptr) return;
    const double factor = bias * correctionOf(candidate);
    // Beyond the least cost so far, a prediction is only a lower bound.
    const double prediction = candidate.engine->predictCost(load_, least / factor);
    candidate.predicted = true;
    double cost = factor * prediction;
    if (cost < least) {
      std::swap(cost, least);
      prediction_of_best = prediction;
      if (std::exchange(best, &candidate) == nullptr) return;
    }
    next_least = std::min(next_least, cost);
  };
  if (current_ != nullptr) consider(*current_, 1);
  const double steps_to_come =
      current_ != nullptr ? std::max(kFewestStepsToCome, load_.steps_of_run) : kInfinity;
  for (Candidate& candidate : candidates_) {
    if (&candidate == current_) continue;
    consider(candidate, kLeastGain * (1 + candidate.traits.start_up / steps_to_come));
  }
  if (best == nullptr) return false;
  if (best != current_) {
    if (current_ != nullptr) {
      current_->engine->release();
      current_->correction.slowDrift();
    }
    current_ = best;
    current_since_ = step_;
  }
  predicted_ = prediction_of_best;
  least_cost_ = least;
  next_least_cost_ = next_least;
  compared_at_work_ = load_.work_of_run;
  return true;
}

void EngineSelector::solve(const PhiRequest& request) {
  if (for_output_ ? solveForOutput(request) : solveByAnyEngine(request)) return;
  if (!for_output_ && !can_cut_ && solveToFewerDigits(request)) return;
  failRecoverably(ARK_CONV_FAILURE, "the engine \"%s\" did not reach the tolerance",
                  kEngineNames[indexOf(current_->kind)]);
}

// A fixed step asks for a small part of the user's tolerance, which may be below rounding.
bool EngineSelector::solveToFewerDigits(PhiRequest request) {
  constexpr double kLooser = 100;
  dearest_substitute_ = kDearestSubstituteOfFixedStep;
  std::array<PhiOutput, kMaxPhiOutputs> outputs{};
  std::copy(request.outputs.begin(), request.outputs.end(), outputs.begin());
  for (PhiOutput& output : outputs) output.tolerance *= kLooser;
  request.outputs = {outputs.data(), request.outputs.size()};
  for (Candidate& candidate : candidates_) candidate.declined = false;
  return solveByAnyEngine(request);
}

bool EngineSelector::solveByAnyEngine(const PhiRequest& request) {
  for (;;) {
    PhiRequest bounded = request;
    bounded.last_resort = can_cut_ ? 0 : kLastResortOfFixedStep;
    bounded.budget =
        kBudget * next_least_cost_ * (step_ == current_since_ ? current_->traits.first_budget : 1);
    const double before = current_->engine->countedWork();
    const bool solved = current_->engine->solve(bounded);
    const double work = current_->engine->countedWork() - before;
    counted_ += work;
    load_.work_of_run += work;
    if (solved) break;
    checkJacobian();
    if (settings_.forced || !replaceEngine(work, bounded.budget)) return false;
  }
  ++calls_;
  ++counters_.engine_calls[indexOf(current_->kind)];
  return true;
}

// The step's engine comes first, and then the others in their order. Nothing is learnt or predicted
// for the run.
bool EngineSelector::solveForOutput(PhiRequest request) {
  request.for_output = true;
  request.last_resort = can_cut_ ? 0 : kLastResortOfFixedStep;
  const auto answers = [&](Candidate& candidate) {
    const bool solved = candidate.engine->solve(request);
    if (solved) ++counters_.engine_calls[indexOf(candidate.kind)];
    return solved;
  };
  if (answers(*current_)) return true;
  for (Candidate& candidate : candidates_) {
    if (settings_.forced || &candidate == current_) continue;
    // A first prediction may analyse the matrix, and so change the later ones.
    if (!candidate.predicted || candidate.engine->refusal() != nullptr) continue;
    const bool solved =
        candidate.engine->predictCost(load_, kInfinity) < kInfinity && answers(candidate);
    candidate.engine->release();
    if (solved) return true;
  }
  return false;
}

// An engine that has only run out of budget may still be the cheapest, and then gets a larger one.
bool EngineSelector::replaceEngine(double work_of_request, double budget) {
  current_->declined = work_of_request < budget;
  const double correction = correctionOf(*current_);
  const double factor = std::max(correction, counted_ / predicted_);
  const double start_up = step_ == current_since_ ? current_->traits.start_up : 0;
  current_->correction.set(
      step_, current_->declined ? std::max(kPenaltyForDeclining * correction, factor - start_up)
                                : kPenaltyForOverrun * std::max(factor, 1.0));
  learning_ = false;
  counted_ = 0;
  if (current_->declined) least_cost_ = 0;  // If the step is cut, the next one compares again.
  return chooseCheapest(current_->declined ? dearest_substitute_ * factor * predicted_ : kInfinity);
}

// No engine can work with such a Jacobian, so none is blamed for it.
void EngineSelector::checkJacobian() {
  const Vector probe = space_.borrow();
  const Vector image = space_.borrow();
  N_VInv(system_.weights, probe);
  system_.l->apply(probe, image);
  if (!std::isfinite(space_.norm(image, system_.weights))) {
    failRecoverably(ARK_CONV_FAILURE, "the Jacobian is not finite, or its products overflow");
  }
}

}  // namespace exprb
