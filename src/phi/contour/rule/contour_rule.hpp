#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <mutex>
#include <vector>

#include "linalg/matrix/spectrum_bounds.hpp"
#include "phi/contour/rule/least_squares.hpp"
#include "support/limits.hpp"

namespace exprb {

// Poles come in packs that fill the widest SIMD register. A rule has one pack or two.
constexpr std::size_t kPackLanes = 8;
constexpr std::size_t kMostPacks = 2;
constexpr std::size_t kContourLanes = kMostPacks * kPackLanes;

// A rule serves theta in [kContourWindow, 1].
constexpr double kContourWindow = 0.25;

// The filter of a rule for diffusion sees undamped modes up to this |Im z|, and higher ones only if
// they are well damped. It would cost three digits to go to 100, where the filter has faded.
constexpr double kFilteredHeight = 32;
constexpr double kNearHeights = 4;

// The response to the forcing theta^m is an inverse Laplace transform. A rule replaces its integral
// by a sum over poles z_j that lie around a region of the complex plane:
//
//   m! theta^(m+1) phi_(m+1)(theta A) f  ~  sum_j Re w_j(theta) (z_j - A)^-1 f m! / z_j^(m+1).
//
// The weights are fitted by least squares on the edge of the region, which takes half the poles of
// the trapezoidal rule. For diffusion the region is a half strip that extends to minus infinity,
// and for waves a narrow rectangle around the imaginary axis.
//
// Two more results of the same solves bound the error.
// - Pole 0, the probe, is real and has no weight. It bounds the error of eigenvalues in the region.
// - The filter is a null rule: weights whose sum is nearly zero in the region and large outside.
//   It measures the error of all other eigenvalues, and the rounding errors of the solves.
class ContourRule {
 public:
  using Complex = std::complex<double>;
  using PoleWeights = std::array<Complex, kContourLanes>;

  struct Weights {
    PoleWeights values{};
    // For a normal A, term m errs by at most error[m] |(z_0 - A)^-1 f|, as measured on the edge.
    std::array<double, kMaxForcingTerms> error{};
    // In the same units, the sum of the magnitudes, which amplifies the errors of the solves.
    std::array<double, kMaxForcingTerms> amplification{};
    // Outside the region the error is at most this times the filter's output.
    double filter_factor = 0;
    // The same for eigenvalues up to kNearHeights times the region's height. It is far smaller.
    double near_filter_factor = 0;
    // The same for the rounding errors of the solves.
    double rounding_factor = 0;
  };

  ContourRule(const Rectangle& region, std::vector<Complex> poles);

  const Rectangle& region() const { return region_; }
  bool forWaves() const { return region_.left > -kInfinity; }
  const std::vector<Complex>& poles() const { return poles_; }
  // m! / z_j^(m+1), for all j.
  const Complex* transformOfPower(std::size_t m) const { return &powers_[m * poles_.size()]; }
  Weights weightsAt(double theta) const;
  const PoleWeights& filter() const { return filter_; }

  // z times the sum for a constant forcing and A = z. It approximates exp(theta z) - 1.
  Complex sumAt(const PoleWeights& weights, Complex z) const;

 private:
  std::vector<double> fittedFunctions() const;
  PoleWeights weightsFrom(const LeastSquares::Column& parts) const;
  PoleWeights fitFilter() const;
  Weights fit(double theta) const;
  Weights interpolate(double theta) const;
  void measure(double theta, const LeastSquares::Column& residuals, Weights& weights) const;
  void calibrateFilter(double theta, Weights& weights) const;

  Rectangle region_;
  std::vector<Complex> poles_;
  std::vector<Complex> powers_;
  std::vector<Complex> samples_;  // On the upper half of the region's edge.
  LeastSquares least_squares_;
  PoleWeights filter_;
  std::vector<Complex> outside_;     // Points at which the filter is calibrated,
  std::vector<double> filter_gain_;  // and the size of its sum there.

  // Each is fitted at its first use, for all threads.
  struct Tabulated {
    std::once_flag made;
    Weights weights;
  };
  const Weights& fitOnce(Tabulated& entry, double theta) const;

  // With this many points, exp(theta z) over an octave of theta errs by 5.8^-18 for any z < 0.
  static constexpr std::size_t kPointsOfOctave = 18;
  mutable std::vector<Tabulated> at_sixteenths_ = std::vector<Tabulated>(16);  // The usual nodes.
  mutable std::vector<Tabulated> in_octaves_ = std::vector<Tabulated>(2 * kPointsOfOctave);
};

}  // namespace exprb
