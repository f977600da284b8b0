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
// With p the powers of theta, (x, p) solves a homogeneous system, which Arnoldi's process reduces
// to a small one. Each substep goes as far as the integral of the residual allows.
class ArnoldiEngine final : public PhiEngine {
 public:
  ArnoldiEngine(VectorSpace& space, const LinearSystem& system, SpectrumEstimate& spectrum,
                std::size_t max_dimension);

  const char* refusal() const override { return nullptr; }
  double predictCost(const Workload& load, double rival) override;
  bool solve(const PhiRequest& request) override;

 private:
  bool march();
  bool extend();
  double buildSubstep(double length);
  bool reduce(double length);
  bool isAccurate(double fraction, double length);
  void assemble(double fraction, N_Vector out);
  double productsFor(double step, double digits);
  double planProducts(double estimate, double affordable, double calls);

  VectorSpace& space_;
  const LinearSystem& system_;
  SpectrumEstimate& spectrum_;
  ArnoldiBasis basis_;
  DensePropagator propagator_;
  std::vector<double> scaled_;
  std::vector<double> coefficients_;
  PhiRequest request_{};
  double tail_scale_ = 0;
  double start_norm_ = 0;
  double error_per_theta_ = 0;
  double amplification_ = 1;
  double radius_ = 0;  // The largest |M^-1 L| that the last call met.

  // Counts of products.
  double estimate_ = 0;        // For this step.
  double products_ = 0;        // In this step.
  double budget_ = kInfinity;  // For one call.
  double last_product_ = 0;
  double share_of_estimate_ = 1;
  long next_try_ = 4;  // A version of the system.
};

}  // namespace exprb
