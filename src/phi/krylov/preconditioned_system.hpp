#pragma once

#include <array>

#include "phi/phi_engine.hpp"

namespace exprb {

// The system B M x' = B L x + B w, where B approximates (M - gamma L)^-1: the user's
// preconditioner, or a direct solve.
//
// A fast reaction makes L far from normal, and the projection of L then has growing modes that L
// has not. An inner product that makes L symmetric prevents this, but there may be none, or no
// matrix to find it from. B removes the fast rates before the projection sees them.
class PreconditionedSystem {
 public:
  PreconditionedSystem(VectorSpace& space, const LinearSystem& original)
      : space_(space), original_(original), l_(*this, true), mass_(*this, false) {}

  // Products with it hold until the solver is set up again.
  LinearSystem system();
  // The request with the forcing B w, which holds until release().
  PhiRequest transform(const PhiRequest& request);
  void release() { forcing_ = {}; }

  // In the units of support/cost_model.hpp.
  double takeWork() { return std::exchange(work_, 0); }

 private:
  // B L or B M.
  class Product final : public MassOperator {
   public:
    Product(PreconditionedSystem& owner, bool of_l) : owner_(owner), of_l_(of_l) {}
    void apply(N_Vector x, N_Vector out) override;
    void solve(N_Vector b, N_Vector x) override;
    double cost() const override { return factor() != nullptr ? factor()->cost() : 0; }
    double noise() const override { return factor() != nullptr ? factor()->noise() : kEpsilon; }

   private:
    LinearOperator* factor() const { return of_l_ ? owner_.original_.l : owner_.original_.mass; }

    PreconditionedSystem& owner_;
    bool of_l_;
  };

  VectorSpace& space_;
  const LinearSystem& original_;
  Product l_;
  Product mass_;
  std::array<Vector, kMaxForcingTerms> forcing_;
  std::array<N_Vector, kMaxForcingTerms> handles_{};
  double work_ = 0;
};

}  // namespace exprb
