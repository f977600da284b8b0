#pragma once

#include <optional>
#include <vector>

#include "grid/side_flux.hpp"
#include "grid/variable_diffusion.hpp"
#include "linalg/matrix/assembled_matrix.hpp"

namespace exprb {

// The equation of a grid with functions of t, x and u, in the form y' = f(t, y):
//
//     f = A0 u + C g + variable diffusion + fluxes through nonlinear sides + r + h.
//
// Each function depends on one node, so the Jacobian needs one more call of it for each species.
class GridRhs {
 public:
  // g and h may be null.
  GridRhs(GridProblem problem, ExpRBSideFn g, ExpRBFieldFn h);
  GridRhs(const GridRhs&) = delete;
  GridRhs& operator=(const GridRhs&) = delete;

  void evaluate(double t, const double* u, double* out, void* user_data);
  // weights are those of the error test, and give the scales of the differences.
  const SparseMatrix& jacobian(double t, const double* u, const double* weights, void* user_data);
  // Has every entry that the Jacobian can have.
  const SparseMatrix& pattern() const { return jacobian_; }

 private:
  void buildPattern(const SparseMatrix& a0);
  void prepare(double t, const double* u, void* user_data);
  void addWork(double* out) const;
  SideFlux::Cell cellAt(const Box::OuterFace& face, const double* u) const;
  void announceCouplings();
  void chooseIncrements(const double* u, const double* weights);
  template <typename Function>
  void addDiagonalBlock(const Function& f, std::size_t node, const double* u, const double* value);

  const GridProblem problem_;
  ExpRBSideFn g_;
  ExpRBFieldFn h_;
  std::size_t species_;
  GridSampler sampler_;
  LocalTerms terms_;

  std::optional<AssembledMatrix> a0_;  // Empty if it is zero.
  SparseMatrix c_transposed_;          // Has far fewer rows than C.
  std::optional<VariableDiffusion> diffusion_;
  std::vector<Box::OuterFace> nonlinear_faces_;
  SideFlux side_flux_;

  std::vector<double> g_values_, d_, work_, increments_;
  std::vector<double> flux_, moved_d_;  // For one node.
  LocalDifferences differences_;
  SparseMatrix jacobian_;
  std::vector<double> a0_values_;      // In the pattern of the Jacobian.
  std::vector<Index> diagonal_block_;  // Where each row has the first column of its own node.
  std::vector<bool> coupled_;          // For each pair of species.
};

}  // namespace exprb
