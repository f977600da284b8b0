#pragma once

#include <array>

#include "phi/krylov/shifted_inverse.hpp"

namespace exprb {

// A projection spreads its error evenly, also over regions where the state is far below the
// absolute tolerance. Ahead of a front that invades an unstable state, L amplifies that error until
// it starts fronts of its own. There the answer is replaced by that of the theta method,
//
//   (M - gamma L) (x_(j+1) - x_j) = h (L x_j + w),   h <= 2 gamma,
//
// whose error, like that of any implicit method, is in proportion to the solution nearby.
class UnstableState {
 public:
  UnstableState(VectorSpace& space, const LinearSystem& system, ShiftedInverse& inverse)
      : space_(space), system_(system), inverse_(inverse) {}

  // The request to solve in place of this one: with tighter tolerances, if there is such a region.
  PhiRequest tighten(const PhiRequest& request);
  // Corrects the outputs of that request.
  void protect(const PhiRequest& request);

 private:
  bool present(double step);
  void solveLocally(const PhiRequest& request, double from, double to, N_Vector x);
  void replaceTail(const PhiOutput& output, N_Vector local);
  void addScaledSize(double factor, N_Vector x, N_Vector sizes);
  void zeroWhere(N_Vector mask, N_Vector x);

  VectorSpace& space_;
  const LinearSystem& system_;
  ShiftedInverse& inverse_;
  std::array<PhiOutput, kMaxPhiOutputs> outputs_{};
  long attempt_ = -1;
  bool present_ = false;
};

}  // namespace exprb
