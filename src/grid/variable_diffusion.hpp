#pragma once

#include <array>
#include <vector>

#include "grid/local_terms.hpp"
#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// The fluxes of the diffusivity function between cells. Two half cells of widths l and r conduct in
// series, so that the flux is continuous across a jump in the material:
//
//     F = (u_upper - u_lower) / (l / d_lower + r / d_upper).
//
// This harmonic mean would stop a front that runs into d(u) = 0, as in a porous medium. So where
// the two values of d differ greatly, each cell's d is taken at the mean of u instead. That changes
// nothing if d depends on x alone.
class VariableDiffusion {
 public:
  // Both arguments must outlive it.
  VariableDiffusion(const LocalTerms& terms, const std::vector<Box::Point>& nodes);

  const std::vector<Box::InnerFace>& faces() const { return faces_; }

  // out += div F. d is the diffusivity at u.
  void addDivergence(const double* u, const double* d, double* out);

  // Lists the blocks that each face couples in the pattern of the Jacobian.
  void locateBlocks(const SparseMatrix& pattern);
  // Adds the derivative of div F to the values of that pattern.
  void addJacobian(const double* u, const double* d, const double* increments, double* values);

 private:
  using Pair = std::array<const double*, 2>;

  double steepFlux(const Box::InnerFace& face, std::size_t i, Pair u, Pair d);
  void differentiateSteepFlux(const Box::InnerFace& face, std::size_t i, std::size_t cell, Pair u,
                              Pair d, const double* increments);

  const LocalTerms& terms_;
  const std::vector<Box::Point>& nodes_;
  std::size_t species_;
  std::vector<Box::InnerFace> faces_;
  // For each face and species: where the row of one cell has the first column of another.
  std::vector<std::array<std::array<Index, 2>, 2>> blocks_;
  std::vector<double> d_derivative_;  // A block for each node, by rows.
  std::vector<double> gradient_;      // Of one flux, with respect to one cell's species.
  std::vector<double> mean_state_, mean_d_, moved_d_;
  LocalDifferences of_diffusivity_, of_flux_;
};

}  // namespace exprb
