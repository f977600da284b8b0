#include "phi/contour/rule/contour_rule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace exprb {
namespace {

using Complex = ContourRule::Complex;

// The fit is to the response to a constant. The higher terms are right if the sum also has the
// derivatives of exp(theta z) at z = 0, of which each may be kLooserPerTerm times less accurate.
constexpr std::size_t kFittedDerivatives = 10;
constexpr double kLooserPerTerm = 3;
constexpr double kRoundingOfSum = 4 * kEpsilon;  // Relative to its terms.

// Weights are kept so small that their rounding is a twentieth of the error of the fit.
constexpr double kPenaltyOnWeights = 20;
// Half of the samples on a half strip's edge lie within this distance, which is that of the poles.
constexpr double kMiddleOfEdge = 20;

// Within this distance of 0, errors are summed from a Taylor series.
constexpr double kNearZero = 1.5;
constexpr std::size_t kTaylorTerms = 24;

// Without the care for overflow that makes the operator slow.
Complex inverseOf(Complex z) { return std::conj(z) / (z.real() * z.real() + z.imag() * z.imag()); }

Complex firstPhi(Complex z) {
  constexpr double kSeriesRadius = 0.1;  // Within it the difference would lose over a digit.
  constexpr int kSeriesTerms = 11;
  if (std::norm(z) > kSeriesRadius * kSeriesRadius) return (std::exp(z) - 1.0) * inverseOf(z);
  Complex sum = 1;
  for (int i = kSeriesTerms; i > 1; --i) sum = 1.0 + sum * z / static_cast<double>(i);
  return sum;
}

std::vector<Complex> transformsOfPowers(const std::vector<Complex>& poles) {
  std::vector<Complex> powers;
  for (std::size_t m = 0; m <= kTaylorTerms; ++m) {
    for (const Complex pole : poles) {
      const Complex lower =
          m == 0 ? 1 : static_cast<double>(m) * *(&powers.back() + 1 - poles.size());
      powers.push_back(lower * inverseOf(pole));
    }
  }
  return powers;
}

// About three to each swing of the error, which are closest near the corners.
std::vector<Complex> samplesOfEdge(const Rectangle& region, std::size_t poles) {
  std::vector<Complex> samples;
  const double right_angle = std::acos(0.0);
  if (region.left > -kInfinity) {
    const auto count = static_cast<int>(2 * poles);
    for (int i = 1; i <= count; ++i) {
      const double y = region.height * std::sin(right_angle * (i - 0.5) / (count - 0.5));
      samples.insert(samples.end(), {{region.right, y}, {region.left, y}});
    }
    samples.emplace_back(0, region.height);
    return samples;
  }
  constexpr double kPerUnitOfHeight = 3;
  constexpr std::size_t kPerPoleAlongTop = 5;
  const int rising = static_cast<int>(std::ceil(kPerUnitOfHeight * region.height));
  const auto count = static_cast<int>(kPerPoleAlongTop * poles);
  samples.reserve(static_cast<std::size_t>(rising) + static_cast<std::size_t>(count));
  for (int i = 0; i < rising; ++i) samples.emplace_back(region.right, region.height * i / rising);
  for (int i = 0; i < count; ++i) {
    const double tangent = std::tan(right_angle * i / (count - 0.5));
    samples.emplace_back(region.right - kMiddleOfEdge * tangent * tangent, region.height);
  }
  return samples;
}

// Above the region, on a ray through the damped modes, and on the real axis up to the probe. The
// engine finds real eigenvalues beyond the probe from its pivots.
std::vector<Complex> samplesOutside(const Rectangle& region, double probe) {
  constexpr int kOnEachLine = 12;
  constexpr double kFar = 1e3;
  const bool waves = region.left > -kInfinity;
  std::vector<Complex> samples;
  for (int i = 1; i <= kOnEachLine; ++i) {
    const double fraction = static_cast<double>(i) / kOnEachLine;
    const double far = region.height * std::pow(kFar, fraction * fraction * fraction);
    const double y =
        waves ? far : region.height * std::pow(kFilteredHeight / region.height, fraction);
    samples.insert(samples.end(), {{region.right, y}, {-1, y}, {-far / 2, far}, {-4 * far, far}});
    if (i % 3 == 0) samples.emplace_back(region.right + (probe - region.right) * fraction, 0);
  }
  return samples;
}

}  // namespace

ContourRule::ContourRule(const Rectangle& region, std::vector<Complex> poles)
    : region_(region),
      poles_(std::move(poles)),
      powers_(transformsOfPowers(poles_)),
      samples_(samplesOfEdge(region, poles_.size())),
      least_squares_(fittedFunctions(), 2 * (poles_.size() - 1)),
      filter_(fitFilter()),
      outside_(samplesOutside(region, poles_[0].real())) {
  for (const Complex z : outside_) filter_gain_.push_back(std::sqrt(std::norm(sumAt(filter_, z))));
}

