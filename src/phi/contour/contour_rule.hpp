#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <vector>

#include "linalg/matrix/spectrum_bounds.hpp"
#include "phi/contour/contour_filter.hpp"
#include "phi/contour/contour_fit.hpp"
#include "support/limits.hpp"

namespace exprb {

constexpr std::size_t kPackLanes = 8;
constexpr std::size_t kMostPacks = 2;
constexpr std::size_t kContourLanes = kMostPacks * kPackLanes;

// A rule serves theta in [kContourWindow, 1].
constexpr double kContourWindow = 0.25;

// The response to the forcing theta^m is an inverse Laplace transform. A rule replaces its integral
// by a sum over poles z_j that lie around the spectrum:
//
//   m! theta^(m+1) phi_(m+1)(theta A) f  ~  sum_j Re w_j(theta) (z_j - A)^-1 f m! / z_j^(m+1).
//
// The weights are fitted by least squares, which takes half the poles of the trapezoidal rule. Pole
// 0 is the probe: it is real, has no weight, and serves to bound the error.
//
// A rule for diffusion is accurate in a rectangle that reaches to minus infinity. One for waves is
// accurate in a finite one, damps what lies above and below, and has a filter to measure that.
class ContourRule {
 public:
  using Complex = std::complex<double>;

  struct Weights {
    std::array<Complex, kContourLanes> values{};
    // For a normal A, term m errs by at most error[m] |(z_0 - A)^-1 f|. Measured, not assumed.
    std::array<double, kMaxForcingTerms> error{};
    // In the same units, the sum of the magnitudes, by which the errors of the solves are
    // amplified.
    std::array<double, kMaxForcingTerms> amplification{};
    // The error in fast waves is at most this times the filter's output.
    double filter_factor = 0;
  };

  // The rule with this many packs of poles for a spectrum, or null if there is none. It begins with
  // the poles of the smaller rules. Made once, for all threads.
  static const ContourRule* covering(const Rectangle& spectrum, std::size_t packs);

  ContourRule(const Rectangle& region, std::vector<Complex> poles);

  const Rectangle& region() const { return region_; }
  const std::vector<Complex>& poles() const { return poles_; }
  // m! / z_j^(m+1), for all j.
  const Complex* transformOfPower(std::size_t m) const { return &powers_[m * poles_.size()]; }
  Weights weightsAt(double theta) const;
  const std::optional<FastWaveFilter>& filter() const { return filter_; }

 private:
  std::vector<double> fittedFunctions() const;
  Weights fit(double theta) const;
  void measure(double theta, const LeastSquares::Column& misses, Weights& weights) const;
  double filterFactor(double theta, const Weights& weights) const;

  Rectangle region_;
  std::vector<Complex> poles_;
  std::vector<Complex> powers_;
  std::vector<Complex> samples_;  // On the upper half of the region's edge.
  LeastSquares least_squares_;
  std::optional<FastWaveFilter> filter_;
  std::array<Weights, 4> at_quarters_;
};

}  // namespace exprb
