#pragma once

#include <array>
#include <vector>

#include "phi/chebyshev/chebyshev_series.hpp"
#include "phi/chebyshev/chebyshev_sweep.hpp"
#include "phi/phi_engine.hpp"
#include "phi/spectrum_estimate.hpp"

namespace exprb {

// The polynomial engine for a spectrum near one axis: a Chebyshev series, summed by a three-term
// recurrence with no inner products and two vectors of memory.
//
// With Z = step L, u_m = step m! forcing[m] and F(z) = theta^q phi_q(theta z), where q - 1 is the
// lowest power present, x = sum_i F[Z, 0, ..., 0] u_(q-1+i), with i zeros in the divided
// difference. The series converges for any matrix and its terms are measured, so a wrong idea of
// the spectrum costs time or ends in a refusal, but does not spoil an answer.
class ChebyshevEngine final : public PhiEngine {
 public:
  ChebyshevEngine(VectorSpace& space, const LinearSystem& system, SpectrumEstimate& spectrum)
      : space_(space), system_(system), spectrum_(spectrum), sweep_(space, system) {}

  const char* refusal() const override;
  double predictCost(const Workload& load, double limit) override;
  bool solve(const PhiRequest& request) override;

 private:
  struct Progress {
    std::vector<double> series;
    double sum_of_norms = 0;  // Of the terms. It sets the rounding error.
    bool open = false;
  };

  double boundsCost() const;
  double termCost() const;
  bool sumSeries(const PhiRequest& request, const Ellipse& ellipse);
  bool collectSums(const PhiRequest& request, std::size_t j, ChebyshevSweep::Step& step);
  double closeFinishedSums(const PhiRequest& request, std::size_t j, double size, double growth);
  double tailFactor(const std::vector<double>& series, std::size_t j, double growth,
                    double enough) const;
  bool roundingIsHarmless(const PhiRequest& request, const Ellipse& ellipse);

  VectorSpace& space_;
  const LinearSystem& system_;
  SpectrumEstimate& spectrum_;
  ChebyshevSweep sweep_;
  std::array<Progress, kMaxPhiOutputs> progress_;
  std::size_t higher_terms_ = 0;
  std::size_t measured_at_ = 0;
  long version_ = -1;
  double work_limit_ = 0;
  double growth_on_ellipse_ = 1;
};

}  // namespace exprb
