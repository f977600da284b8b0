#include "phi/contour/region_choice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phi/contour/damping_test.hpp"
#include "phi/contour/rule/contour_poles.hpp"
#include "support/host_loops.hpp"

namespace exprb {
namespace {

// A test of the fast modes costs two steps, and so a tenth of the run.
constexpr long kStepsBetweenRenewals = 20;
// Couplings that have grown by this factor may have brought new modes, so they renew it sooner.
constexpr double kGrowthThatRenews = 2;
// A step this much shorter than one that failed the test is worth another.
constexpr double kCutThatRetests = 2;
// A guessed region has this right end at least. Its shape is that of the rules' regions.
constexpr double kLeastGuess = 1;
constexpr double kHeightPerRight = kHeights.back() / kFarthestRight;
// A guess that fails grows by this factor, so the third is the largest region.
constexpr double kGrowthOfGuess = 4;
// The guess halves in ten steps, so a region that is too small is seldom tried.
constexpr double kDecayOfGuess = 0.93;
// The bound for a normal matrix has a margin for an enclosure that needed this much scaling.
constexpr double kCoveredDistortion = 100;

EXPRB_FOR_EACH_INSTRUCTION_SET double largestMagnitude(const std::vector<double>& values) {
  const double* entries = values.data();
  const std::size_t count = values.size();
  double largest = 0;
#ifndef __clang__  // It cannot vectorise a maximum of doubles, and would warn.
#pragma omp simd reduction(max : largest)
#endif
  for (std::size_t i = 0; i < count; ++i) {
    largest = std::abs(entries[i]) > largest ? std::abs(entries[i]) : largest;
  }
  return largest;
}

}  // namespace

void RegionChoice::update() {
  if (std::exchange(attempt_, system_->attempt) != system_->attempt) guessed_rate_ *= kDecayOfGuess;
  if (version_ == system_->version) return;
  const AssembledMatrix& l = *system_->l->assembled();
  const bool same_couplings = couplings_version_ == l.couplingsVersion();
  if (!same_couplings) largest_coupling_ = largestMagnitude(l.couplings().value);
  const bool renews = renewed_attempt_ < 0 ||
                      attempt_ >= renewed_attempt_ + kStepsBetweenRenewals ||
                      largest_coupling_ > kGrowthThatRenews * renewed_largest_coupling_;
  if (renews) {
    renewed_attempt_ = attempt_;
    renewed_largest_coupling_ = largest_coupling_;
    damped_step_ = 0;
    undamped_step_ = kInfinity;
  }
  if (renews || same_couplings || keepsJacobians(*system_)) enclose();
  couplings_version_ = l.couplingsVersion();
  version_ = system_->version;
}

// With a mass matrix this is an estimate: those of linear elements have eigenvalues of at least
// half their diagonal. Algebraic equations can turn the modes of L any way.
void RegionChoice::enclose() {
  enclosure_ = system_->l->assembled()->spectrum();
  enclosed_version_ = system_->version;
  if (system_->mass == nullptr) return;
  const AssembledMatrix& mass = *system_->mass->assembled();
  double least = kInfinity;
  bool positive = !system_->singular_mass;
  for (std::size_t i = 0; i < mass.size(); ++i) {
    const double diagonal = mass.diagonal()[i];
    const double row = diagonal != 0 ? std::abs(diagonal) : absoluteRowSum(mass.couplings(), i);
    if (row > 0) least = std::min(least, row);
    positive = positive && diagonal > 0;
  }
  least_mass_ = least / 2;
  enclosure_ = enclosure_.scaledBy(1 / least_mass_);
  const double radius = enclosure_.radius();
  if (!positive) enclosure_ = {-radius, radius, radius};
}

RegionChoice::Region RegionChoice::regionFor(double step) const {
  const Rectangle box = enclosure(step);
  const bool certain = enclosed_version_ == version_ && system_->mass == nullptr &&
                       box.distortion <= kCoveredDistortion;
  if (isForWaves(box)) return {box, certain};
  const double guess = std::clamp(guessed_rate_ * std::abs(step), kLeastGuess, kFarthestRight);
  // The filter costs about as many digits as a rule that is twice as wide.
  const double limit = std::min(2 * guess, kFarthestRight);
  if (certain && box.right <= limit && box.height <= kHeightPerRight * limit) return {box, true};
  const double height =
      std::clamp(box.height, kHeightPerRight * kLeastGuess, kHeightPerRight * guess);
  return {{-kInfinity, std::min(box.right, guess), height}, false};
}

bool RegionChoice::widen(double step) {
  const ContourShape failed = shapeCovering(regionFor(step).box);
  if (enclosed_version_ != version_) enclose();
  for (double guess = std::max(guessed_rate_ * std::abs(step), kLeastGuess);;
       guess *= kGrowthOfGuess) {
    guessed_rate_ = guess / std::abs(step);
    const Region next = regionFor(step);
    if (next.proven || shapeCovering(next.box) != failed) return true;
    if (guess >= kFarthestRight) return false;
  }
}

bool RegionChoice::knownUndamped(double step) const {
  return kCutThatRetests * std::abs(step) > undamped_step_ && !isForWaves(enclosure(step));
}

bool RegionChoice::dampsFastModes(double step, PoleSolver& solver, double& work) {
  const Rectangle box = enclosure(step);
  // The pivots show real modes that grow, and the filter all that oscillate up to its height.
  const bool seen = box.height <= (box.right <= kFarthestRight ? kFilteredHeight : kHeights[0]);
  if (seen && system_->mass == nullptr) return true;
  // A mode that was slow in the test is still within the range of the filter.
  if (kFastMode * std::abs(step) <= kFilteredHeight * damped_step_) return true;
  if (knownUndamped(step)) return false;
  const DampingTest test = testDamping(*space_, *system_, solver, step, box.radius());
  work += test.work;
  (test.passed ? damped_step_ : undamped_step_) = std::abs(step);
  if (system_->mass != nullptr) negative_pivots_ = test.negative_pivots;
  return test.passed;
}

}  // namespace exprb