// A column for each part of each weight. The last rows keep the weights, and so rounding, small.
std::vector<double> ContourRule::fittedFunctions() const {
  std::vector<double> matrix;
  const std::size_t columns = 2 * (poles_.size() - 1);
  for (std::size_t column = 0; column < columns; ++column) {
    const std::size_t j = 1 + column / 2;
    const Complex unit = column % 2 == 0 ? Complex(1, 0) : Complex(0, 1);
    const Complex residue = 0.5 * unit * transformOfPower(0)[j];
    for (const Complex z : samples_) {
      const Complex value =
          (poles_[0] - z) * (residue * inverseOf(poles_[j] - z) +
                             std::conj(residue * inverseOf(poles_[j] - std::conj(z))));
      matrix.push_back(value.real());
      matrix.push_back(value.imag());
    }
    double scale = poles_[0].real();
    for (std::size_t m = 1; m <= kFittedDerivatives; ++m) {
      scale /= kLooserPerTerm;
      matrix.push_back(scale * (unit * transformOfPower(m)[j]).real());
    }
    matrix.resize(matrix.size() + columns);
    matrix[matrix.size() - columns + column] =
        kPenaltyOnWeights * kRoundingOfSum * std::abs(residue);
  }
  return matrix;
}

const ContourRule::Weights& ContourRule::fitOnce(Tabulated& entry, double theta) const {
  std::call_once(entry.made, [&] { entry.weights = fit(theta); });
  return entry.weights;
}

ContourRule::Weights ContourRule::weightsAt(double theta) const {
  const double place = theta * static_cast<double>(at_sixteenths_.size());
  if (place != std::floor(place)) return interpolate(theta);
  return fitOnce(at_sixteenths_.at(static_cast<std::size_t>(place) - 1), theta);
}

// A fit costs as much as a sweep of a thousand rows. It is linear in exp(theta z), so its weights
// are interpolated as well as that is, at Chebyshev's points. The bounds are those of the two
// nearest points, with a margin.
ContourRule::Weights ContourRule::interpolate(double theta) const {
  constexpr double kMargin = 1.25;
  static const auto points = [] {
    std::array<double, kPointsOfOctave> in_octave{};
    for (std::size_t i = 0; i < kPointsOfOctave; ++i) {
      in_octave[i] = 1.5 - 0.5 * std::cos(M_PI * static_cast<double>(i) / (kPointsOfOctave - 1));
    }
    return in_octave;
  }();
  const std::size_t octave = theta < 2 * kContourWindow ? 0 : 1;
  const double start = kContourWindow * static_cast<double>(octave + 1);
  const double* const above = std::upper_bound(&points[1], &points.back(), theta / start);
  const auto widen = [&](double& bound, double known) { bound = std::max(bound, kMargin * known); };
  Weights weights;
  for (std::size_t i = 0; i < kPointsOfOctave; ++i) {
    const Weights& known = fitOnce(in_octaves_[octave * kPointsOfOctave + i], start * points[i]);
    double at_theta = 1;
    double at_point = 1;
    for (std::size_t other = 0; other < kPointsOfOctave; ++other) {
      at_theta *= other == i ? 1 : theta / start - points[other];
      at_point *= other == i ? 1 : points[i] - points[other];
    }
    const double share = at_theta / at_point;
    for (std::size_t j = 1; j < poles_.size(); ++j) weights.values[j] += share * known.values[j];
    if (&points[i] != above && &points[i] != above - 1) continue;
    for (std::size_t m = 0; m < kMaxForcingTerms; ++m) {
      widen(weights.error[m], known.error[m]);
      widen(weights.amplification[m], known.amplification[m]);
    }
    widen(weights.filter_factor, known.filter_factor);
    widen(weights.near_filter_factor, known.near_filter_factor);
    widen(weights.rounding_factor, known.rounding_factor);
  }
  return weights;
}

ContourRule::Weights ContourRule::fit(double theta) const {
  LeastSquares::Column values{};
  std::size_t row = 0;
  for (const Complex z : samples_) {
    const Complex value = (poles_[0] - z) * theta * firstPhi(theta * z);
    values.at(row++) = value.real();
    values.at(row++) = value.imag();
  }
  double derivative = poles_[0].real();
  for (std::size_t m = 1; m <= kFittedDerivatives; ++m) {
    values.at(row++) = derivative *= theta / kLooserPerTerm;
  }
  values.at(row + 2 * (poles_.size() - 1) - 1) = 0;  // Throws unless Column holds every row.
  Weights weights;
  weights.values = weightsFrom(least_squares_.solve(values));
  measure(theta, values, weights);
  calibrateFilter(theta, weights);
  return weights;
}

