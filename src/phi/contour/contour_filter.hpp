#pragma once

#include <complex>
#include <vector>

namespace exprb {

// A sum over the poles z_j, j > 0, that is small on the imaginary axis up to a height and tends to
// 1 beyond: Chebyshev's polynomial over the product of all z - z_j and z - conj(z_j). As one more
// output it measures what a request excites of the waves that are too fast for the rule.
class FastWaveFilter {
 public:
  using Complex = std::complex<double>;

  FastWaveFilter(const std::vector<Complex>& poles, double height);

  // One for each pole, in the manner of ContourRule.
  const std::vector<Complex>& weights() const { return weights_; }
  double gainAt(Complex z) const;

 private:
  Complex numeratorAt(Complex z) const;

  std::vector<Complex> poles_;
  std::vector<double> zeros_;  // Their positive imaginary parts.
  std::vector<Complex> weights_;
};

}  // namespace exprb
