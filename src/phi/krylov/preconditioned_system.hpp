#pragma once

#include <array>

#include "phi/krylov/subspace/projection.hpp"

namespace exprb {

// What multiplies the equations before they are projected. Each costs more than the one before,
// and serves where that fails.
enum class Preconditioning {
  kNone,
  // The factors of findRowScale(): for rows of very different sizes, as with a penalty, whose
  // rounding would hide the slow modes.
  kRowScale,
  // A fixed approximation of (M - gamma L)^-1: for a fast reaction or a constraint, which would
  // give the projection growing modes. The price is a solve for each product and each term of a
  // forcing.
  kInverse,
};

// The system P M x' = P L x + P w. It has the solution of the system itself, but operators that do
// not change when a row is scaled.
class PreconditionedSystem {
 public:
  PreconditionedSystem(VectorSpace& space, const LinearSystem& original)
      : space_(space), original_(original), l_(*this, true), mass_(*this, false) {}

  // False if there is no such P, or it is no better than the one before. Products hold until the
  // solver is set up again.
  bool setUp(Preconditioning kind);
  // With the exact inverse, P L = (P M - I) / gamma.
  Equations equations(bool exact_inverse);
  // Null if all rows may stay as they are.
  N_Vector rowScale() const { return row_scale_; }
  // The request with the forcing P w, which holds until releaseForcing().
  PhiRequest transform(const PhiRequest& request);
  void releaseForcing() { forcing_ = {}; }
  void release() { row_scale_.reset(); }

  // In the units of support/cost_model.hpp.
  double takeWork() { return std::exchange(work_, 0); }

 private:
  // P L or P M.
  class Product final : public LinearOperator {
   public:
    Product(PreconditionedSystem& owner, bool of_l) : owner_(owner), of_l_(of_l) {}
    void apply(N_Vector x, N_Vector out) override;
    double cost() const override { return factor() != nullptr ? factor()->cost() : 0; }

   private:
    LinearOperator* factor() const { return of_l_ ? owner_.original_.l : owner_.original_.mass; }

    PreconditionedSystem& owner_;
    bool of_l_;
  };

  void precondition(N_Vector b, N_Vector x);

  VectorSpace& space_;
  const LinearSystem& original_;
  Product l_;
  Product mass_;
  Preconditioning kind_ = Preconditioning::kNone;
  Vector row_scale_;
  std::array<Vector, kMaxForcingTerms> forcing_;
  std::array<N_Vector, kMaxForcingTerms> handles_{};
  double work_ = 0;
};

}  // namespace exprb
