#include "linalg/matrix/spectrum_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/matrix/species_units.hpp"
#include "support/host_loops.hpp"
#include "support/limits.hpp"

namespace exprb {
namespace {

// Either way. Scales farther apart mean advection, of which eigenvalues say little.
constexpr double kMostScaling = 1e5;
// A scaling with a larger condition must lower the height in proportion.
constexpr double kHarmlessCondition = 100;
// Weak couplings, as between species, would spoil the balance of the strong ones.
constexpr double kStrongPart = 0.05;

EXPRB_FOR_EACH_INSTRUCTION_SET void widenToDiscs(std::size_t count, const double* centre,
                                                 const double* radius, Rectangle& box) {
  double left = box.left;
  double right = box.right;
#ifndef __clang__  // It cannot vectorise a maximum of doubles, and would warn.
#pragma omp simd reduction(min : left) reduction(max : right)
#endif
  for (std::size_t i = 0; i < count; ++i) {
    const double low = centre[i] - radius[i];
    // In the stiffest rows of a graded mesh, the sum's rounding would pass for fast growth.
    const double high = centre[i] + (1 - 4 * kEpsilon) * radius[i];
    left = low < left ? low : left;
    right = high > right ? high : right;
  }
  box.left = left;
  box.right = right;
}

}  // namespace

Rectangle Rectangle::scaledBy(double step) const {
  return {std::min(step * left, step * right), std::max(step * left, step * right),
          std::abs(step) * height, distortion};
}

double SpectrumBounds::mirrored(const SparseMatrix& couplings, Index at) const {
  return mirror_[at] < couplings.nonzeros() ? couplings.value[mirror_[at]] : 0;
}

void SpectrumBounds::assign(const SparseMatrix& couplings, bool same_pattern) {
  if (!same_pattern) {
    pairs_.clear();
    mirror_.resize(couplings.nonzeros());
    couplings.forEach([&](Index i, Index j, Index at) {
      mirror_[at] = static_cast<Index>(couplings.find(j, i));
    });
  }
  radius_.resize(couplings.rows());
  for (std::size_t i = 0; i < couplings.rows(); ++i) radius_[i] = absoluteRowSum(couplings, i);
  symmetric_ = true;
  height_ = 0;
  for (Index at = 0; symmetric_ && at < couplings.nonzeros(); ++at) {
    symmetric_ = couplings.value[at] == mirrored(couplings, at);
  }
  if (symmetric_) return;

  if (pairs_.empty()) {
    couplings.forEach([&](Index i, Index j, Index at) {
      if (i < j || mirror_[at] == couplings.nonzeros()) pairs_.push_back({i, j, at});
    });
  }
  scaleRows(couplings);
  if (height_ > 0) scaleSpecies(couplings);
  coupling_radius_ = twoStepRadius(couplings);
}

double SpectrumBounds::spreadOfScales() const {
  const auto [least, most] = std::minmax_element(scale_.begin(), scale_.end());
  return *most / *least;
}

void SpectrumBounds::scaleRows(const SparseMatrix& couplings) {
  distortion_ = 1;
  const bool asymmetric = splitIntoParts<false>(couplings);
  const double unscaled_height = height_;
  if (!asymmetric || !balance(couplings, radius_, 1)) return;
  splitIntoParts<true>(couplings);
  if (height_ * std::max(1.0, spreadOfScales() / kHarmlessCondition) <= unscaled_height) {
    distortion_ = spreadOfScales();
  } else {
    splitIntoParts<false>(couplings);
  }
}

// Units are no distortion: the error weights have them too.
void SpectrumBounds::scaleSpecies(const SparseMatrix& couplings) {
  const double height_before = height_;
  const SpeciesUnits units = findSpeciesUnits(couplings);
  const auto species = static_cast<Index>(units.species);
  if (species == 1) return;
  std::vector<double>& own_radius = skew_radius_;
  std::fill(own_radius.begin(), own_radius.end(), 0.0);
  couplings.forEach([&](Index i, Index j, Index at) {
    if (i % species == j % species) own_radius[i] += std::abs(couplings.value[at]);
  });
  if (!balance(couplings, own_radius, species)) std::fill(scale_.begin(), scale_.end(), 1.0);
  distortion_ = spreadOfScales();
  for (std::size_t i = 0; i < scale_.size(); ++i) scale_[i] *= units.factor[i % species];
  splitIntoParts<true>(couplings);
  if (!(2 * height_ < height_before)) scaleRows(couplings);
}

// From the row sums of the square. In a wave equation as a first-order system, large rows only
// couple to small ones, and this is the root of the discs' radius.
double SpectrumBounds::twoStepRadius(const SparseMatrix& couplings) const {
  double largest = 0;
  for (std::size_t i = 0; i < couplings.rows(); ++i) {
    double sum = 0;
    for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
      sum += std::abs(couplings.value[at]) * radius_[couplings.column[at]];
    }
    if (sum > height_ * height_) return kInfinity;  // Of no use, as a rule from the first row on.
    largest = std::max(largest, sum);
  }
  return std::sqrt(largest);
}

