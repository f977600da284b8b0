#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

inline double absoluteRowSum(const SparseMatrix& matrix, std::size_t row) {
  double sum = 0;
  for (Index at = matrix.row_start[row]; at < matrix.row_start[row + 1]; ++at) {
    sum += std::abs(matrix.value[at]);
  }
  return sum;
}

// The rectangle left <= Re z <= right, |Im z| <= height.
struct Rectangle {
  double left = 0;
  double right = 0;
  double height = 0;
  // The condition of the scaling that it rests on, by which a bound for a normal matrix may fail.
  double distortion = 1;

  // At least the largest modulus in it.
  double radius() const { return std::max(-left, right) + height; }
  // That of step times the matrix; step may be negative.
  Rectangle scaledBy(double step) const;
};

// Encloses the eigenvalues of diagonal + couplings, for any diagonal, by Gershgorin's discs of the
// matrix and of its symmetric and skew parts. Two harmless kinds of asymmetry would ruin the
// height, and are taken out first: rows that are scaled differently, as at a Neumann boundary, on
// a graded mesh or for species in different units, by a diagonal similarity; and couplings to an
// unknown that depends on no other, such as a stored Dirichlet value, which moves no eigenvalue.
class SpectrumBounds {
 public:
  void assign(const SparseMatrix& couplings, bool same_pattern);

  bool symmetric() const { return symmetric_; }
  Rectangle enclose(const double* diagonal) const;

 private:
  double mirrored(const SparseMatrix& couplings, Index at) const;
  double twoStepRadius(const SparseMatrix& couplings) const;
  void scaleRows(const SparseMatrix& couplings);
  void scaleSpecies(const SparseMatrix& couplings);
  bool balance(const SparseMatrix& couplings, const std::vector<double>& radius, Index species);
  double spreadOfScales() const;
  template <bool Scaled>
  bool splitIntoParts(const SparseMatrix& couplings);

  bool symmetric_ = true;
  double height_ = 0;
  double distortion_ = 1;
  double coupling_radius_ = 0;  // Bounds the spectral radius of |couplings|.
  std::vector<Index> mirror_;   // Where entry (j, i) is stored.
  std::vector<double> radius_;
  // The rest is only used for a matrix that is not symmetric.
  struct Pair {
    Index row;
    Index column;
    Index at;
  };
  std::vector<Pair> pairs_;  // One of each coupling and its mirror image.
  std::vector<double> symmetric_radius_;
  std::vector<double> skew_radius_;
  std::vector<double> scale_;
  std::vector<Index> queue_;
};

}  // namespace exprb
