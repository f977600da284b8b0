#include "phi/krylov/rational_krylov.hpp"

#include <algorithm>
#include <cmath>

#include "phi/krylov/stopping_test.hpp"

namespace exprb {
namespace {

// The weight of a solution falls by this factor with each step or restart, so the last two or three
// count. The solves change little from 0.07 to 0.3.
constexpr double kFading = 0.12;
// A step starts with the directions along which some solution has this many tolerances. A restart
// must lose far less than one.
constexpr double kLeastKeptForStep = 0.3;
constexpr double kLeastKeptForRestart = 0.01;
// A direction takes two vectors, or three if both L V and M V are kept. With this part of the
// dimension, those take the same memory.
constexpr double kPartWithTwoImages = 0.7;
// The space holds the step's solution, so an output seldom needs more new directions than this.
constexpr int kRoomForOutput = 6;
// The default dimension holds a solution to so many digits. For more it grows in proportion, up to
// this factor, since restarts would lose them again and again.
constexpr double kDigitsOfDefault = 7;
constexpr double kMostGrowth = 2;

double mostGrowthOf(std::size_t max_dimension) {
  return max_dimension == kDefaultKrylovDimension ? kMostGrowth : 1;
}

// A small system has room for one more direction than it needs, and so is never restarted.
Eigen::Index atMostAll(const VectorSpace& space, double dimension) {
  const auto most = std::min<std::size_t>(space.size() + 1, kMaxKrylovDimension);
  return static_cast<Eigen::Index>(std::min(std::ceil(dimension), static_cast<double>(most)));
}

}  // namespace

RationalKrylov::RationalKrylov(VectorSpace& space, const LinearSystem& system,
                               ShiftedInverse& inverse, std::size_t max_dimension)
    : space_(space),
      system_(system),
      inverse_(inverse),
      max_dimension_(max_dimension),
      preconditioned_system_(space, system),
      inner_product_(space),
      projection_(
          space, system,
          atMostAll(space, mostGrowthOf(max_dimension) * static_cast<double>(max_dimension) +
                               kRoomForOutput)),
      solution_(space, system, projection_),
      history_(projection_.capacity()) {}

// For a solution of so many tolerances.
Eigen::Index RationalKrylov::dimension(double size) const {
  const double growth =
      std::clamp(std::log10(size) / kDigitsOfDefault, 1.0, mostGrowthOf(max_dimension_));
  const bool two_images = equations_.l != nullptr && equations_.mass != nullptr;
  return atMostAll(
      space_, growth * (two_images ? kPartWithTwoImages : 1) * static_cast<double>(max_dimension_));
}

bool RationalKrylov::isCurrent() const {
  return version_ == system_.version && attempt_ == system_.attempt && inverse_.ready();
}

bool RationalKrylov::solve(const PhiRequest& request, Preconditioning kind) {
  if (std::exchange(kind_, kind) != kind || version_ < 0) release();
  if (!isCurrent() && !startStep(request.step)) return false;
  version_ = -1;
  ++requests_;
  if (!converge(request, true)) return false;
  history_.add(solution_.trajectory());
  inverse_.loosen();
  version_ = system_.version;
  return true;
}

bool RationalKrylov::solveAndForget(const PhiRequest& request) {
  if (!isCurrent()) return false;
  const Eigen::Index size = projection_.size();
  try {
    const bool converged = converge(request, false);
    projection_.truncate(size);
    return converged;
  } catch (...) {
    projection_.truncate(size);
    throw;
  }
}

bool RationalKrylov::startStep(double step) {
  attempt_ = system_.attempt;
  bool new_operators = std::exchange(version_, -1) != system_.version;
  const bool was_weighted = inner_product_.weighted();
  inner_product_.update(system_, kind_ != Preconditioning::kNone);
  inverse_.prepare(step, inner_product_.diagonal());
  if (isInverted()) {
    inverse_.bringUpToDate(step, inner_product_.diagonal());
    new_operators |= std::exchange(set_up_, system_.solver->setUps()) != system_.solver->setUps();
  }
  if (new_operators) {
    // Old directions lie beside the new slow subspace, which the inverse hides. And their products
    // would cost as many solves as new directions do.
    if (isInverted()) projection_.truncate(0);
    if (isInverted()) history_.clear();
    if (!preconditioned_system_.setUp(kind_)) return false;
    equations_ = preconditioned_system_.equations(inverse_.exact());
  }
  equations_.d = inner_product_.diagonal();
  equations_.symmetric = inner_product_.symmetric();
  if (new_operators || was_weighted || inner_product_.weighted()) {
    projection_.renew(equations_, new_operators, directionsToKeep(1, kLeastKeptForStep));
  } else {
    projection_.measureNorms();
  }
  history_.fade(kFading);
  return true;
}

SmallBlock RationalKrylov::directionsToKeep(double size, double least) {
  const auto most = static_cast<Eigen::Index>(kKeptPart * static_cast<double>(dimension(size)));
  return history_.dominantDirections(projection_.size(), most, least / projection_.largestNorm());
}

bool RationalKrylov::converge(const PhiRequest& request, bool may_restart) {
  const PhiRequest projected = preconditioned_system_.transform(request);
  projection_.setForcing(projected.forcing);
  solution_.begin(projected, requests_, equations_.symmetric);
  solution_.update();
  const bool converged = iterate(request, projected, may_restart);
  if (converged) solution_.writeOutputs();
  preconditioned_system_.releaseForcing();
  return converged;
}

bool RationalKrylov::iterate(const PhiRequest& request, const PhiRequest& projected,
                             bool may_restart) {
  const Vector residual = space_.borrow();
  const bool may_give_way = !isInverted() && system_.solver->canPrecondition();
  const Eigen::Index room =
      std::min<Eigen::Index>(projection_.capacity(), projection_.size() + kRoomForOutput);
  StoppingTest test;
  while (!test.stalled() && work_ <= request.budget) {
    double norm = solution_.largestResidual(residual);
    if (!std::isfinite(norm)) return false;
    if (test.passes(norm, attainable()) && solution_.valid()) {
      return !roundingHidesError();
    }
    if (may_give_way && isUnstable()) return false;
    if (test.slow()) {
      if (roundingHidesError()) break;
      inverse_.tighten();
      if (!isInverted()) inverse_.bringUpToDate(request.step, equations_.d);
    }
    if (!may_restart && projection_.size() == room) return false;
    if (may_restart && projection_.size() >= dimension(solution_.size())) {
      restart(projected);
      norm = solution_.largestResidual(residual);
    }
    test.record(norm, expandSpace(request, residual, norm));
  }
  return false;
}

// The projection of an L that is far from normal amplifies errors, or has growing modes.
bool RationalKrylov::isUnstable() const {
  constexpr double kLargestAmplification = 100;
  if (equations_.symmetric || projection_.size() == 0) return false;
  return !solution_.valid() || solution_.amplification(inverse_.gamma()) > kLargestAmplification;
}

// An iterative solver would stop once it has removed the noise of the large rows. Any other still
// shows the error beside that noise, unless that is far larger.
bool RationalKrylov::roundingHidesError() const {
  constexpr double kSeenBesideNoise = 1e-3;
  // A good inverse leaves no large row. A weak preconditioner can, and makes slow modes look light.
  if (isInverted() && (!system_.solver->iterates() || system_.singular_mass)) return false;
  const double seen = attainable() / (system_.solver->iterates() ? 1 : kSeenBesideNoise);
  return !(solution_.roundingLevel() <= std::max(1.0, seen));
}

// The error that no iteration can remove. A residual from new products has their noise.
double RationalKrylov::attainable() const {
  constexpr double kMarginOfNoise = 10;
  const double noise = isInverted() && equations_.l != nullptr ? system_.l->noise() : 0;
  return std::max(kAttainable, kMarginOfNoise * noise) * solution_.size();
}

void RationalKrylov::restart(const PhiRequest& projected) {
  history_.fade(kFading);
  if (solution_.valid()) history_.add(solution_.trajectory());
  projection_.reduce(directionsToKeep(solution_.size(), kLeastKeptForRestart));
  projection_.setForcing(projected.forcing);
  solution_.update();
}

// z = (M - gamma L)^-1 r, for the residual r of the system itself.
Vector RationalKrylov::solveFor(const PhiRequest& request, N_Vector residual) {
  Vector z = space_.borrow();
  N_Vector row_scale = preconditioned_system_.rowScale();
  if (equations_.l == nullptr) {
    space_.copy(residual, z);
    return z;
  }
  if (isInverted()) {
    // New products keep the error true even if the preconditioner is not linear.
    solution_.originalResidual(request.forcing, residual);
  } else {
    inverse_.prepare(request.step, equations_.d);
    countWork();
  }
  if (kind_ == Preconditioning::kRowScale) {
    space_.invert(row_scale, z);
    space_.multiply(residual, z, residual);
  }
  inverse_.solve(residual, z, kind_ == Preconditioning::kNone ? 1 : 0, row_scale);
  return z;
}

// Appends z, for the direction of a residual with the given norm. Returns the error that the
// solution had before. That solves M e' = L e + r, so a stiff mode of it is gamma z.
double RationalKrylov::expandSpace(const PhiRequest& request, N_Vector residual, double norm) {
  Vector z = solveFor(request, residual);
  double z_norm = 0;
  const bool was_valid = solution_.valid();
  const bool grew = projection_.append(std::move(z), z_norm);
  if (grew) solution_.update();
  inverse_.record(countWork());
  if (!was_valid || !solution_.valid() || !(z_norm > 0)) return kInfinity;

  const double span = std::abs(request.step) * request.outputs.back().theta;
  const double error =
      std::max(std::abs(inverse_.gamma()), ProjectedSolution::kEffectiveSpan * span) * norm *
      z_norm * inverse_.shortfall();
  if (!grew) return error;
  // The fast rates of an inverted system are far from normal, and would pass for oscillations.
  const double amplification = solution_.amplification(isInverted() ? 0 : inverse_.gamma());
  return std::max(error * amplification, solution_.change());
}

double RationalKrylov::countWork() {
  const double work = projection_.takeWork() + solution_.takeWork() + inverse_.takeWork() +
                      preconditioned_system_.takeWork();
  work_ += work;
  return work;
}

double RationalKrylov::takeWork() {
  countWork();
  return std::exchange(work_, 0);
}

void RationalKrylov::release() {
  projection_.truncate(0);
  history_.clear();
  inner_product_.release();
  preconditioned_system_.release();
  version_ = -1;
}

}  // namespace exprb
