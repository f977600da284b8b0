#include "phi/dense/dense_propagator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>

#include "linalg/matrix/small_product.hpp"
#include "support/cost_model.hpp"
#include "support/limits.hpp"
#include "support/subnormals.hpp"

namespace exprb {
namespace {

constexpr double kSeriesRadius = 0.25;
constexpr std::size_t kSeriesDegree = 12;  // radius^12 / 13! is below rounding.
// Paterson and Stockmeyer's scheme sums it from this many powers, in five products.
constexpr std::size_t kPowers = 4;
constexpr double kProductsOfSeries = 5;
// After so many doublings, the shortest interval is too short for high powers of theta to count.
constexpr std::size_t kManyDoublings = 8;
// Room is made in advance for norms up to 2^46.
constexpr std::size_t kOrdinaryLevels = 48;
constexpr double kLargestNorm = 1e100;
// Systems up to this size are padded to it. With the size known, their loops are unrolled.
constexpr std::size_t kTiny = 4;

constexpr auto kInverseFactorials = [] {
  std::array<double, kSeriesDegree + 1> values{1};
  for (std::size_t i = 1; i < values.size(); ++i)
    values[i] = values[i - 1] / static_cast<double>(i);
  return values;
}();

// Entry [k][n] is n choose k.
constexpr auto kBinomials = [] {
  std::array<std::array<double, kMaxForcingTerms>, kMaxForcingTerms> values{};
  for (std::size_t n = 0; n < kMaxForcingTerms; ++n) {
    values[0][n] = 1;
    for (std::size_t k = 1; k <= n; ++k) values[k][n] = values[k - 1][n - 1] + values[k][n - 1];
  }
  return values;
}();

// The loops around a small product cost about as much as a vector operation.
constexpr double kOverheadOfMatrix = cost::kCall / 3;
constexpr double kOverheadOfResponse = 2 * cost::kCall / 3;

std::size_t doublingsFor(double norm) {
  return norm <= kSeriesRadius ? 0 : static_cast<std::size_t>(std::ilogb(norm / kSeriesRadius) + 1);
}

std::size_t strideFor(std::size_t size) { return size <= kTiny ? kTiny : inWholeCacheLines(size); }

// What a loop takes at a time. The compiler is left to vectorise the loops over DoubleDouble.
template <typename Real, std::size_t Width>
struct RegisterOf {
  using Type = Real;
};
template <std::size_t Width>
struct RegisterOf<double, Width> {
  using Type = Lanes<Width>;
};

}  // namespace

// Columns are padded with zeros to whole registers.
template <typename Real>
template <std::size_t Width, bool Tiny>
struct BasicPropagator<Real>::Kernels {
  using Register = typename RegisterOf<Real, Width>::Type;
  static constexpr std::size_t kAtOnce = std::is_same_v<Real, double> ? Width : 1;

  std::size_t size() const { return Tiny ? kTiny : self.size_; }
  std::size_t stride() const { return Tiny ? kTiny : self.stride_; }
  Real* growth(std::size_t level) const { return &self.growth_[level * stride() * size()]; }
  Real* response(std::size_t level) const {
    return &self.response_[level * stride() * self.terms_];
  }
  Real* work(std::size_t slot, std::size_t columns) const {
    return &self.work_[slot * stride() * columns];
  }

  void multiply(const Real* left, const Real* right, std::size_t columns, Real* out) const {
    if constexpr (std::is_same_v<Real, double>) {
      multiplyPadded<Width>(stride(), columns, size(), {left, stride()}, {right, stride()}, out,
                            stride());
    } else {
      std::fill_n(out, columns * stride(), 0.0);
      for (std::size_t j = 0; j < columns; ++j) {
        for (std::size_t k = 0; k < self.size_; ++k) {
          const Real factor = right[k + j * stride()];
          const Real* __restrict from = left + k * stride();
          Real* __restrict to = out + j * stride();
          for (std::size_t i = 0; i < stride(); ++i) to[i] += factor * from[i];
        }
      }
    }
  }

  // out = a x + b y, for so many columns.
  void linearSum(double a, const Real* x, double b, const Real* y, Real* out,
                 std::size_t columns = 1) const {
    for (std::size_t at = 0; at < columns * stride(); at += kAtOnce) {
      Register first;
      Register second;
      loadLanes(x + at, first);
      loadLanes(y + at, second);
      first = a * first + b * second;
      storeLanes(first, out + at);
    }
  }
  void add(double a, const Real* x, Real* out, std::size_t columns = 1) const {
    linearSum(a, x, 1, out, out, columns);
  }
  void scale(double a, const Real* x, Real* out, std::size_t columns = 1) const {
    linearSum(a, x, 0, x, out, columns);
  }

