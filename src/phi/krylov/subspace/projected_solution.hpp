#pragma once

#include <vector>

#include "phi/krylov/subspace/projection.hpp"

namespace exprb {

// The solution of a projected problem and its residual r = L x + w - M x', at a few sample times.
// Sizes are in units of the tolerance at each time.
//
// A fast mode of an unsymmetric projection can move the solution before the first sample. The
// samples would then confirm a solution with another initial value. So the integral of the residual
// over the first part of the span is one more sample.
class ProjectedSolution {
 public:
  // A slow mode of the error is the integral of a residual that changes sign. That is about as
  // large as if the residual acted for this part of the span.
  static constexpr double kEffectiveSpan = 0.33;

  ProjectedSolution(VectorSpace& space, const LinearSystem& system, Projection& projection);

  // Requests with different numbers are sampled at different times.
  void begin(const PhiRequest& request, long number, bool symmetric);
  // Solves the projected problem, after a change of the space or of the forcing.
  void update();
  // False if a spurious mode of a poor space overflowed. The samples then show that mode.
  bool valid() const { return valid_; }

  // The largest norm of the solution.
  double size() const { return size_; }
  // The largest change that the last update made, if it followed an append.
  double change() const { return change_; }
  // The error that rounding in the projection of L can cause.
  double roundingLevel() const;
  // By how much an error along the newest vector exceeds what a solve with this shift shows of it.
  double amplification(double gamma) const;

  // Samples the residual at new times. Returns its largest norm, and writes that sample, scaled to
  // norm 1.
  double largestResidual(N_Vector out);
  // The same sample, but of the system itself with this forcing.
  void originalResidual(Span<const N_Vector> forcing, N_Vector out);
  void writeOutputs();
  // The coefficients at times all over the span, in columns.
  SmallBlock trajectory();

  double takeWork() { return std::exchange(work_, 0); }

 private:
  struct Sample {
    double theta;
    double tolerance;
    bool integral = false;
  };

  Eigen::Index samples() const { return static_cast<Eigen::Index>(samples_.size()); }
  SmallBlock values() const { return values_.topLeftCorner(rows_, samples()); }
  SmallBlock slopes() const { return slopes_.topLeftCorner(rows_, samples()); }
  SmallVector valueAt(double theta);
  double toleranceAt(double theta) const;
  void moveSamples();
  bool evaluateSamples();
  bool evaluate(double horizon, double fastest_rate);

  VectorSpace& space_;
  const LinearSystem& system_;
  Projection& projection_;
  PhiRequest request_{};
  SmallPencil pencil_;
  std::vector<Sample> samples_;
  Eigen::Index rows_ = 0;
  Eigen::MatrixXd scaled_;
  Eigen::MatrixXd values_;  // These three are divided by the samples' tolerances.
  Eigen::MatrixXd slopes_;
  Eigen::MatrixXd powers_;
  Eigen::MatrixXd previous_;
  bool integrates_ = false;
  SmallVector early_integral_;
  SmallVector early_value_;
  Eigen::Index largest_ = 0;  // The sample with the largest residual.
  double largest_norm_ = 0;
  double span_ = 0;  // Of the time that the pencil covers.
  double phase_ = 0;
  bool valid_ = true;
  double size_ = 0;
  double change_ = 0;
  double work_ = 0;
};

}  // namespace exprb
