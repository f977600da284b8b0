#pragma once

#include <memory>

#include "phi/phi_engine.hpp"
#include "phi/spectrum_estimate.hpp"

namespace exprb {

// Rational Krylov with recycling: projects the problem on a space that grows by (M - gamma L)^-1
// applied to the residual. The number of solves does not depend on the mesh.
//
// The projection uses the true L, so the solves only have to point the right way. They may use
// old factors, a rough or partial Jacobian, or a preconditioner alone. The space carries over from
// call to call, and the directions that best span the earlier solutions from step to step.
// Where L itself does not project well, the PreconditionedSystem takes its place.
class ShiftInvertEngine final : public PhiEngine {
 public:
  ShiftInvertEngine(VectorSpace& space, const LinearSystem& system, SpectrumEstimate& spectrum,
                    std::size_t max_dimension);
  ~ShiftInvertEngine() override;

  const char* refusal() const override;
  double predictCost(const Workload& load, double limit) override;
  bool solve(const PhiRequest& request) override;
  void release() override;

 private:
  class State;

  VectorSpace& space_;
  const LinearSystem& system_;
  SpectrumEstimate& spectrum_;
  std::size_t max_dimension_;
  std::unique_ptr<State> state_;  // Made for the first request.
};

}  // namespace exprb
