#pragma once

#include <vector>

#include "phi/dense/dense_lu.hpp"
#include "phi/dense/dense_propagator.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// For small systems: forms M^-1 L in full and propagates it to rounding.
class DenseEngine final : public PhiEngine {
 public:
  DenseEngine(VectorSpace& space, const LinearSystem& system) : space_(space), system_(system) {}

  const char* refusal() const override;
  double predictCost(const Workload& load, double limit) override;
  bool solve(const PhiRequest& request) override;

 private:
  void gather(LinearOperator& map, std::vector<double>& entries);
  bool linearise();

  VectorSpace& space_;
  const LinearSystem& system_;
  DensePropagator propagator_;
  DenseLu mass_factors_;
  std::vector<double> jacobian_;
  std::vector<double> work_;
  long version_ = -1;
  double step_ = 0;  // That the propagator holds; 0 for none.
};

}  // namespace exprb
