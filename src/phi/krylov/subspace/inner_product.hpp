#pragma once

#include "phi/phi_engine.hpp"

namespace exprb {

// The root mean square of the weights times that of their reciprocals: 1 if they are all equal.
double spreadOfWeights(VectorSpace& space, N_Vector weights);

// The inner product x' D y of a Krylov engine, with a diagonal D. A projection of L is as stable as
// L itself if D L is symmetric, so such a D is the first choice. Failing that, D = I suits
// diffusion, but overlooks species that are tiny beside others; the error weights see those.
class InnerProduct {
 public:
  explicit InnerProduct(VectorSpace& space) : space_(space) {}

  // Chooses D for the system, or for that system after a preconditioner, which is not symmetric.
  void update(const LinearSystem& system, bool preconditioned);
  void release() { d_.reset(); }

  // Null for the identity.
  N_Vector diagonal() const { return d_; }
  // Whether D follows the error weights, and so changes with each step.
  bool weighted() const { return weighted_; }
  // Whether D L and D M are known to be symmetric.
  bool symmetric() const { return symmetric_; }

 private:
  bool takeScaling(const SymmetricScaling& scaling);

  VectorSpace& space_;
  Vector d_;
  bool symmetric_ = false;
  bool weighted_ = false;
};

}  // namespace exprb
