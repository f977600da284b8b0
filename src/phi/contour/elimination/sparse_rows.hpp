#pragma once

#include <vector>

#include "linalg/matrix/assembled_matrix.hpp"
#include "phi/contour/elimination/elimination_order.hpp"

namespace exprb {

// A sparse matrix in the layout of its factors, with zeros where those fill in.
class SparseRows {
 public:
  struct Row {
    double diagonal;
    double sum;
  };

  // The order must be the same in each call.
  void assign(const AssembledMatrix& matrix, const EliminationOrder& order);

  // By position.
  const Row* rows() const { return rows_.data(); }
  // Two for each entry of the order: the coupling above the diagonal, and its mirror image.
  const double* couplings() const { return couplings_.data(); }

 private:
  void findPlaces(const SparseMatrix& couplings, const EliminationOrder& order);

  std::vector<Index> places_;  // In couplings_, of the matrix's couplings.
  std::vector<double> couplings_;
  std::vector<Row> rows_;
};

}  // namespace exprb
