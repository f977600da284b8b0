#include "phi/krylov/shift_invert_engine.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "linalg/operation_costs.hpp"
#include "phi/krylov/rational_krylov.hpp"
#include "phi/krylov/unstable_state.hpp"

namespace exprb {

class ShiftInvertEngine::State {
 public:
  State(VectorSpace& space, const LinearSystem& system, std::size_t max_dimension)
      : space_(space),
        system_(system),
        max_dimension_(max_dimension),
        inverse_(space, system),
        iteration_(space, system, inverse_, max_dimension),
        unstable_state_(space, system, inverse_) {}

  bool solveForStep(const PhiRequest& asked);
  bool solveForOutput(const PhiRequest& request);
  void release() {
    iteration_.release();
    inverse_.discard();
  }
  double takeWork() { return std::exchange(work_, 0) + iteration_.takeWork(); }

 private:
  Preconditioning cheapestKind() const {
    return system_.singular_mass ? Preconditioning::kRowScale : Preconditioning::kNone;
  }
  bool tryEachKind(RationalKrylov& iteration, PhiRequest request, Preconditioning& kind);

  VectorSpace& space_;
  const LinearSystem& system_;
  std::size_t max_dimension_;
  ShiftedInverse inverse_;
  RationalKrylov iteration_;
  std::optional<RationalKrylov> for_output_;
  UnstableState unstable_state_;
  Preconditioning kind_ = Preconditioning::kNone;
  long cheapest_again_at_ = 0;  // An attempt.
  long pause_ = 0;              // The attempts until then.
  double work_ = 0;
};

// Starts with the given kind, and writes the one that has succeeded.
bool ShiftInvertEngine::State::tryEachKind(RationalKrylov& iteration, PhiRequest request,
                                           Preconditioning& kind) {
  for (int next = static_cast<int>(kind); next <= static_cast<int>(Preconditioning::kInverse);
       ++next) {
    const bool solved = iteration.solve(request, static_cast<Preconditioning>(next));
    const double work = iteration.takeWork();
    work_ += work;
    request.budget -= work;
    if (solved) kind = static_cast<Preconditioning>(next);
    if (solved || request.budget < 0) return solved;
  }
  return false;
}

bool ShiftInvertEngine::State::solveForStep(const PhiRequest& asked) {
  // The cheapest kind is tried again after so many attempts, and then after twice as many each
  // time.
  constexpr long kFirstPause = 8;
  inverse_.freeze(false);
  const PhiRequest request = unstable_state_.tighten(asked);
  if (system_.attempt >= cheapest_again_at_) kind_ = cheapestKind();
  const Preconditioning first = kind_;
  if (!tryEachKind(iteration_, request, kind_)) return false;
  if (kind_ != first) {
    pause_ = std::max(kFirstPause, 2 * pause_);
    cheapest_again_at_ = system_.attempt + pause_;
  }
  unstable_state_.protect(request);
  return true;
}

// If the step's own space does not do, another is built beside it.
bool ShiftInvertEngine::State::solveForOutput(const PhiRequest& request) {
  inverse_.freeze(true);
  if (iteration_.solveAndForget(request)) return true;
  const bool was_ready = inverse_.ready();
  if (!for_output_) for_output_.emplace(space_, system_, inverse_, max_dimension_);
  Preconditioning kind = std::max(kind_, cheapestKind());
  const bool solved = tryEachKind(*for_output_, request, kind);
  for_output_->release();
  if (!was_ready) inverse_.discard();
  return solved;
}

ShiftInvertEngine::ShiftInvertEngine(VectorSpace& space, const LinearSystem& system,
                                     SpectrumEstimate& spectrum, std::size_t max_dimension)
    : space_(space), system_(system), spectrum_(spectrum), max_dimension_(max_dimension) {}

ShiftInvertEngine::~ShiftInvertEngine() = default;

const char* ShiftInvertEngine::refusal() const {
  if (system_.solver != nullptr && system_.solver->available()) return nullptr;
  return "it needs a linear solver, a Jacobian that is a matrix, or vectors that suit GMRES";
}

double ShiftInvertEngine::predictCost(const Workload& load, double /*limit*/) {
  // Typical counts on diffusion in two dimensions. The selector corrects them as the run goes on.
  constexpr double kSolvesPerDigit = 1.5;
  constexpr double kSolvesPerCall = 1.5;
  constexpr double kKeptPerDigit = 3.5;
  constexpr double kSolvesPerRootOfFrequency = 3;
  constexpr double kStepsPerSetUp = 4;  // The step length changes, even if L lasts.
  constexpr double kDotsOfIteration = 4;
  constexpr double kSamples = 4;        // Of the residual.
  constexpr double kTypicalNorm = 1e4;  // Of the projected matrix; only its logarithm counts.
  double solves = kSolvesPerDigit * load.digits + kSolvesPerCall * load.calls;
  if (spectrum_.exact()) {
    // A real shift does little for a spectrum along the imaginary axis.
    const Rectangle box = spectrum_.scaledBy(load.step);
    if (box.height > box.right - box.left) {
      solves += kSolvesPerRootOfFrequency * load.calls * std::sqrt(box.height);
    }
  }
  const auto capacity = static_cast<double>(std::min(max_dimension_, space_.size()));
  const double kept = std::min(RationalKrylov::kKeptPart * capacity, kKeptPerDigit * load.digits);
  const double dimension = (kept + std::min(kept + solves, capacity)) / 2;
  const double products = system_.l->cost() + (system_.mass != nullptr ? system_.mass->cost() : 0);
  const FactorCosts solver = system_.solver->costs();
  const double residuals = blockCost(space_, 2 * dimension + 2 * kSamples, kSamples) +
                           DensePropagator::forcingCost(dimension, kTypicalNorm);
  const double waits = kDotsOfIteration * cost::dots(space_, dimension);
  const double iteration = solver.solve + products + waits +
                           blockCost(space_, dimension + kSamples, 2) + residuals +
                           DensePropagator::matrixCost(dimension, kTypicalNorm);
  const double reprojection = kept * system_.l->cost() + 3 * blockCost(space_, dimension, kept);
  const double steps_per_jacobian =
      std::max(1.0, static_cast<double>(system_.attempt) /
                        static_cast<double>(std::max(1L, system_.version)));
  return solver.factor / kStepsPerSetUp + reprojection / steps_per_jacobian + solves * iteration +
         2 * load.calls * residuals;
}

bool ShiftInvertEngine::solve(const PhiRequest& request) {
  if (!state_) state_ = std::make_unique<State>(space_, system_, max_dimension_);
  state_->takeWork();  // Of a request that ended in an exception.
  const bool converged =
      request.for_output ? state_->solveForOutput(request) : state_->solveForStep(request);
  countWork(state_->takeWork());
  return converged;
}

void ShiftInvertEngine::release() {
  if (state_) state_->release();
}

}  // namespace exprb