  void buildGrowth() const {
    const std::size_t n = size();
    const auto power = [&](std::size_t i) { return work(i, n); };
    scale(self.shortest_, self.a_.data(), power(1), n);
    for (std::size_t i = 2; i <= kPowers; ++i) multiply(power(1), power(i - 1), n, power(i));
    Real* e = growth(self.doublings_);
    Real* sum = work(0, n);
    std::fill_n(sum, stride() * n, 0.0);
    for (std::size_t base = kSeriesDegree - kPowers;; base -= kPowers) {
      for (std::size_t i = kPowers; i > 0; --i) {
        linearSum(kInverseFactorials[base + i], power(i), 1, sum, i > 1 ? sum : e, n);
      }
      if (base == 0) break;
      multiply(power(kPowers), e, n, sum);
    }
    for (std::size_t level = self.doublings_; level > 0; --level) {
      multiply(growth(level), growth(level), n, growth(level - 1));
      add(2, growth(level), growth(level - 1), n);
    }
  }

  // The top right block of exp(h [A b; 0 N]), where p' = N p.
  void buildShortestResponse() const {
    const std::size_t terms = self.terms_;
    Real* sum = response(self.doublings_);
    Real* term = work(0, terms);
    Real* derivative = work(1, terms);
    Real* product = work(2, terms);
    for (Real* out : {derivative, term, sum}) scale(self.shortest_, self.b_.data(), out, terms);
    const std::size_t degree = kSeriesDegree + (self.doublings_ > kManyDoublings ? 0 : terms);
    for (std::size_t i = 2; i <= degree; ++i) {
      const double factor = self.shortest_ / static_cast<double>(i);
      multiply(self.a_.data(), term, terms, product);
      scale(factor, product, term, terms);
      for (std::size_t m = 0; m + i <= terms; ++m) {
        Real* column = derivative + m * stride();
        scale(static_cast<double>(m + 1) * factor, column + stride(), column);
        add(1, column, term + m * stride());
      }
      add(1, term, sum, terms);
    }
  }

  // Adds to out the coefficients of a polynomial in theta, rewritten as one in theta - origin.
  void addShifted(const Real* polynomial, double origin, Real* out) const {
    const std::size_t terms = self.terms_;
    for (std::size_t at = 0; at < stride(); at += kAtOnce) {
      for (std::size_t m = 0; m < terms; ++m) {
        Register sum;
        loadLanes(out + at + m * stride(), sum);
        double power = 1;
        for (std::size_t higher = m; higher < terms; ++higher, power *= origin) {
          Register coefficient;
          loadLanes(polynomial + at + higher * stride(), coefficient);
          sum += kBinomials[m][higher] * power * coefficient;
        }
        storeLanes(sum, out + at + m * stride());
      }
    }
  }

  // The response over 2h is that of the first half, carried on by 1 + E, plus that of the second.
  void buildResponse() const {
    buildShortestResponse();
    double h = self.shortest_;
    for (std::size_t level = self.doublings_; level > 0; --level, h *= 2) {
      Real* doubled = response(level - 1);
      multiply(growth(level), response(level), self.terms_, doubled);
      add(1, response(level), doubled, self.terms_);
      addShifted(response(level), h, doubled);
    }
  }

  void advanceBySeries(double theta, double h, Real* x) const {
    const std::size_t terms = self.terms_;
    Real* term = work(1, 1);
    Real* product = work(2, 1);
    Real* forcing = work(3, 1);
    std::fill_n(forcing, terms * stride(), 0.0);
    addShifted(self.b_.data(), theta, forcing);
    scale(1, x, term);
    double power = 1;
    for (std::size_t i = 0; i < kSeriesDegree + terms; ++i, power *= h) {
      multiply(self.a_.data(), term, 1, product);
      if (i < terms) add(power, forcing + i * stride(), product);
      scale(h / static_cast<double>(i + 1), product, term);
      add(1, term, x);
    }
  }

  void evaluate(double theta, Real* result) const {
    Real* x = work(0, 1);
    Real* change = work(1, 1);
    std::fill_n(x, stride(), 0.0);
    double reached = 0;
    double h = 1;
    for (std::size_t level = 0; level <= self.doublings_ && reached < theta; ++level, h /= 2) {
      if (theta - reached < h) continue;
      if (reached == 0) {
        scale(1, response(level), x);
      } else {
        multiply(growth(level), x, 1, change);
        double power = 1;
        for (std::size_t m = 0; m < self.terms_; ++m, power *= reached) {
          add(power, response(level) + m * stride(), change);
        }
        add(1, change, x);
      }
      reached += h;
    }
    if (reached < theta) advanceBySeries(reached, theta - reached, x);
    std::copy_n(x, self.size_, result);
  }

