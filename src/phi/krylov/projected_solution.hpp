#pragma once

#include <vector>

#include "phi/dense/dense_propagator.hpp"
#include "phi/krylov/search_space.hpp"
#include "phi/spectrum_estimate.hpp"

namespace exprb {

// The solution of the projected problem at a request's outputs and at a few times before them,
// and a memory of earlier solutions, from which the space is rebuilt when it must shrink.
class ProjectedSolution {
 public:
  ProjectedSolution(VectorSpace& space, const LinearSystem& system, SearchSpace& search);

  void begin(const PhiRequest& request);
  // Stops checking the residual at theta = 0; false if it has stopped already. If the state does
  // not match its boundary data, that is a spike which no small space holds, and which dies at
  // once.
  bool skipStart();
  // False if the projected problem overflows, as a poor space can make it do.
  bool update();

  // A mixture of the residuals L x + w - M x' at the sample times, each over its tolerance.
  // Every round mixes them differently, so that no part of the residual stays hidden.
  void mixResiduals(int round, N_Vector out);
  // What the newest vector adds to the outputs, over their tolerances.
  double newestContribution() const;
  // The frequency, in theta, with which the newest vector's coefficient oscillates.
  double newestFrequency() const;
  // The error that rounding alone can cause, over the tightest tolerance.
  double roundingLevel(SpectrumEstimate& spectrum);
  void writeOutputs();

  void remember();
  void forget() { remembered_ = 0; }
  // Keeps at most this many directions: those that best span the remembered solutions.
  void shrinkSpace(std::size_t most);

 private:
  struct Sample {
    double theta;
    double asked;      // The tolerance.
    double tolerance;  // The same, but not below rounding.
    N_Vector output;   // Null between outputs.
  };

  double* value(std::size_t sample) { return &values_[sample * stride_]; }
  const double* value(std::size_t sample) const { return &values_[sample * stride_]; }
  void addSample(const Sample& sample);

  VectorSpace& space_;
  const LinearSystem& system_;
  SearchSpace& search_;
  std::size_t stride_;
  PhiRequest request_{};
  DensePropagator propagator_;
  std::vector<Sample> samples_;
  std::vector<double> a_;
  std::vector<double> b_;
  std::vector<double> values_;
  std::vector<double> slopes_;
  std::vector<double> memory_;
  std::vector<double> kept_;
  std::size_t remembered_ = 0;
  double size_ = 0;  // A bound on the weighted norm of x.
};

}  // namespace exprb
