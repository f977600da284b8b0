#pragma once

#include "phi/krylov/arnoldi_basis.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// Roughly where the eigenvalues of M^-1 L lie: Gershgorin's bounds for a matrix, and otherwise
// those of a few Arnoldi steps, which are kept for a while. The polynomial engines take this as a
// hint, and check their results themselves.
class SpectrumEstimate {
 public:
  SpectrumEstimate(VectorSpace& space, const LinearSystem& system);

  // For step * M^-1 L.
  Rectangle scaledBy(double step);
  // Makes the next estimate a new one. False if that would change nothing.
  bool discard();

  // Whether the rectangle comes from the entries, and so costs no product.
  bool exact() const;

 private:
  void measure();
  Rectangle measureWith(Vector start, N_Vector weights);

  VectorSpace& space_;
  const LinearSystem& system_;
  ArnoldiBasis basis_;
  Rectangle measured_;
  long measured_version_ = -1;
};

}  // namespace exprb