  BasicPropagator& self;
};

template <typename Real>
template <typename Action>
void BasicPropagator<Real>::dispatch(const Action& action) {
  const bool tiny = size_ <= kTiny;
  withLanes(tiny ? std::min(kTiny, widestLanes()) : widestLanes(), [&](auto width) {
    if constexpr (width <= kTiny) {
      if (tiny) return action(Kernels<width, true>{*this});
    }
    action(Kernels<width, false>{*this});
  });
}

template <typename Real>
void BasicPropagator<Real>::reserve(std::size_t size) {
  const std::size_t stride = strideFor(size);
  const std::size_t square = stride * std::max(size, kTiny);
  growth_.reserve(kOrdinaryLevels * square);
  response_.reserve(kOrdinaryLevels * stride * kMaxForcingTerms);
  growTo(a_, square);
  growTo(b_, stride * kMaxForcingTerms);
  growTo(work_, std::max((kPowers + 1) * square, 3 * stride * kMaxForcingTerms));
  reserved_ = size;
}

template <typename Real>
bool BasicPropagator<Real>::setMatrix(std::size_t size, const Real* a, std::size_t stride,
                                      double factor) {
  if (size > reserved_) reserve(size);
  size_ = size;
  stride_ = strideFor(size);
  const std::size_t square = stride_ * std::max(size, kTiny);
  std::fill_n(a_.begin(), square, 0.0);
  norm_ = 0;
  for (std::size_t j = 0; j < size; ++j) {
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) {
      a_[i + j * stride_] = factor * a[i + j * stride];
      sum += std::abs(static_cast<double>(a_[i + j * stride_]));
    }
    if (!(sum < kLargestNorm)) return false;
    norm_ = std::max(norm_, sum);
  }
  doublings_ = doublingsFor(norm_);
  shortest_ = std::ldexp(1.0, -static_cast<int>(doublings_));
  growTo(growth_, (doublings_ + 1) * square);
  [[maybe_unused]] const SubnormalsFlushed flushed;
  dispatch([](const auto& kernels) { kernels.buildGrowth(); });
  return true;
}

template <typename Real>
void BasicPropagator<Real>::setForcing(std::size_t terms, const Real* b, std::size_t stride,
                                       double factor) {
  terms_ = terms;
  std::fill_n(b_.begin(), terms * stride_, 0.0);
  for (std::size_t m = 0; m < terms; ++m) {
    for (std::size_t i = 0; i < size_; ++i) b_[i + m * stride_] = factor * b[i + m * stride];
  }
  growTo(response_, (doublings_ + 1) * stride_ * terms);
  dispatch([](const auto& kernels) { kernels.buildResponse(); });
}

template <typename Real>
double BasicPropagator<Real>::amplification(std::size_t first) const {
  double largest = 0;
  for (std::size_t level = 0; level <= doublings_; ++level) {
    for (std::size_t j = first; j < size_; ++j) {
      const Real* column = &growth_[(level * std::max(size_, kTiny) + j) * stride_];
      Real squares = 1 + 2 * column[j];
      for (std::size_t i = 0; i < size_; ++i) squares += column[i] * column[i];
      largest = std::max(largest, static_cast<double>(squares));
    }
  }
  return std::sqrt(largest);
}

template <typename Real>
void BasicPropagator<Real>::evaluate(double theta, Real* x) {
  dispatch([&](const auto& kernels) { kernels.evaluate(theta, x); });
}

template <typename Real>
double BasicPropagator<Real>::matrixCost(double size, double norm) {
  const auto levels = static_cast<double>(doublingsFor(std::min(norm, kLargestNorm)));
  // The products are not blocked, so three matrices should fill no more than half of the cache.
  const double flop = cost::kDenseFlop * cost::cacheFactor(6 * size * size);
  return (levels + kProductsOfSeries) * (size * size * size * flop + kOverheadOfMatrix);
}

template <typename Real>
double BasicPropagator<Real>::forcingCost(double size, double norm) {
  constexpr double kTerms = 5;  // The mean over a step's calls.
  const auto levels = static_cast<double>(doublingsFor(std::min(norm, kLargestNorm)));
  return (levels + kSeriesDegree) *
         (size * kTerms * (size * cost::kDenseFlop + kTerms * cost::kStreamedEntry) +
          kOverheadOfResponse);
}

template class BasicPropagator<double>;
template class BasicPropagator<DoubleDouble>;

}  // namespace exprb
