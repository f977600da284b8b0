#pragma once

#include "phi/krylov/projected_solution.hpp"
#include "phi/krylov/search_space.hpp"
#include "phi/phi_engine.hpp"
#include "phi/spectrum_estimate.hpp"

namespace exprb {

// Rational Krylov: projects the problem on a space that grows by (M - gamma L)^-1 applied to the
// residual. The number of solves does not depend on the mesh.
//
// The projection uses the true L, so the solves only have to point the right way. They may use
// old factors, a rough or partial Jacobian, or a few inner iterations. The space carries over from
// call to call, and its best directions from step to step.
class ShiftInvertEngine final : public PhiEngine {
 public:
  ShiftInvertEngine(VectorSpace& space, const LinearSystem& system, SpectrumEstimate& spectrum,
                    std::size_t max_dimension);

  const char* refusal() const override;
  double predictCost(const Workload& load, double rival) override;
  bool solve(const PhiRequest& request) override;
  void release() override;

 private:
  struct Growth {
    double error = kInfinity;  // Before growing, over the tolerance.
    bool grew = false;
  };

  bool prefersWeights();
  void startSpace();
  bool iterate(const PhiRequest& request);
  bool isRounding(double error, int stalled_rounds);
  Growth grow(N_Vector residual, double span);
  double innerTolerance(N_Vector residual, double reach) const;
  void factoriseIfWorthwhile(double span);
  void factorise(double span);
  double roundsForWaves(double step);
  double roundCost(double inner_iterations) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  SpectrumEstimate& spectrum_;
  SearchSpace search_;
  ProjectedSolution solution_;
  long space_version_ = -1;  // Of the system that search_ projects; -1 after a failure.
  bool other_product_ = false;

  FactorCosts costs_;
  long factors_version_ = -1;
  double wasted_ = 0;       // Work that fresh factors would have saved.
  double waste_share_ = 0;  // Of a round, at present.
  double inexactness_ = 0;  // Of the last solve.
  bool distrust_ = false;
  double last_correction_ = 0;

  // Running means, for predicting the cost.
  double rounds_per_call_ = 5;
  double inner_iterations_ = 4;
};

}  // namespace exprb
