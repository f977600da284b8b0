#include "phi/krylov/shift_invert_engine.hpp"

#include <algorithm>
#include <cmath>

#include "phi/krylov/block_operations.hpp"
#include "phi/krylov/inner_product.hpp"
#include "phi/krylov/projected_solution.hpp"
#include "phi/krylov/shifted_inverse.hpp"
#include "phi/krylov/snapshot_history.hpp"
#include "phi/krylov/stopping_test.hpp"
#include "phi/krylov/unstable_state.hpp"

namespace exprb {
namespace {

// The part of the space that a step starts with, and that a restart keeps.
constexpr double kKeptPart = 0.67;
// The weight of a solution falls by this factor with each step or restart.
constexpr double kFading = 0.15;
// A direction is kept only if some solution has this many tolerances along it.
constexpr double kLeastKept = 0.01;
// A slow mode of the error is the integral of a residual that changes sign. That is about as large
// as if the residual acted for this part of the span.
constexpr double kEffectiveSpan = 0.33;
// Limits for the projection's T. Below the first, Gram-Schmidt would run for nearly every vector.
// Beyond the second, rounding in the Gram matrices spoils new directions.
constexpr double kLeastFactor = 3;
constexpr double kLargestFactor = 1e3;

}  // namespace

class ShiftInvertEngine::Iteration {
 public:
  Iteration(VectorSpace& space, const LinearSystem& system, Eigen::Index capacity)
      : space_(space),
        system_(system),
        inner_product_(space, system),
        projection_(space, system, capacity),
        solution_(space, system, projection_),
        history_(capacity),
        inverse_(space, system),
        unstable_state_(space, system, inverse_) {}

  bool solve(const PhiRequest& asked);
  void release();
  double takeWork() {
    countWork();
    return std::exchange(work_, 0);
  }

 private:
  bool startSpace();
  SmallBlock directionsToKeep();
  bool converge(const PhiRequest& request, bool new_matrix);
  double expandSpace(const PhiRequest& request, N_Vector residual, double norm);
  double countWork();

