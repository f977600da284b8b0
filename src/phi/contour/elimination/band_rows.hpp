#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix/assembled_matrix.hpp"
#include "support/double_double.hpp"

namespace exprb {

// The sweeps take rows in whole tiles, so a band is padded with zeros to a multiple of this.
constexpr std::size_t kBandPadding = 8;

// A band matrix by rows: the couplings to the `bandwidth` unknowns before, then those to as many
// after. In place of the diagonal it holds the sum of each row, which a diffusion operator would
// otherwise hide under entries of size 1/dx^2. For the same reason it is summed without rounding.
class BandRows {
 public:
  void assign(const AssembledMatrix& matrix, std::size_t bandwidth);

  std::size_t size() const { return coupling_sums_.size(); }
  std::size_t paddedSize() const { return sums_.size(); }
  std::size_t bandwidth() const { return bandwidth_; }
  const double* couplings() const { return couplings_.data(); }
  const double* sums() const { return sums_.data(); }

 private:
  std::size_t bandwidth_ = 0;
  const AssembledMatrix* source_ = nullptr;
  long pattern_version_ = -1;
  long couplings_version_ = -1;
  std::vector<double> couplings_;
  std::vector<DoubleDouble> coupling_sums_;
  std::vector<double> sums_;
};

struct RowVisit {
  std::size_t row;
  std::size_t end;  // 1 if the elimination comes from the last row.
};

}  // namespace exprb
