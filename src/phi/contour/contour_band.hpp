#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix/assembled_matrix.hpp"
#include "linalg/matrix/spectrum_bounds.hpp"

namespace exprb {

// The sweeps take rows in whole tiles, so a band is padded to a multiple of this.
constexpr std::size_t kBandPadding = 8;

// A band matrix by rows: the couplings to the `reach` unknowns before, then those to the `reach`
// after. In place of the diagonal it holds the sum of each row, which a diffusion operator would
// otherwise hide under entries of size 1/dx^2.
class BandRows {
 public:
  // The padding continues the diagonal with this value.
  explicit BandRows(double padding) : padding_(padding) {}

  void assign(const AssembledMatrix& matrix, std::size_t reach);
  void assignIdentity(std::size_t size, std::size_t reach);

  std::size_t size() const { return size_; }
  std::size_t paddedSize() const { return sums_.size(); }
  std::size_t reach() const { return reach_; }
  const double* couplings() const { return couplings_.data(); }
  const double* sums() const { return sums_.data(); }

  // Entry (i, j) for 0 < |i - j| <= reach.
  double coupling(std::size_t i, std::size_t j) const { return couplings_[positionOf(i, j)]; }

 private:
  std::size_t positionOf(std::size_t i, std::size_t j) const {
    return 2 * reach_ * i + reach_ + j - i - (j > i ? 1 : 0);
  }
  void clear(std::size_t size, std::size_t reach);

  double padding_;
  std::size_t size_ = 0;
  std::size_t reach_ = 0;
  const AssembledMatrix* source_ = nullptr;
  long pattern_version_ = -1;
  long couplings_version_ = -1;
  std::vector<double> couplings_;
  std::vector<double> coupling_sums_;
  std::vector<double> sums_;
};

// Encloses x* L x / x* M x, and so the spectrum of M^-1 L. Infinite unless M is symmetric with a
// positive and dominant diagonal.
Rectangle enclosePencil(const BandRows& l, const BandRows& mass);

}  // namespace exprb
