#include "phi/contour/elimination/band_rows.hpp"

#include <algorithm>

namespace exprb {

void BandRows::assign(const AssembledMatrix& matrix, std::size_t bandwidth) {
  if (source_ != &matrix || pattern_version_ != matrix.patternVersion()) {
    const std::size_t padded = (matrix.size() + kBandPadding - 1) / kBandPadding * kBandPadding;
    source_ = nullptr;  // Until all arrays are there.
    couplings_.assign(2 * bandwidth * padded, 0.0);
    coupling_sums_.assign(matrix.size(), 0.0);
    sums_.assign(padded, 0.0);
    bandwidth_ = bandwidth;
    source_ = &matrix;
    pattern_version_ = matrix.patternVersion();
    couplings_version_ = -1;
  }
  if (couplings_version_ != matrix.couplingsVersion()) {
    const SparseMatrix& couplings = matrix.couplings();
    for (std::size_t i = 0; i < size(); ++i) {
      DoubleDouble sum = 0;
      for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
        const std::size_t j = couplings.column[at];
        couplings_[(2 * i + 1) * bandwidth + j - i - (j > i ? 1 : 0)] = couplings.value[at];
        sum.accumulate(couplings.value[at]);
      }
      coupling_sums_[i] = sum;
    }
    couplings_version_ = matrix.couplingsVersion();
  }
  std::transform(coupling_sums_.begin(), coupling_sums_.end(), matrix.diagonal().begin(),
                 sums_.begin(),
                 [](DoubleDouble sum, double diagonal) { return (sum.high + diagonal) + sum.low; });
}

}  // namespace exprb
