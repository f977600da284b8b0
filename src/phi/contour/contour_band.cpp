#include "phi/contour/contour_band.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/limits.hpp"

namespace exprb {

void BandRows::clear(std::size_t size, std::size_t reach) {
  const std::size_t padded = (size + kBandPadding - 1) / kBandPadding * kBandPadding;
  size_ = size;
  reach_ = reach;
  source_ = nullptr;
  couplings_.assign(2 * reach * padded, 0.0);
  coupling_sums_.assign(size, 0.0);
  sums_.assign(padded, padding_);
}

void BandRows::assign(const AssembledMatrix& matrix, std::size_t reach) {
  if (source_ != &matrix || pattern_version_ != matrix.patternVersion() || reach_ != reach) {
    clear(matrix.size(), reach);
    source_ = &matrix;
    pattern_version_ = matrix.patternVersion();
    couplings_version_ = -1;
  }
  if (couplings_version_ != matrix.couplingsVersion()) {
    const SparseMatrix& couplings = matrix.couplings();
    for (std::size_t i = 0; i < size_; ++i) {
      double sum = 0;
      for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
        sum += couplings_[positionOf(i, couplings.column[at])] = couplings.value[at];
      }
      coupling_sums_[i] = sum;
    }
    couplings_version_ = matrix.couplingsVersion();
  }
  std::transform(coupling_sums_.begin(), coupling_sums_.end(), matrix.diagonal().begin(),
                 sums_.begin(), std::plus<>());
}

void BandRows::assignIdentity(std::size_t size, std::size_t reach) {
  if (source_ == nullptr && size_ == size && reach_ == reach) return;
  clear(size, reach);
  std::fill(sums_.begin(), sums_.end(), 1.0);
}

// By Gershgorin's argument each of the quadratic forms is bounded by a diagonal one.
Rectangle enclosePencil(const BandRows& l, const BandRows& mass) {
  constexpr Rectangle kUnknown = {-kInfinity, kInfinity, kInfinity};
  Rectangle box;
  for (std::size_t i = 0; i < l.size(); ++i) {
    double least_mass = mass.sums()[i];
    double diagonal = l.sums()[i];
    double symmetric = 0;
    double skew = 0;
    for (std::size_t j = i - std::min(i, l.reach()); j <= std::min(i + l.reach(), l.size() - 1);
         ++j) {
      if (j == i) continue;
      const double m = mass.coupling(i, j);
      if (std::abs(m - mass.coupling(j, i)) > 16 * kEpsilon * std::abs(m)) return kUnknown;
      least_mass -= m + std::abs(m);
      diagonal -= l.coupling(i, j);
      symmetric += std::abs(l.coupling(i, j) + l.coupling(j, i)) / 2;
      skew += std::abs(l.coupling(i, j) - l.coupling(j, i)) / 2;
    }
    if (!(least_mass > 0)) return kUnknown;
    box.left = std::min(box.left, (diagonal - symmetric) / least_mass);
    box.right = std::max(box.right, (diagonal + symmetric) / least_mass);
    box.height = std::max(box.height, skew / least_mass);
  }
  return box;
}

}  // namespace exprb
