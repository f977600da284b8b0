#include "phi/krylov/shift_invert_engine.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/cost_model.hpp"

namespace exprb {
namespace {

constexpr double kShiftPerStep = 0.15;
constexpr double kBestContraction = 0.2;  // Of the error in one round, with fresh factors.
constexpr double kDoubtOfFirstRound = 10;
constexpr double kStepsPerSetUp = 10;  // A guess, over which to spread the first factorisation.
constexpr std::size_t kSeeds = 8;
constexpr int kRoundsToStall = 5;

void blend(double& mean, double latest) { mean += 0.15 * (latest - mean); }

}  // namespace

ShiftInvertEngine::ShiftInvertEngine(VectorSpace& space, const LinearSystem& system,
                                     SpectrumEstimate& spectrum, std::size_t max_dimension)
    : space_(space),
      system_(system),
      spectrum_(spectrum),
      search_(space, system, std::min(max_dimension, space.size() * 2)),
      solution_(space, system, search_) {}

const char* ShiftInvertEngine::refusal() const {
  if (system_.solver != nullptr && system_.solver->available()) return nullptr;
  return "it needs a linear solver, or a Jacobian that is a matrix";
}

double ShiftInvertEngine::roundCost(double inner_iterations) const {
  const double vectors = 0.6 * static_cast<double>(search_.stride());
  const auto size = static_cast<double>(space_.size());
  const double pass =
      size * cost::kStreamedEntry * cost::cacheFactor(vectors * size) + cost::kCall / 3;
  const double dimension = 0.5 * static_cast<double>(search_.stride());
  return costs_.solve * (system_.solver->iterates() ? inner_iterations + 1 : 1) +
         3 * system_.l->cost() + (8 * vectors + 40) * pass +
         DensePropagator::matrixCost(dimension, 1e4) + DensePropagator::forcingCost(dimension, 1e4);
}

// A real shift does little for a spectrum along the imaginary axis.
double ShiftInvertEngine::roundsForWaves(double step) {
  if (!spectrum_.exact()) return 0;
  const Rectangle box = spectrum_.scaledBy(step);
  return box.height > box.right - box.left ? 3 * std::sqrt(box.height) : 0;
}

double ShiftInvertEngine::predictCost(const Workload& load, double /*rival*/) {
  costs_ = system_.solver->predictCosts();
  // Without a preconditioner the inner iteration is itself a polynomial method, many times over.
  const double inner = system_.solver->preconditioned() ? inner_iterations_ : 1e6;
  const double setup = system_.solver->gamma() == 0 ? costs_.factor / kStepsPerSetUp : 0;
  return setup +
         load.calls * std::max(rounds_per_call_, roundsForWaves(load.step)) * roundCost(inner);
}

void ShiftInvertEngine::release() {
  search_.clear(false);
  solution_.forget();
  space_version_ = -1;
}

// The plain inner product suits diffusion, for which it makes the projection stable. It is blind
// to species that are tiny beside others, so then the error weights are better.
bool ShiftInvertEngine::prefersWeights() {
  const AssembledMatrix* matrix = system_.l->assembled();
  if (matrix != nullptr && matrix->symmetric()) return false;
  const Vector ones = space_.borrow();
  const Vector scales = space_.borrow();
  space_.fill(1, ones);
  N_VInv(system_.weights, scales);
  return space_.norm(system_.weights, ones) * space_.norm(scales, ones) > 1e3;
}

void ShiftInvertEngine::startSpace() {
  const long known = std::exchange(space_version_, -1);
  if (known == system_.version) return;
  const bool weighted = prefersWeights() != other_product_;
  if (known >= 0 && weighted == search_.weighted()) {
    solution_.shrinkSpace(std::min(kSeeds, search_.stride() / 3));
  } else {
    search_.clear(weighted);
    solution_.forget();
  }
}

bool ShiftInvertEngine::solve(const PhiRequest& request) {
  startSpace();
  if (!iterate(request)) {
    other_product_ = !other_product_;
    factorise(request.step * request.outputs.back().theta);
    startSpace();
    if (!iterate(request)) {
      other_product_ = !other_product_;
      return false;
    }
  }
  solution_.writeOutputs();
  solution_.remember();
  space_version_ = system_.version;
  return true;
}

bool ShiftInvertEngine::iterate(const PhiRequest& request) {
  const double span = request.step * request.outputs.back().theta;
  const bool oscillates = system_.l->assembled() == nullptr || !system_.l->assembled()->symmetric();
  const Vector residual = space_.borrow();
  search_.setForcing(request.forcing);
  solution_.begin(request);
  bool finite = solution_.update();
  last_correction_ = 0;
  double best = kInfinity;
  int best_round = 0;
  double last_error = 0;
  for (int round = 0; round < 3 * static_cast<int>(search_.stride()); ++round) {
    if (search_.full()) {
      if (solution_.skipStart()) finite = solution_.update();
      if (!finite) return false;
      solution_.remember();
      solution_.shrinkSpace(search_.stride() / 2);
      search_.setForcing(request.forcing);
      finite = solution_.update();
    }
    if (finite) {
      solution_.mixResiduals(round, residual);
    } else {
      space_.copy(search_.vectors().back(), residual);
    }
    factoriseIfWorthwhile(request.step);
    const Growth growth = grow(residual, span);
    double error = finite ? growth.error : kInfinity;
    if (growth.grew) finite = solution_.update();
    if (!finite) continue;
    if (growth.grew) {
      // The solve damps a fast residual, but a mode in resonance with it is not damped.
      if (oscillates) error *= std::max(1.0, kShiftPerStep * solution_.newestFrequency());
      error = std::max(error, solution_.newestContribution());
    }
    // The mixed residuals are nearly parallel and can cancel by chance, so two rounds must agree.
    error = std::max(error, std::exchange(last_error, error < kInfinity ? error : 0));
    if (round == 0 && growth.grew) error *= kDoubtOfFirstRound;
    if (error < best / 2) {
      best = error;
      best_round = round;
    }
    if (error <= 1 || (error <= 100 * best && isRounding(error, round - best_round))) {
      blend(rounds_per_call_, round + 1);
      return true;
    }
  }
  blend(rounds_per_call_, 3 * static_cast<double>(search_.stride()));
  return false;
}

// Whether an error that has stopped falling comes from the rounding of L x. That is spread over all
// modes and only the slow ones keep it, so its bound is seldom reached and needs a longer stall.
bool ShiftInvertEngine::isRounding(double error, int stalled_rounds) {
  if (stalled_rounds < 2 || search_.size() == 0) return false;
  const double bound = solution_.roundingLevel(spectrum_);
  const double typical = std::min(1.0, 4 / std::sqrt(static_cast<double>(space_.size()))) * bound;
  return error <= (stalled_rounds < kRoundsToStall ? typical : bound);
}

// Enough to gain a round's worth on the last correction, and no more than the tolerance needs.
double ShiftInvertEngine::innerTolerance(N_Vector residual, double reach) const {
  if (!system_.solver->iterates()) return 0;
  const double size = space_.norm(residual, system_.weights);
  const double wanted = last_correction_ > 0 ? 0.02 * last_correction_ : 1e-3 * size;
  return std::min(0.1 * size, std::max(wanted, system_.mass == nullptr ? 0.1 / reach : 0));
}

// The error e solves M e' = L e + r, so it is about reach * z with z = (M - gamma L)^-1 r. What
// an inexact solve leaves of r is counted in full.
ShiftInvertEngine::Growth ShiftInvertEngine::grow(N_Vector residual, double span) {
  const double gamma = system_.solver->gamma();
  const double reach = std::max(std::abs(gamma), std::abs(span) / 3);
  Vector z = space_.borrow();
  Vector product = space_.borrow();
  space_.copy(residual, product);  // A solver may overwrite its right-hand side.
  const int inner = system_.solver->solve(product, z, innerTolerance(residual, reach));
  if (system_.solver->iterates()) blend(inner_iterations_, inner);

  system_.l->apply(z, product);
  space_.add(gamma, product, residual);
  N_Vector mass_z = z;
  if (system_.mass != nullptr) system_.mass->apply(z, mass_z = product);
  space_.add(-1, mass_z, residual);
  std::array<double, kMaxKrylovDimension + 4> sums{
      space_.squaredNormShare(z, system_.weights), space_.squaredNormShare(mass_z, system_.weights),
      space_.squaredNormShare(residual, system_.weights)};
  search_.overlapShares(z, mass_z, &sums[3]);
  space_.sumShares({sums.data(), search_.size() + 4});
  product.reset();
  if (sums[0] == 0 && sums[2] == 0) return {0, false};
  if (!(sums[1] > 0 && sums[1] + sums[2] < kInfinity)) {
    inexactness_ = 1;
    return {};
  }

  last_correction_ = std::sqrt(sums[1]);
  inexactness_ = std::sqrt(sums[2] / sums[1]);
  const double ratio = std::abs(kShiftPerStep * span / gamma);
  const bool fresh = factors_version_ == system_.version && ratio > 0.1 && ratio < 10;
  if (fresh && inexactness_ > 1e-3) distrust_ = true;
  wasted_ += roundCost(inner) * waste_share_;
  const double error = reach * std::sqrt(sums[0]) * (1 + inexactness_);
  return {error, search_.append(std::move(z), &sums[3])};
}

// Factorises again once the rounds lost to the old factors have cost as much as new ones.
void ShiftInvertEngine::factoriseIfWorthwhile(double span) {
  const double gamma = system_.solver->gamma();
  if (!(gamma * span > 0)) return factorise(span);
  const double ratio = kShiftPerStep * span / gamma;
  const double mismatch = std::sqrt(std::max(ratio, 1 / ratio) / 1.5);
  const bool stale = factors_version_ != system_.version;
  const double contraction = std::clamp(
      (mismatch - 1) / (mismatch + 1) + (stale ? inexactness_ : 0), kBestContraction, 1.0);
  waste_share_ = 1 - std::log(contraction) / std::log(kBestContraction);
  if (waste_share_ > 0 && (wasted_ > costs_.factor || mismatch > 6)) factorise(span);
}

void ShiftInvertEngine::factorise(double span) {
  system_.solver->setUp(kShiftPerStep * span, std::exchange(distrust_, false));
  factors_version_ = system_.version;
  wasted_ = 0;
  waste_share_ = 0;
  inexactness_ = 0;
}

}  // namespace exprb
