#include "phi/contour/elimination/sparse_rows.hpp"

#include <algorithm>

#include "support/double_double.hpp"

namespace exprb {

void SparseRows::findPlaces(const SparseMatrix& couplings, const EliminationOrder& order) {
  places_.resize(couplings.nonzeros());
  couplings.forEach([&](Index i, Index j, Index at) {
    const auto [earlier, later] = std::minmax(order.position[i], order.position[j]);
    places_[at] = 2 * order.entryAt(earlier, later) + (order.position[i] == earlier ? 0 : 1);
  });
  couplings_.assign(2 * order.entries(), 0.0);
  rows_.resize(couplings.rows());
}

void SparseRows::assign(const AssembledMatrix& matrix, const EliminationOrder& order) {
  const SparseMatrix& couplings = matrix.couplings();
  if (rows_.empty()) findPlaces(couplings, order);
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    DoubleDouble sum = matrix.diagonal()[i];
    for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
      sum.accumulate(couplings_[places_[at]] = couplings.value[at]);
    }
    rows_[order.position[i]] = {matrix.diagonal()[i], sum.high + sum.low};
  }
}

}  // namespace exprb