  VectorSpace& space_;
  const LinearSystem& system_;
  InnerProduct inner_product_;
  Projection projection_;
  ProjectedSolution solution_;
  SnapshotHistory history_;
  ShiftedInverse inverse_;
  UnstableState unstable_state_;
  long version_ = -1;  // Of the system that is projected; -1 for none.
  double step_ = 0;    // Of the last request.
  double work_ = 0;
};

double ShiftInvertEngine::Iteration::countWork() {
  const double work = projection_.takeWork() + solution_.takeWork() + inverse_.takeWork();
  work_ += work;
  return work;
}

void ShiftInvertEngine::Iteration::release() {
  projection_.clear();
  history_.clear();
  inner_product_.release();
  version_ = -1;
}

SmallBlock ShiftInvertEngine::Iteration::directionsToKeep() {
  const auto most =
      static_cast<Eigen::Index>(kKeptPart * static_cast<double>(projection_.capacity()));
  return history_.dominantDirections(projection_.size(), most,
                                     kLeastKept / projection_.normRatio());
}

// Returns whether the projected matrix has changed. The space is valid again only after success.
bool ShiftInvertEngine::Iteration::startSpace() {
  if (version_ < 0) release();
  if (std::exchange(version_, -1) == system_.version) return false;
  inner_product_.update();
  projection_.setInnerProduct(inner_product_.diagonal(), inner_product_.symmetric());
  projection_.reduce(directionsToKeep(), true);
  history_.fade(kFading);
  return true;
}

// A second attempt starts from nothing, with new factors and the other inner product.
bool ShiftInvertEngine::Iteration::solve(const PhiRequest& asked) {
  const PhiRequest request = unstable_state_.tighten(asked);
  const bool new_step = std::exchange(step_, request.step) != request.step;
  if (!converge(request, startSpace() || new_step)) {
    countWork();
    if (work_ > request.budget) return false;
    inner_product_.chooseOther();
    inverse_.discard();
    if (!converge(request, startSpace())) {
      inner_product_.chooseOther();
      return false;
    }
  }
  solution_.writeOutputs();
  history_.add(solution_.trajectory());
  unstable_state_.protect(request, inner_product_.diagonal());
  version_ = system_.version;
  return true;
}

bool ShiftInvertEngine::Iteration::converge(const PhiRequest& request, bool new_matrix) {
  const Vector residual = space_.borrow();
  projection_.setForcing(request.forcing);
  solution_.begin(request);
  solution_.update(new_matrix);
  StoppingTest test;
  while (!test.stalled() && work_ <= request.budget) {
    double norm = solution_.leadingResidual(residual);
    if (!std::isfinite(norm)) return false;
    if (solution_.valid() && test.passes(norm, solution_.roundingLevel())) return true;
    if (projection_.size() == projection_.capacity()) {
      history_.fade(kFading);
      if (solution_.valid()) history_.add(solution_.trajectory());
      projection_.reduce(directionsToKeep(), false);
      projection_.setForcing(request.forcing);
      solution_.update(true);
      norm = solution_.leadingResidual(residual);
    }
    test.record(norm, norm * expandSpace(request, residual, norm));
  }
  return false;
}

// The error e solves M e' = L e + r, so a stiff mode of it is gamma z, with z = (M - gamma L)^-1 r.
// Appends z for an r of norm 1, and returns the error before that, over the given norm.
double ShiftInvertEngine::Iteration::expandSpace(const PhiRequest& request, N_Vector residual,
                                                 double norm) {
  inverse_.prepare(request.step, inner_product_.diagonal());
  countWork();
  Vector z = space_.borrow();
  inverse_.solve(residual, 1, z);

  // Errors in the products grow with the square of T, and must stay at a hundredth of the
  // tolerance.
  const double largest_factor = std::clamp(0.1 / std::sqrt(system_.l->noise() * solution_.size()),
                                           kLeastFactor, kLargestFactor);
  Projection::Solve solve{residual, inverse_.gamma()};
  const bool grew = projection_.append(std::move(z), largest_factor, &solve);
  if (grew) solution_.update(true);
  inverse_.record(solve.defect_norm, countWork());
  if (!solution_.valid() || !(solve.z_norm > 0)) return kInfinity;

  const double span = request.step * request.outputs.back().theta;
  const double error = std::max(std::abs(solve.gamma), kEffectiveSpan * std::abs(span)) *
                       solve.z_norm * inverse_.shortfall();
  if (!grew) return error;
  return std::max(error * solution_.amplification(solve.gamma), solution_.change() / norm);
}

ShiftInvertEngine::ShiftInvertEngine(VectorSpace& space, const LinearSystem& system,
                                     SpectrumEstimate& spectrum, std::size_t max_dimension)
    : space_(space), system_(system), spectrum_(spectrum), max_dimension_(max_dimension) {}

ShiftInvertEngine::~ShiftInvertEngine() = default;

const char* ShiftInvertEngine::refusal() const {
  if (system_.solver != nullptr && system_.solver->available()) return nullptr;
  return "it needs a linear solver, or a Jacobian that is a matrix";
}

// A direction takes two vectors, and a third with a mass matrix. A small system has room for one
// more direction than it needs, and so is never restarted.
std::size_t ShiftInvertEngine::capacity() const {
  const std::size_t most = system_.mass != nullptr ? (3 * max_dimension_ + 3) / 4 : max_dimension_;
  return std::min(most, space_.size() + 1);
}

double ShiftInvertEngine::predictCost(const Workload& load, double /*limit*/) {
  constexpr double kSolvesPerDigit = 2;
  constexpr double kSolvesPerCall = 2;
  constexpr double kStepsPerSetUp = 8;
  constexpr double kSamples = 4;
  constexpr double kTypicalNorm = 1e4;
  double solves = kSolvesPerDigit * load.digits + kSolvesPerCall * load.calls;
  if (spectrum_.exact()) {
    // A real shift does little for a spectrum along the imaginary axis.
    const Rectangle box = spectrum_.scaledBy(load.step);
    if (box.height > box.right - box.left) solves += 3 * load.calls * std::sqrt(box.height);
  }
  const double kept = kKeptPart * static_cast<double>(capacity());
  const double dimension = (kept + static_cast<double>(capacity())) / 2;
  const double products = system_.l->cost() + (system_.mass != nullptr ? system_.mass->cost() : 0);
  const FactorCosts solver = system_.solver->costs();
  const double residuals = blockCost(space_, 2 * dimension + 2 * kSamples, kSamples) +
                           DensePropagator::forcingCost(dimension, kTypicalNorm);
  const double iteration = solver.solve + products + blockCost(space_, dimension + kSamples, 2) +
                           residuals + DensePropagator::matrixCost(dimension, kTypicalNorm);
  const double reprojection = kept * system_.l->cost() + 3 * blockCost(space_, dimension, kept);
  return solver.factor / kStepsPerSetUp + reprojection + solves * iteration +
         2 * load.calls * residuals;
}

bool ShiftInvertEngine::solve(const PhiRequest& request) {
  if (!iteration_) {
    iteration_ =
        std::make_unique<Iteration>(space_, system_, static_cast<Eigen::Index>(capacity()));
  }
  const bool converged = iteration_->solve(request);
  countWork(iteration_->takeWork());
  return converged;
}

void ShiftInvertEngine::release() {
  if (iteration_) iteration_->release();
}

}  // namespace exprb
