#pragma once

#include <vector>

#include "phi/dense/dense_propagator.hpp"
#include "phi/krylov/subspace/projection.hpp"

namespace exprb {

// The solution of a projected problem and its residual r = L x + w - M x', at a few sample times.
// Sizes are in units of the tolerance at each time.
class ProjectedSolution {
 public:
  ProjectedSolution(VectorSpace& space, const LinearSystem& system, Projection& projection);

  void begin(const PhiRequest& request);
  // Solves the projected problem, after a change of the space or only of the forcing.
  void update(bool new_matrix);
  // False if a spurious mode of a poor space overflowed. The samples then show that mode.
  bool valid() const { return valid_; }

  // The largest norm of the solution.
  double size() const { return size_; }
  // The largest change that the last update made, if it followed an append.
  double change() const { return change_; }
  // The error that rounding can cause in the projected problem.
  double roundingLevel() const;
  // By how much an error along the newest vector exceeds what a solve with this shift shows of it.
  double amplification(double gamma) const;

  // Samples the residual at new times. Returns its largest norm, and writes its leading direction,
  // with norm 1.
  double leadingResidual(N_Vector out);
  // The same combination of the samples' residuals, but in another system and by new products.
  void leadingResidualIn(const LinearSystem& system, Span<const N_Vector> forcing, N_Vector out);
  void writeOutputs();
  // The coefficients at times all over the span, in columns.
  SmallBlock trajectory();

  double takeWork() { return std::exchange(work_, 0); }

 private:
  struct Sample {
    double theta;
    double tolerance;
  };

  Eigen::Index samples() const { return static_cast<Eigen::Index>(samples_.size()); }
  SmallBlock values() const { return values_.topLeftCorner(rows_, samples()); }
  double toleranceAt(double theta) const;
  void moveSamples();
  bool evaluateSamples();
  bool evaluate(double horizon, bool new_matrix);

  VectorSpace& space_;
  const LinearSystem& system_;
  Projection& projection_;
  PhiRequest request_{};
  DensePropagator propagator_;
  std::vector<Sample> samples_;
  Eigen::Index rows_ = 0;
  Eigen::MatrixXd scaled_;
  Eigen::MatrixXd values_;  // These three are divided by the samples' tolerances.
  Eigen::MatrixXd slopes_;
  Eigen::MatrixXd powers_;
  Eigen::MatrixXd previous_;
  SmallVector leading_;  // The weights of the samples in the leading direction.
  double phase_ = 0;
  bool valid_ = true;
  double size_ = 0;
  double change_ = 0;
  double work_ = 0;
};

}  // namespace exprb
