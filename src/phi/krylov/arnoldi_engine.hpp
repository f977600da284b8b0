#pragma once

#include <array>
#include <vector>

#include "phi/dense/dense_propagator.hpp"
#include "phi/krylov/arnoldi_basis.hpp"
#include "phi/phi_engine.hpp"
#include "phi/spectrum_estimate.hpp"

namespace exprb {

// Polynomial Krylov with substeps: the engine that needs nothing but products.
//
// With p the powers of theta, u = (x, p) solves a homogeneous system u' = A u. Arnoldi's process
// gives u(s) = |u(0)| V exp(s H) e_1, with a residual along the next vector of the basis. Each
// substep goes as far as the integral of that residual allows.
class ArnoldiEngine final : public PhiEngine {
 public:
  ArnoldiEngine(VectorSpace& space, const LinearSystem& system, SpectrumEstimate& spectrum,
                std::size_t max_dimension);

  const char* refusal() const override {
    return system_.singular_mass ? "it needs the inverse of the mass matrix, which is singular"
                                 : nullptr;
  }
  double predictCost(const Workload& load, double limit) override;
  bool solve(const PhiRequest& request) override;

 private:
  bool march();
  bool roundingIsHarmless() const;
  bool extend();
  double buildSubstep(double length);
  bool reduce(double length);
  bool isAccurate(double fraction, double length);
  void assemble(double fraction, N_Vector out);
  double transferRate(N_Vector weights);
  void chooseNorm();
  N_Vector weights() const { return equal_weights_ != nullptr ? equal_weights_ : system_.weights; }
  double productsFor(double step, double digits);
  double iterationCost(double dimension) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  SpectrumEstimate& spectrum_;
  ArnoldiBasis basis_;
  DensePropagator propagator_;
  std::vector<double> coefficients_;
  PhiRequest request_{};
  double work_limit_ = 0;
  double tail_scale_ = 0;
  double start_norm_ = 0;
  double largest_rate_ = 0;  // The norm of H.
  double error_per_theta_ = 0;
  double amplification_ = 1;  // Of the residual, on its way into the error.

  // The norm, as chosen for this system and step.
  long attempt_ = -1;
  double step_ = 0;
  Vector equal_weights_;  // Null: the error weights serve.
  double transfer_ = 1;   // The growth of an error that moves to unknowns with larger weights.
};

}  // namespace exprb
