#include "phi/spectrum_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/solver/probe_vector.hpp"

namespace exprb {
namespace {

// Enough to find the ends of a spectrum to a few per cent, which the margin then adds.
constexpr std::size_t kEstimateColumns = 8;
constexpr double kMargin = 1.04;
constexpr long kEstimateLifetime = 25;  // In steps, each of which takes dozens of products.
// A rectangle whose height is below this part of its width is that of diffusion.
constexpr double kFlat = 0.1;
// Of two estimates, the second is taken only if it is this much smaller.
constexpr double kClearlySmaller = 4;

}  // namespace

SpectrumEstimate::SpectrumEstimate(VectorSpace& space, const LinearSystem& system)
    : space_(space), system_(system), basis_(space, kEstimateColumns) {}

bool SpectrumEstimate::exact() const {
  return system_.l->assembled() != nullptr && system_.mass == nullptr;
}

bool SpectrumEstimate::discard() {
  if (exact() || measured_version_ == system_.version) return false;
  measured_version_ = -1;
  return true;
}

Rectangle SpectrumEstimate::scaledBy(double step) {
  if (!exact() &&
      (measured_version_ < 0 || system_.version > measured_version_ + kEstimateLifetime)) {
    measure();
  }
  const Rectangle box = exact() ? system_.l->assembled()->spectrum() : measured_;
  return box.scaledBy(step);
}

// Diffusion is symmetric in the plain inner product. Species in very different units look like
// fast waves there, and show their true rates in that of the error weights.
void SpectrumEstimate::measure() {
  const auto extent = [](const Rectangle& box) { return box.right - box.left + box.height; };
  const Vector ones = space_.borrow();
  space_.fill(1, ones);
  measured_ = measureWith(randomFactors(space_, system_.weights), ones);
  if (!(measured_.height <= -kFlat * measured_.left)) {
    const Rectangle weighted = measureWith(probeVector(space_, system_.weights), system_.weights);
    if (!(extent(measured_) < kClearlySmaller * extent(weighted))) measured_ = weighted;
  }
  measured_version_ = system_.version;
}

Rectangle SpectrumEstimate::measureWith(Vector start, N_Vector weights) {
  basis_.start(std::move(start), {}, weights);
  for (bool open = true; open && !basis_.full();) {
    Vector image = space_.borrow();
    system_.l->apply(basis_.heads().back(), image);
    if (system_.mass != nullptr) system_.mass->solve(image, image);
    open = basis_.extend(std::move(image), {});
  }
  const auto h = [&](std::size_t i, std::size_t j) {
    return basis_.hessenberg()[i + j * basis_.stride()];
  };
  Rectangle box;
  for (std::size_t i = 0; i < basis_.columns(); ++i) {
    double symmetric = 0;
    double skew = 0;
    for (std::size_t j = 0; j < basis_.columns(); ++j) {
      if (j != i) symmetric += std::abs(h(i, j) + h(j, i)) / 2;
      skew += std::abs(h(i, j) - h(j, i)) / 2;
    }
    box.left = std::min(box.left, h(i, i) - symmetric);
    // Discs would extend far past zero, where the eigenvalues of diffusion end.
    box.right = std::max(box.right, h(i, i));
    box.height = std::max(box.height, skew);
  }
  // The mean of the subdiagonal tells the spectrum's capacity, a quarter of a segment's length,
  // however u and u_t of a wave equation are scaled.
  double radius = 2.5;  // Twice the capacity, and a margin.
  for (std::size_t i = 0; i < basis_.columns(); ++i) {
    radius *= std::pow(h(i + 1, i), 1.0 / kEstimateColumns);
  }
  if (basis_.full() && radius > 0 && kClearlySmaller * radius < box.height) {
    box = {std::max(box.left, -radius), std::min(box.right, radius), radius};
  }
  basis_.clear();
  constexpr double kMarginOfGrowth = 2;  // So few steps hardly resolve the slow end.
  return {kMargin * box.left, kMarginOfGrowth * box.right, kMargin * box.height};
}

}  // namespace exprb
