#pragma once

#include <optional>
#include <vector>

#include "grid/face_flux.hpp"
#include "grid/side_flux.hpp"
#include "grid/variable_diffusion.hpp"
#include "linalg/matrix/assembled_matrix.hpp"

namespace exprb {

// The equation of a grid with functions of t, x and u, in the form y' = f(t, y):
//
//     f = A0 u + C g + variable diffusion + the flux function + nonlinear sides + r + h.
//
// Each function depends on one node or face, so differences of it give the Jacobian cheaply.
class GridRhs {
 public:
  // g and h may be null.
  GridRhs(GridProblem problem, ExpRBSideFn g, ExpRBFieldFn h);
  GridRhs(const GridRhs&) = delete;
  GridRhs& operator=(const GridRhs&) = delete;

  void evaluate(double t, const double* u, double* out, void* user_data);
  // At the t and u of the last evaluation. weights are those of the error test, and give the scales
  // of the differences.
  const SparseMatrix& jacobian(const double* u, const double* weights);

  const GridProblem& problem() const { return problem_; }
  // The diffusivity function at the nodes in the last evaluation, or null if there is none.
  const double* diffusivities() const {
    return diffusion_ ? diffusion_->diffusivity().values() : nullptr;
  }

 private:
  SideFlux::Cell cellAt(const Box::OuterFace& face, const double* u) const;
  void chooseIncrements(const double* u, const double* weights);
  template <typename Add>
  void addNonlinearEntries(const double* u, const Add& add);
  void addZerosToPattern(const double* u);

  const GridProblem problem_;
  ExpRBSideFn g_;
  ExpRBFieldFn h_;
  std::size_t species_;
  GridSampler sampler_;
  LocalTerms terms_;

  std::optional<AssembledMatrix> a0_;  // Empty if it is zero.
  SparseMatrix c_transposed_;          // Has far fewer rows than C.
  std::optional<VariableDiffusion> diffusion_;
  std::optional<FaceFlux> face_flux_;
  std::optional<NodeFunction> reaction_;
  std::vector<Box::OuterFace> nonlinear_faces_;
  SideFlux side_flux_;

  std::vector<double> g_values_, h_values_, increments_;
  std::vector<double> side_fluxes_;  // For each nonlinear face and species.
  std::vector<double> moved_d_;      // For one node.
  LocalDifferences differences_;
  SparseMatrix jacobian_;
  std::size_t terms_in_pattern_ = 0;
};

}  // namespace exprb
