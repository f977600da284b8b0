#pragma once

#include <Eigen/Core>
#include <optional>

#include "phi/dense/dense_lu.hpp"
#include "phi/dense/dense_propagator.hpp"
#include "support/limits.hpp"

namespace exprb {

// Coefficients in a Krylov basis. A SmallVector lives on the stack.
using SmallVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMaxKrylovDimension, 1>;
using SmallBlock = Eigen::Ref<const Eigen::MatrixXd>;

// Solves a small problem M c' = L c + sum_m b_m theta^m, c(0) = 0, whose M may be singular.
//
// Rounding spoils the exponential of A = M^-1 L by epsilon |A|. So if |A| exceeds a limit 1 / d,
// M^-1 is replaced by the first terms of its series
//
//   (I + U + U^2 + ...) (M - d L)^-1,   U = -d (M - d L)^-1 L.
//
// With q terms a slow rate z changes by the part (d z)^q, and every rate far beyond the limit
// becomes -q / d. Such modes then lag behind their forcing, which implicit steps mend.
class SmallPencil {
 public:
  explicit SmallPencil(Eigen::Index capacity);

  // L and b are step times the given entries. False if the problem is singular or not finite.
  bool set(const SmallBlock& m, const SmallBlock& l, const SmallBlock& b, double step,
           double limit);
  // c and dc/dtheta.
  void evaluate(double theta, SmallVector& value, SmallVector& slope);
  // The integral of c from 0 to theta, and c. The last of kMaxForcingTerms terms is left out.
  void integrate(double theta, SmallVector& integral, SmallVector& value);

  // A, or what stands for it.
  SmallBlock rates() const { return explicit_.topLeftCorner(size_, size_); }
  const DensePropagator& propagator() const { return propagator_; }
  // Of set(), in the units of support/cost_model.hpp.
  static double cost(double size, double norm);

 private:
  bool factorise(double shift);
  void solveForColumns(Eigen::MatrixXd& out) const;
  bool limitRates(double limit);
  void setForcing(bool integrated);
  void respond(double theta, SmallVector& value, SmallVector& slope);
  void polynomialAt(const Eigen::MatrixXd& terms, double theta, SmallVector& value,
                    SmallVector& derivative) const;
  void mendLag(const SmallVector& forcing, const SmallVector& slope, SmallVector& value) const;

  Eigen::Index size_ = 0;
  Eigen::Index terms_ = 0;
  bool limited_ = false;
  std::optional<bool> integrated_;  // Whether the propagator has the integral of the forcing.
  Eigen::MatrixXd m_;
  Eigen::MatrixXd given_;     // [L b].
  Eigen::MatrixXd explicit_;  // M^-1 [L b].
  Eigen::MatrixXd first_;     // The first term of its series.
  Eigen::MatrixXd work_;
  DenseLu factors_;
  DensePropagator propagator_;
};

}  // namespace exprb
