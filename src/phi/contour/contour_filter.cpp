#include "phi/contour/contour_filter.hpp"

#include <cmath>

namespace exprb {

FastWaveFilter::FastWaveFilter(const std::vector<Complex>& poles, double height)
    : poles_(poles.begin() + 1, poles.end()), weights_(1) {
  const auto count = static_cast<double>(poles_.size());
  for (std::size_t i = 0; i < poles_.size(); ++i) {
    zeros_.push_back(height * std::cos(std::acos(0.0) * (static_cast<double>(i) + 0.5) / count));
  }
  for (const Complex pole : poles_) {
    Complex slope = 1;
    for (const Complex other : poles_) {
      slope *= (other == pole ? 1.0 : pole - other) * (pole - std::conj(other));
    }
    weights_.push_back(-2.0 * numeratorAt(pole) / slope);
  }
}

FastWaveFilter::Complex FastWaveFilter::numeratorAt(Complex z) const {
  Complex product = 1;
  for (const double zero : zeros_) product *= z * z + zero * zero;
  return product;
}

double FastWaveFilter::gainAt(Complex z) const {
  Complex denominator = 1;
  for (const Complex pole : poles_) denominator *= (z - pole) * (z - std::conj(pole));
  return std::abs(numeratorAt(z)) / std::abs(denominator);
}

}  // namespace exprb
