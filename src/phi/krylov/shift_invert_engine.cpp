#include "phi/krylov/shift_invert_engine.hpp"

#include <algorithm>
#include <cmath>

#include "phi/krylov/preconditioned_system.hpp"
#include "phi/krylov/shifted_inverse.hpp"
#include "phi/krylov/stopping_test.hpp"
#include "phi/krylov/subspace/block_operations.hpp"
#include "phi/krylov/subspace/inner_product.hpp"
#include "phi/krylov/subspace/projected_solution.hpp"
#include "phi/krylov/subspace/snapshot_history.hpp"
#include "phi/krylov/unstable_state.hpp"

namespace exprb {
namespace {

// The part of the space that a step starts with, and that a restart keeps. More leaves too little
// room between restarts, and less forgets too much; the solves change little from 0.6 to 0.8.
constexpr double kKeptPart = 0.67;
// The weight of a solution falls by this factor with each step or restart, so the last two or three
// count. The solves change little from 0.07 to 0.3.
constexpr double kFading = 0.12;
// A direction is kept only if some solution has this many tolerances along it.
constexpr double kLeastKept = 0.01;
// A slow mode of the error is the integral of a residual that changes sign. That is about as large
// as if the residual acted for this part of the span.
constexpr double kEffectiveSpan = 0.33;
// Errors in the products grow with the square of the projection's T, and must stay at this part of
// the tolerance.
constexpr double kErrorOfProducts = 0.01;
// Limits for T. Below the first, Gram-Schmidt would run for nearly every vector.
// Beyond the second, rounding in the Gram matrices spoils new directions.
constexpr double kLeastFactor = 3;
constexpr double kLargestFactor = 1e3;
// The other ways cost more solves, so the plain one is tried again after so many steps,
// and then after twice as many each time.
constexpr long kStepsUntilFirstRetry = 8;

// How the problem is projected. If one way fails, the next is tried.
enum class Galerkin {
  kPlain,               // In the inner product that suits L best.
  kPreconditioned,      // For an L far from normal: see PreconditionedSystem.
  kSecondInnerProduct,  // For when the first choice of InnerProduct was wrong.
};
constexpr int kWays = 3;

// A direction takes two vectors, and a third with a mass matrix. The preconditioned system also has
// a forcing of its own. With these parts of the dimension, all take about the same memory.
constexpr double kDimensionWithMass = 0.7;
constexpr double kDimensionIfPreconditioned = 0.56;

// A small system has room for one more direction than it needs, and so is never restarted.
double dimensionFor(const VectorSpace& space, std::size_t max_dimension, double part) {
  return std::min(std::ceil(part * static_cast<double>(max_dimension)),
                  static_cast<double>(space.size() + 1));
}

}  // namespace

// One request, in converge(): project it on the space that earlier ones have left, and until the
// residual is small enough, solve for that residual and append the result.
class ShiftInvertEngine::Iteration {
 public:
  Iteration(VectorSpace& space, const LinearSystem& system, std::size_t max_dimension)
      : space_(space),
        system_(system),
        max_dimension_(max_dimension),
        preconditioned_(space, system),
        inner_product_(space),
        projection_(space, projected_, dimension()),
        solution_(space, projected_, projection_),
        history_(dimension()),
        inverse_(space, system),
        unstable_state_(space, system, inverse_) {}

  bool solve(const PhiRequest& asked);
  void release();
  double takeWork() {
    countWork();
    return std::exchange(work_, 0);
  }

 private:
  bool isPreconditioned() const { return way_ == Galerkin::kPreconditioned; }
  Eigen::Index dimension() const;
  void takeNextWay();
  bool startSpace(double step);
  SmallBlock directionsToKeep();
  bool converge(const PhiRequest& request);
  void restart(const PhiRequest& request);
  double expandSpace(const PhiRequest& request, N_Vector residual, double norm);
  double expandPreconditioned(const PhiRequest& request, double norm);
  bool append(Vector z, Projection::Solve& solve);
  double errorShownBy(const PhiRequest& request, const Projection::Solve& solve) const;
  double countWork();

