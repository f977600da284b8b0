#pragma once

#include <functional>
#include <vector>

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// I - gamma J, with J a band of this process's diagonal block of the Jacobian of some function g,
// found by differences. Both of ARKODE's band preconditioners are of this form.
class BandPreconditioner {
 public:
  struct HalfWidths {
    sunindextype upper;
    sunindextype lower;
  };
  // out = g(y), without communication.
  using Function = std::function<void(N_Vector y, N_Vector out)>;

  BandPreconditioner(sunindextype size, HalfWidths kept);

  // Columns further apart than the widths are perturbed together, by this fraction (0: the square
  // root of the rounding) of their size.
  void setDifferences(HalfWidths widths, double relative_increment);

  void setUp(VectorSpace& space, const Function& g, N_Vector y, N_Vector weights, double gamma);
  void solve(N_Vector r, N_Vector z);

  long evaluations() const { return evaluations_; }

 private:
  HalfWidths withinSize(HalfWidths widths) const;

  sunindextype size_;
  HalfWidths kept_;
  HalfWidths differenced_;
  double relative_increment_ = 0;
  // SUNDIALS' layout for a band with room for its factors. Its own matrix does not notice in every
  // version when memory runs out.
  sunindextype stored_upper_;
  std::vector<double> factors_;
  std::vector<double*> columns_;
  std::vector<sunindextype> pivots_;
  long evaluations_ = 0;
};

}  // namespace exprb
