#pragma once

#include <vector>

#include "phi/dense/dense_propagator.hpp"
#include "phi/dense/explicit_form.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// For small systems with any spectrum: forms the matrices in full, and takes their exponential.
//
// In double precision the answer is that of a problem whose L x + w errs by epsilon (|L| |x| + |w|)
// in each row. Where slow modes lie beside very fast ones, as in a fast equilibrium, that can be
// more than the slow rates themselves. The engine then computes the answer again, in 32 digits.
class DenseEngine final : public PhiEngine {
 public:
  DenseEngine(VectorSpace& space, const LinearSystem& system) : space_(space), system_(system) {}

  const char* refusal() const override;
  double predictCost(const Workload& load, double limit) override;
  bool solve(const PhiRequest& request) override;
  void release() override { version_ = plain_.version = precise_.version = -1; }

 private:
  // All that is computed in one precision.
  template <typename Real>
  struct Solver {
    ExplicitForm<Real> form;
    BasicPropagator<Real> propagator;
    std::vector<Real> forcing;    // Q w, by powers of theta.
    std::vector<Real> algebraic;  // S w, likewise.
    std::vector<Real> x;
    long version = -1;  // Of the form.
    double step = 0;    // Of the propagator; 0 for none.
  };

  void gather(LinearOperator& map, std::vector<double>& entries);
  bool roundingTakesDigits(const Workload& load) const;
  bool readPencil();
  double stepOfPropagator(double step) const;
  template <typename Real>
  bool prepare(Solver<Real>& solver, double step);
  template <typename Real>
  bool solveWith(Solver<Real>& solver, const PhiRequest& request);
  double boundRounding(const PhiRequest& request);

  VectorSpace& space_;
  const LinearSystem& system_;
  DensePencil pencil_;
  long version_ = -1;
  Solver<double> plain_;
  Solver<DoubleDouble> precise_;
  std::vector<double> sizes_;
};

}  // namespace exprb