// Spreads scales over the strong couplings within each species so that each equals its mirror
// image. False if that changes nothing, or needs scales so far apart that eigenvalues would say
// little.
bool SpectrumBounds::balance(const SparseMatrix& couplings, const std::vector<double>& radius,
                             Index species) {
  scale_.assign(couplings.rows(), 0.0);
  queue_.clear();
  queue_.reserve(couplings.rows());
  bool changed = false;
  std::size_t next = 0;
  for (Index seed = 0; seed < couplings.rows(); ++seed) {
    if (scale_[seed] != 0) continue;
    scale_[seed] = 1;
    for (queue_.push_back(seed); next < queue_.size(); ++next) {
      const Index i = queue_[next];
      for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
        const Index j = couplings.column[at];
        const double forth = std::abs(couplings.value[at]);
        const double back = std::abs(mirrored(couplings, at));
        if (scale_[j] != 0 || !(forth > kStrongPart * radius[i])) continue;
        if (!(back > kStrongPart * radius[j]) || i % species != j % species) continue;
        changed = changed || forth != back;
        scale_[j] = forth == back ? scale_[i] : scale_[i] * std::sqrt(forth / back);
        if (scale_[j] > kMostScaling || scale_[j] * kMostScaling < 1) return false;
        queue_.push_back(j);
      }
    }
  }
  return changed;
}

// Returns whether a strong coupling differs from its mirror image, so that scales could help.
template <bool Scaled>
bool SpectrumBounds::splitIntoParts(const SparseMatrix& couplings) {
  symmetric_radius_.assign(couplings.rows(), 0.0);
  skew_radius_.assign(couplings.rows(), 0.0);
  bool asymmetric = false;
  for (const auto [i, j, at] : pairs_) {
    if (radius_[i] == 0 || radius_[j] == 0) continue;
    const double ratio = Scaled ? scale_[i] / scale_[j] : 1;
    const double forth = couplings.value[at] * ratio;
    const double back = mirrored(couplings, at) / ratio;
    const double symmetric = std::abs(forth + back) / 2;
    symmetric_radius_[i] += symmetric;
    symmetric_radius_[j] += symmetric;
    if (forth == back) continue;
    const double skew = std::abs(forth - back) / 2;
    skew_radius_[i] += skew;
    skew_radius_[j] += skew;
    asymmetric = asymmetric || (std::abs(forth) > kStrongPart * radius_[i] &&
                                std::abs(back) > kStrongPart * radius_[j]);
  }
  height_ = *std::max_element(skew_radius_.begin(), skew_radius_.end());
  return asymmetric;
}

Rectangle SpectrumBounds::enclose(const double* diagonal) const {
  const auto discs = [&](const std::vector<double>& radius) {
    Rectangle box{kInfinity, -kInfinity, height_};
    widenToDiscs(radius.size(), diagonal, radius.data(), box);
    return box;
  };
  const Rectangle plain = discs(radius_);
  if (symmetric_) return plain;
  const Rectangle part = discs(symmetric_radius_);
  Rectangle box{std::max(plain.left, part.left), std::min(plain.right, part.right), height_,
                distortion_};
  // A smaller gain is none: it would hide how far from normal the matrix is, as in advection.
  if (coupling_radius_ > 0 && coupling_radius_ < height_ / 2) {
    const auto [least, most] = std::minmax_element(diagonal, diagonal + radius_.size());
    box = {std::max(box.left, *least - coupling_radius_),
           std::min(box.right, *most + coupling_radius_), coupling_radius_,
           distortion_ * height_ / coupling_radius_};
  }
  return box;
}

}  // namespace exprb
