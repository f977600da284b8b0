#include "linalg/solver/band_preconditioner.hpp"

#include <sundials/sundials_band.h>

#include <algorithm>
#include <cmath>

#include "support/limits.hpp"

namespace exprb {

BandPreconditioner::BandPreconditioner(sunindextype size, HalfWidths kept)
    : size_(size),
      kept_(withinSize(kept)),
      differenced_(kept_),
      stored_upper_(kept_.upper + std::min(kept_.lower, size - 1 - kept_.upper)),
      columns_(static_cast<std::size_t>(size)),
      pivots_(columns_.size()) {
  const auto height =
      static_cast<std::size_t>(stored_upper_) + 1 + static_cast<std::size_t>(kept_.lower);
  try {
    factors_.resize(height * columns_.size());
  } catch (const std::exception&) {
    fail(ARK_MEM_FAIL, "memory ran out for a band of %zu by %zu entries; lower mu and ml", height,
         columns_.size());
  }
  for (std::size_t j = 0; j < columns_.size(); ++j) columns_[j] = &factors_[j * height];
  setDifferences(kept_, 0);
}

BandPreconditioner::HalfWidths BandPreconditioner::withinSize(HalfWidths widths) const {
  return {std::clamp<sunindextype>(widths.upper, 0, size_ - 1),
          std::clamp<sunindextype>(widths.lower, 0, size_ - 1)};
}

void BandPreconditioner::setDifferences(HalfWidths widths, double relative_increment) {
  differenced_ = withinSize(widths);
  relative_increment_ = relative_increment > 0 ? relative_increment : std::sqrt(kEpsilon);
  evaluations_ = 0;
}

void BandPreconditioner::setUp(VectorSpace& space, const Function& g, N_Vector y, N_Vector weights,
                               double gamma) {
  const Vector base = space.borrow();
  const Vector moved = space.borrow();
  const Vector value = space.borrow();
  space.copy(y, moved);
  g(moved, base);
  ++evaluations_;

  const double* y_data = VectorSpace::data(y);
  const double* weight_data = VectorSpace::data(weights);
  const double* base_data = VectorSpace::data(base);
  const double* value_data = VectorSpace::data(value);
  double* moved_data = VectorSpace::data(moved);
  std::fill(factors_.begin(), factors_.end(), 0.0);
  const sunindextype stride = std::min(differenced_.upper + differenced_.lower + 1, size_);
  for (sunindextype group = 0; group < stride; ++group) {
    for (sunindextype j = group; j < size_; j += stride) {
      moved_data[j] += relative_increment_ * std::max(std::abs(y_data[j]), 1 / weight_data[j]);
    }
    g(moved, value);
    ++evaluations_;
    for (sunindextype j = group; j < size_; j += stride) {
      const double scale = -gamma / (moved_data[j] - y_data[j]);
      moved_data[j] = y_data[j];
      double* diagonal = columns_[static_cast<std::size_t>(j)] + stored_upper_;
      const sunindextype last = std::min(j + kept_.lower, size_ - 1);
      for (sunindextype i = std::max<sunindextype>(j - kept_.upper, 0); i <= last; ++i) {
        diagonal[i - j] = scale * (value_data[i] - base_data[i]);
      }
      diagonal[0] += 1;
    }
  }
  if (SUNDlsMat_bandGBTRF(columns_.data(), size_, kept_.upper, kept_.lower, stored_upper_,
                          pivots_.data()) != 0) {
    failRecoverably(ARK_CONV_FAILURE, "the band preconditioner is singular");
  }
}

void BandPreconditioner::solve(N_Vector r, N_Vector z) {
  double* solution = VectorSpace::data(z);
  if (r != z) std::copy_n(VectorSpace::data(r), size_, solution);
  SUNDlsMat_bandGBTRS(columns_.data(), size_, stored_upper_, kept_.lower, pivots_.data(), solution);
}

}  // namespace exprb
