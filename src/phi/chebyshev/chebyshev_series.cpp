#include "phi/chebyshev/chebyshev_series.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// The forcing enters through derivatives at 0, which are large and cancel on a tiny ellipse.
constexpr double kLeastWidth = 8;
constexpr double kLeastLeft = 0.1;
// A bound far to the right is most often loose, and would bring cancellation. If it is true, the
// series takes longer but still converges.
constexpr double kRightmost = 4;
// Of the longer half axis. As the foci meet, the S_j grow without bound.
constexpr double kLeastFocus = 0.1;

// exp(beta y) has Bessel functions as coefficients. Miller's downward recurrence gives them up to
// a common factor.
void besselRatios(double beta, double sign, std::vector<double>& series) {
  // They grow fast, so they start tiny and are scaled down long before they could overflow.
  constexpr double kStart = 1e-200;
  constexpr double kLargest = 1e50;
  double above = 0;
  series.back() = kStart;
  const double inverse = 2 / beta;
  for (std::size_t j = series.size() - 1; j > 0; --j) {
    series[j - 1] = static_cast<double>(j) * inverse * series[j] + sign * above;
    if (std::abs(series[j - 1]) > kLargest) {
      const double shrink = 1 / std::abs(series[j - 1]);
      for (std::size_t i = j - 1; i < series.size(); ++i) series[i] *= shrink;
    }
    above = series[j];
  }
  series[0] /= 2;
}

// Replaces F by (F(y) - F(y0)) / (y - y0) and returns F(y0), by Clenshaw's recurrence.
double deflate(double y0, double sign, std::vector<double>& series) {
  double next = 0;
  double after_next = 0;
  for (std::size_t j = series.size() - 1; j > 0; --j) {
    const double current = (series[j] - sign * after_next) + 2 * y0 * next;
    series[j] = 2 * next;
    after_next = next;
    next = current;
  }
  const double value = series[0] + y0 * next - sign * after_next;
  series[0] = next;
  return value;
}

}  // namespace

Ellipse::Ellipse(const Rectangle& box) {
  const double right = std::clamp(box.right, 0.0, kRightmost);
  const double left = std::min({box.left, -kLeastLeft, 2 * box.height - kLeastWidth});
  centre = (left + right) / 2;
  half_width = (right - left) / 2;
  half_height = box.height;
  sign = half_width >= half_height ? 1 : -1;
  focus = std::max(std::sqrt(std::abs((half_width - half_height) * (half_width + half_height))),
                   kLeastFocus * std::max(half_width, half_height));
}

// The coefficients are Bessel functions. I_j(w) falls like exp(-j^2 / 2w), and J_j(h) falls from
// j = h on, over a range of h^(1/3). The last term is for a small ellipse.
double Ellipse::degreeFor(double theta, double digits) const {
  constexpr double kTermsPerDigit = 0.6;
  const double exponent = std::log(10.0) * digits;
  const double height = theta * half_height;
  return height + std::sqrt(2 * theta * half_width * exponent) +
         std::cbrt(height * exponent * exponent) + kTermsPerDigit * digits;
}

bool Ellipse::manageable() const {
  constexpr double kMostTerms = 1e5;
  constexpr double kLargestExponent = 300;
  const double exponent = sign > 0 ? half_width - focus : half_width;
  return exponent < kLargestExponent && degreeFor(1, 16) < kMostTerms;
}

void expandPhi(const Ellipse& ellipse, double theta, std::size_t q, std::vector<double>& series) {
  // Miller's recurrence must start far beyond the last coefficient that is used.
  constexpr double kDigits = 32;
  constexpr double kSparePerHeight = 0.3;
  constexpr double kSpareTerms = 16;
  const double length = ellipse.degreeFor(theta, kDigits) +
                        kSparePerHeight * theta * ellipse.half_height + kSpareTerms;
  const auto size = static_cast<std::size_t>(length) + q;
  if (series.capacity() < size) series.reserve(4 * size);  // For longer steps.
  series.resize(size);
  besselRatios(std::max(theta * ellipse.focus, 1e-100), ellipse.sign, series);
  // Each phi is the divided difference of the one before at z = 0, where exp is 1.
  const double y0 = -ellipse.centre / ellipse.focus;
  double scale = 1 / (deflate(y0, ellipse.sign, series) * ellipse.focus);
  for (std::size_t l = 1; l < q; ++l, scale /= ellipse.focus) deflate(y0, ellipse.sign, series);
  for (double& coefficient : series) coefficient *= scale;
}

}  // namespace exprb
