#pragma once

#include <vector>

#include "grid/local_terms.hpp"

namespace exprb {

// The flux into a cell through its face on a side that is not linear:
//
//     sum_j d_ij du_j/dn - (v_i w_i + F_i) . n,    with du/dn = (w - u) / l,
//
// where u is the state of the cell, w that on the side, at the distance l, and F the flux function
// between them. w follows from the side's conditions, or from its inflow by Newton's method.
class SideFlux {
 public:
  explicit SideFlux(const LocalTerms& terms);

  // Each array has an entry for each species. d is the diffusivity function in the cell, if there
  // is one. typical_increments are for differences, and may be zero.
  struct Cell {
    const double* u;
    const double* d;
    const double* g;
    const double* typical_increments;
  };

  // Gives what the flux adds to du/dt in the cell.
  void evaluate(const Box::OuterFace& face, const Cell& cell, double* flux);

 private:
  void evaluateDiffusivity(const Box::OuterFace& face, const Cell& cell, const double* w);
  void applyConditions(const Box::OuterFace& face, const Cell& cell, double* flux);
  void solveInflow(const Box::OuterFace& face, const Cell& cell, double* flux);
  void conductionAndInflow(const Box::OuterFace& face, const Cell& cell, const double* w,
                           double* both);
  bool factorNewtonMatrix(const Box::OuterFace& face, const Cell& cell);
  double newtonCorrection(const std::vector<double>& both, std::vector<double>& correction);
  double partBeforeZero() const;
  bool takeDampedStep(const Box::OuterFace& face, const Cell& cell, double length);

  const LocalTerms& terms_;
  const GridProblem& problem_;
  std::size_t species_;
  std::vector<double> w_, slope_, d_on_side_, carried_;

  // Newton's method.
  LocalDifferences differences_;
  std::vector<double> increments_;
  std::vector<double> both_, step_, trial_, trial_both_, trial_step_;
  std::vector<double> inflow_derivative_;  // By rows.
  std::vector<char> conducts_;
  std::vector<double> factors_;
  std::vector<double*> columns_;
  std::vector<sunindextype> pivots_;
};

}  // namespace exprb
