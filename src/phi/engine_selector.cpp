#include "phi/engine_selector.hpp"

#include <algorithm>
#include <cmath>

#include "phi/chebyshev/chebyshev_engine.hpp"
#include "phi/contour/contour_engine.hpp"
#include "phi/dense/dense_engine.hpp"
#include "phi/krylov/arnoldi_engine.hpp"
#include "phi/krylov/shift_invert_engine.hpp"

namespace exprb {
namespace {

constexpr double kPenaltyPerFailure = 3;
constexpr double kPenaltyDecay = 0.95;  // Per step.
constexpr double kBonusForStaying = 0.9;

// Those whose cost is known without work come first, so that the others can often be spared it.
constexpr std::array<EngineKind, 5> kOrderOfAsking = {EngineKind::kDense, EngineKind::kContour,
                                                      EngineKind::kShiftInvert,
                                                      EngineKind::kChebyshev, EngineKind::kArnoldi};

}  // namespace

EngineSelector::EngineSelector(VectorSpace& space, const LinearSystem& system,
                               const EngineSettings& settings, WorkCounters& counters)
    : space_(space),
      system_(system),
      settings_(settings),
      counters_(counters),
      spectrum_(space, system) {
  const auto dimension = static_cast<std::size_t>(settings.max_krylov_dimension);
  engines_[indexOf(EngineKind::kDense)] = std::make_unique<DenseEngine>(space, system);
  engines_[indexOf(EngineKind::kContour)] =
      std::make_unique<ContourEngine>(space, system, counters.shifted);
  engines_[indexOf(EngineKind::kShiftInvert)] =
      std::make_unique<ShiftInvertEngine>(space, system, spectrum_, dimension);
  engines_[indexOf(EngineKind::kChebyshev)] =
      std::make_unique<ChebyshevEngine>(space, system, spectrum_);
  engines_[indexOf(EngineKind::kArnoldi)] =
      std::make_unique<ArnoldiEngine>(space, system, spectrum_, dimension);
  penalties_.fill(1);
}

void EngineSelector::choose(const Workload& load, bool can_cut) {
  load_ = load;
  patience_ = can_cut ? 30 : 1e4;
  failed_.fill(false);
  if (settings_.forced) return chooseForced(indexOf(*settings_.forced));
  for (double& penalty : penalties_) penalty = std::max(1.0, kPenaltyDecay * penalty);
  if (!chooseCheapest(kInfinity)) {
    checkJacobian();
    failRecoverably(ARK_CONV_FAILURE, "no engine can take a step with this Jacobian");
  }
}

void EngineSelector::chooseForced(std::size_t forced) {
  current_ = forced;
  if (const char* refusal = engines_[forced]->refusal()) {
    fail(ARK_ILL_INPUT, "the engine \"%s\" does not accept this problem: %s", kEngineNames[forced],
         refusal);
  }
  if (!(engines_[forced]->predictCost(load_, kInfinity) < kInfinity)) {
    checkJacobian();
    failRecoverably(ARK_CONV_FAILURE, "the step is too long for the engine \"%s\"",
                    kEngineNames[forced]);
  }
}

bool EngineSelector::chooseCheapest(double limit) {
  std::size_t best = kCount;
  for (const EngineKind kind : kOrderOfAsking) {
    const std::size_t i = indexOf(kind);
    if (failed_[i] || engines_[i]->refusal() != nullptr) continue;
    const double factor = penalties_[i] * (i == current_ ? kBonusForStaying : 1);
    const double cost = factor * engines_[i]->predictCost(load_, limit / factor);
    if (!(cost < limit)) continue;
    limit = cost;
    best = i;
  }
  if (best == kCount) return false;
  if (best != current_) engines_[current_]->release();
  current_ = best;
  cost_ = limit;
  return true;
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

void EngineSelector::solve(const PhiRequest& request) {
  while (!engines_[current_]->solve(request)) {
    checkJacobian();
    failed_[current_] = true;
    penalties_[current_] *= kPenaltyPerFailure;
    if (settings_.forced || !chooseCheapest(patience_ * cost_)) {
      failRecoverably(ARK_CONV_FAILURE, "the engine \"%s\" did not reach the tolerance",
                      kEngineNames[current_]);
    }
  }
  ++counters_.engine_calls[current_];
}

}  // namespace exprb