  VectorSpace& space_;
  const LinearSystem& system_;
  std::size_t max_dimension_;
  Galerkin way_ = Galerkin::kPlain;
  long plain_again_at_ = 0;  // A version of the system.
  long steps_until_retry_ = kStepsUntilFirstRetry;
  PreconditionedSystem preconditioned_;
  LinearSystem projected_;  // system_, or the preconditioned one.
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

bool ShiftInvertEngine::Iteration::solve(const PhiRequest& asked) {
  const PhiRequest request = unstable_state_.tighten(asked);
  if (way_ != Galerkin::kPlain && system_.version >= plain_again_at_ &&
      version_ != system_.version) {
    steps_until_retry_ *= 2;
    way_ = Galerkin::kPlain;
    release();
  }
  const Galerkin first_way = way_;
  while (!converge(request)) {
    countWork();
    if (work_ > request.budget) return false;
    takeNextWay();
    if (way_ == first_way) return false;
  }
  inverse_.loosen();
  solution_.writeOutputs();
  history_.add(solution_.trajectory());
  preconditioned_.release();
  unstable_state_.protect(request, inner_product_.diagonal());
  version_ = system_.version;
  return true;
}

// Each way starts from nothing, and with new factors.
void ShiftInvertEngine::Iteration::takeNextWay() {
  way_ = static_cast<Galerkin>((static_cast<int>(way_) + 1) % kWays);
  if (isPreconditioned() && !system_.solver->canPrecondition()) {
    way_ = Galerkin::kSecondInnerProduct;
  }
  plain_again_at_ = system_.version + steps_until_retry_;
  inverse_.discard();
}

bool ShiftInvertEngine::Iteration::converge(const PhiRequest& request) {
  const bool new_matrix = startSpace(request.step);
  const PhiRequest projected = isPreconditioned() ? preconditioned_.transform(request) : request;
  projection_.setForcing(projected.forcing);
  solution_.begin(projected);
  solution_.update(new_matrix);
  // The space of a small system soon holds everything, which cures any projection.
  const bool may_give_way = way_ == Galerkin::kPlain && space_.size() > max_dimension_;

  const Vector residual = space_.borrow();
  StoppingTest test(inner_product_.symmetric());
  while (!test.stalled() && work_ <= request.budget) {
    double norm = solution_.leadingResidual(residual);
    if (!std::isfinite(norm)) return false;
    const double rounding = isPreconditioned() ? 0 : solution_.roundingLevel();
    if (test.passes(norm, rounding) && solution_.valid()) return true;
    if (may_give_way && test.erratic() && system_.solver->canPrecondition()) return false;
    if (test.slow() && !isPreconditioned()) inverse_.tighten();
    if (projection_.size() == dimension()) {
      restart(projected);
      norm = solution_.leadingResidual(residual);
    }
    const double error = isPreconditioned() ? expandPreconditioned(request, norm)
                                            : expandSpace(request, residual, norm);
    test.record(norm, error);
  }
  return false;
}

// Returns whether the projected matrix has changed. The space is valid again only after success.
bool ShiftInvertEngine::Iteration::startSpace(double step) {
  const bool new_step = std::exchange(step_, step) != step;
  const bool new_system = version_ != system_.version;
  // Old directions lie beside the new slow subspace, which the preconditioned system cannot see.
  if (version_ < 0 || (isPreconditioned() && (new_system || new_step))) release();
  if (std::exchange(version_, -1) == system_.version) return new_step;

  projected_ = isPreconditioned() ? preconditioned_.system() : system_;
  inner_product_.update(projected_, way_ == Galerkin::kSecondInnerProduct);
  if (isPreconditioned()) {
    inverse_.discard();
    inverse_.prepare(step, inner_product_.diagonal());
  }
  projection_.setInnerProduct(inner_product_.diagonal(), inner_product_.symmetric());
  projection_.reduce(directionsToKeep(), true);
  history_.fade(kFading);
  return true;
}

void ShiftInvertEngine::Iteration::restart(const PhiRequest& request) {
  history_.fade(kFading);
  if (solution_.valid()) history_.add(solution_.trajectory());
  projection_.reduce(directionsToKeep(), false);
  projection_.setForcing(request.forcing);
  solution_.update(true);
}

SmallBlock ShiftInvertEngine::Iteration::directionsToKeep() {
  const auto most = static_cast<Eigen::Index>(kKeptPart * static_cast<double>(dimension()));
  return history_.dominantDirections(projection_.size(), most,
                                     kLeastKept / projection_.normRatio());
}

Eigen::Index ShiftInvertEngine::Iteration::dimension() const {
  const double part = isPreconditioned()        ? kDimensionIfPreconditioned
                      : system_.mass != nullptr ? kDimensionWithMass
                                                : 1;
  return static_cast<Eigen::Index>(dimensionFor(space_, max_dimension_, part));
}

// Appends z = (M - gamma L)^-1 r, for the direction r of a residual with the given norm. Returns
// the error that the solution had before.
double ShiftInvertEngine::Iteration::expandSpace(const PhiRequest& request, N_Vector residual,
                                                 double norm) {
  inverse_.prepare(request.step, inner_product_.diagonal());
  countWork();
  Vector z = space_.borrow();
  inverse_.solve(residual, 1, z);
  Projection::Solve solve{residual, inverse_.gamma()};
  const bool grew = append(std::move(z), solve);
  inverse_.record(solve.defect_norm, countWork());
  const double error = norm * errorShownBy(request, solve);
  if (!grew || !std::isfinite(error)) return error;
  return std::max(error * solution_.amplification(solve.gamma), solution_.change());
}

// The same for the preconditioned system. Its inner product is indefinite and gives no sizes, so
// the change is measured on the long vectors. The residual is that of the original system, which
// keeps the error true even if the preconditioner is not linear.
double ShiftInvertEngine::Iteration::expandPreconditioned(const PhiRequest& request, double norm) {
  const Vector residual = space_.borrow();
  Vector z = space_.borrow();
  solution_.leadingResidualIn(system_, request.forcing, residual);
  inverse_.solve(residual, space_.norm(residual, system_.weights), z);

  const PhiOutput& last = request.outputs.back();
  const Vector change = space_.borrow();
  const bool was_valid = solution_.valid();
  solution_.writeOutputs();
  space_.copy(last.x, change);
  Projection::Solve solve{residual, inverse_.gamma()};
  append(std::move(z), solve);
  solution_.writeOutputs();
  space_.add(-1, last.x, change);
  countWork();
  const double error = std::max(norm * errorShownBy(request, solve),
                                space_.norm(change, system_.weights) / last.tolerance);
  return was_valid ? error : kInfinity;
}

bool ShiftInvertEngine::Iteration::append(Vector z, Projection::Solve& solve) {
  const double largest_factor =
      std::clamp(std::sqrt(kErrorOfProducts / (system_.l->noise() * solution_.size())),
                 kLeastFactor, kLargestFactor);
  const bool grew = projection_.append(std::move(z), largest_factor, &solve);
  if (grew) solution_.update(true);
  return grew;
}

// The error e solves M e' = L e + r, so a stiff mode of it is gamma z.
double ShiftInvertEngine::Iteration::errorShownBy(const PhiRequest& request,
                                                  const Projection::Solve& solve) const {
  if (!solution_.valid() || !(solve.z_norm > 0)) return kInfinity;
  const double span = request.step * request.outputs.back().theta;
  return std::max(std::abs(solve.gamma), kEffectiveSpan * std::abs(span)) * solve.z_norm *
         inverse_.shortfall();
}

double ShiftInvertEngine::Iteration::countWork() {
  const double work = projection_.takeWork() + solution_.takeWork() + inverse_.takeWork() +
                      preconditioned_.takeWork();
  work_ += work;
  return work;
}

void ShiftInvertEngine::Iteration::release() {
  projection_.clear();
  history_.clear();
  inner_product_.release();
  preconditioned_.release();
  version_ = -1;
}

ShiftInvertEngine::ShiftInvertEngine(VectorSpace& space, const LinearSystem& system,
                                     SpectrumEstimate& spectrum, std::size_t max_dimension)
    : space_(space), system_(system), spectrum_(spectrum), max_dimension_(max_dimension) {}

ShiftInvertEngine::~ShiftInvertEngine() = default;

const char* ShiftInvertEngine::refusal() const {
  if (system_.solver != nullptr && system_.solver->available()) return nullptr;
  return "it needs a linear solver, or a Jacobian that is a matrix";
}

double ShiftInvertEngine::predictCost(const Workload& load, double /*limit*/) {
  // Typical counts on diffusion in two dimensions. The selector corrects them as the run goes on.
  constexpr double kSolvesPerDigit = 1.5;
  constexpr double kSolvesPerCall = 2;
  constexpr double kSolvesPerRootOfFrequency = 3;
  constexpr double kStepsPerSetUp = 4;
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
  const double capacity =
      dimensionFor(space_, max_dimension_, system_.mass != nullptr ? kDimensionWithMass : 1);
  const double kept = kKeptPart * capacity;
  const double dimension = (kept + capacity) / 2;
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
  if (!iteration_) iteration_ = std::make_unique<Iteration>(space_, system_, max_dimension_);
  const bool converged = iteration_->solve(request);
  countWork(iteration_->takeWork());
  return converged;
}

void ShiftInvertEngine::release() {
  if (iteration_) iteration_->release();
}

}  // namespace exprb