ContourRule::PoleWeights ContourRule::weightsFrom(const LeastSquares::Column& parts) const {
  PoleWeights weights{};
  for (std::size_t j = 1; j < poles_.size(); ++j) weights[j] = {parts[2 * j - 2], parts[2 * j - 1]};
  return weights;
}

Complex ContourRule::sumAt(const PoleWeights& weights, Complex z) const {
  Complex sum = 0;
  for (std::size_t j = 1; j < poles_.size(); ++j) {
    const Complex residue = weights[j] * transformOfPower(0)[j];
    sum += residue * inverseOf(poles_[j] - z) +
           std::conj(residue * inverseOf(poles_[j] - std::conj(z)));
  }
  return 0.5 * z * sum;
}

// Of all sums with a given value at a real point beyond the poles, the smallest in the region.
ContourRule::PoleWeights ContourRule::fitFilter() const {
  const double beyond = 4 * std::abs(poles_.back());
  LeastSquares::Column value_of_part{};
  for (std::size_t j = 1; j < poles_.size(); ++j) {
    const Complex value = transformOfPower(0)[j] * inverseOf(poles_[j] - beyond);
    value_of_part[2 * j - 2] = value.real();
    value_of_part[2 * j - 1] = -value.imag();
  }
  return weightsFrom(least_squares_.solveNormalEquations(value_of_part));
}

// The largest ratio of the error in exp(theta z), beyond what the probe covers, to the filter.
//
// Each pole's solve rounds in its own way, so the sum and the filter carry random errors in the
// ratio of their weights' lengths.
void ContourRule::calibrateFilter(double theta, Weights& weights) const {
  constexpr double kChance = 2;  // One such error exceeds the other tenfold in 3% of draws.
  const auto length = [&](const PoleWeights& of) {
    double squares = 0;
    for (std::size_t j = 1; j < poles_.size(); ++j) squares += std::norm(of[j] / poles_[j]);
    return std::sqrt(squares);
  };
  weights.rounding_factor = kChance * length(weights.values) / length(filter_);
  for (std::size_t i = 0; i < outside_.size(); ++i) {
    const Complex z = outside_[i];
    const double error = std::sqrt(std::norm(1.0 + sumAt(weights.values, z) - std::exp(theta * z)));
    const double covered = weights.error[0] * std::sqrt(std::norm(z) / std::norm(poles_[0] - z));
    const double factor = (error - covered) / filter_gain_[i];
    weights.filter_factor = std::max(weights.filter_factor, factor);
    if (z.imag() <= kNearHeights * region_.height) {
      weights.near_filter_factor = std::max(weights.near_filter_factor, factor);
    }
  }
}

// The errors are analytic in the region, and so largest on its edge. That of term m follows from
// z E_m(z) = m E_(m-1)(z) - e_m, where e_m is the error in derivative m at 0.
void ContourRule::measure(double theta, const LeastSquares::Column& residuals,
                          Weights& weights) const {
  std::array<double, kTaylorTerms + 1> at_zero{};
  std::array<double, kTaylorTerms + 1> terms{};
  double exact = 1;
  for (std::size_t m = 0; m <= kTaylorTerms; ++m, exact *= theta) {
    at_zero[m] = -exact;
    for (std::size_t j = 1; j < poles_.size(); ++j) {
      const Complex term = weights.values[j] * transformOfPower(m)[j];
      at_zero[m] += term.real();
      terms[m] += std::abs(term.real()) + std::abs(term.imag());
    }
  }
  std::array<double, kMaxForcingTerms> squares{};
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    const Complex z = samples_[i];
    const Complex distance = poles_[0] - z;
    std::array<Complex, kTaylorTerms + 1> errors{};
    if (std::norm(z) < kNearZero * kNearZero) {
      for (std::size_t m = kTaylorTerms; m > 1; --m) {
        errors[m - 1] = (z * errors[m] + distance * at_zero[m]) / static_cast<double>(m);
      }
    }
    errors[0] = {residuals[2 * i], residuals[2 * i + 1]};
    for (std::size_t m = 0; m < kMaxForcingTerms; ++m) {
      if (m > 0 && std::norm(z) >= kNearZero * kNearZero) {
        errors[m] = (static_cast<double>(m) * errors[m - 1] - distance * at_zero[m]) * inverseOf(z);
      }
      squares[m] = std::max(squares[m], std::norm(errors[m]));
    }
  }
  for (std::size_t m = 0; m < kMaxForcingTerms; ++m) {
    weights.error[m] = std::sqrt(squares[m]) + kRoundingOfSum * terms[m];
    weights.amplification[m] = terms[m];
  }
}

}  // namespace exprb
