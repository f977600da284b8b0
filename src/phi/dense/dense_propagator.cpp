#include "phi/dense/dense_propagator.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/matrix/small_product.hpp"
#include "support/cost_model.hpp"
#include "support/limits.hpp"

namespace exprb {
namespace {

constexpr double kSeriesRadius = 0.125;
constexpr int kSeriesDegree = 10;  // radius^10 / 11! is below rounding.
constexpr double kLargestNorm = 1e100;
constexpr std::size_t kOrdinaryDoublings = 48;

std::size_t doublingsFor(double norm) {
  return norm <= kSeriesRadius ? 0 : static_cast<std::size_t>(std::ilogb(norm / kSeriesRadius) + 1);
}

void growTo(std::vector<double>& array, std::size_t size) {
  if (array.size() < size) array.resize(size + size / 2);
}

}  // namespace

// With the size known to the compiler a step of Robertson's problem takes a third of the time.
template <int Size>
struct DensePropagator::Kernels {
  using Square = Eigen::Map<Eigen::Matrix<double, Size, Size>>;
  using Block = Eigen::Map<Eigen::Matrix<double, Size, Eigen::Dynamic>>;
  using Column = Eigen::Map<Eigen::Matrix<double, Size, 1>>;

  explicit Kernels(DensePropagator& owner)
      : self(owner),
        n(static_cast<Eigen::Index>(owner.size_)),
        terms(static_cast<Eigen::Index>(owner.terms_)),
        a(owner.a_.data(), n, n),
        shortest(std::ldexp(1.0, -static_cast<int>(owner.doublings_))) {}

  Square growth(std::size_t level) {
    return {&self.growth_[level * self.size_ * self.size_], n, n};
  }
  Block response(std::size_t level) {
    return {&self.response_[level * self.size_ * self.terms_], n, terms};
  }
  Block work(std::size_t slot) { return {&self.work_[slot * self.size_ * self.terms_], n, terms}; }

  template <typename Right>
  static void multiply(const Square& left, const Right& right, Right out) {
    if constexpr (Size == Eigen::Dynamic) {
      multiplySmall(static_cast<std::size_t>(left.rows()), static_cast<std::size_t>(right.cols()),
                    left.data(), right.data(), out.data());
    } else {
      for (Eigen::Index j = 0; j < right.cols(); ++j) out.col(j).noalias() = left * right.col(j);
    }
  }

  void buildGrowth() {
    Square e = growth(self.doublings_);
    Square product(self.work_.data(), n, n);
    e = a * (shortest / kSeriesDegree);
    for (int i = kSeriesDegree - 1; i > 0; --i) {
      multiply(a, e, product);
      e = (product + a) * (shortest / i);
    }
    for (std::size_t level = self.doublings_; level > 0; --level) {
      multiply(growth(level), growth(level), growth(level - 1));
      growth(level - 1) += 2 * growth(level);
    }
  }

  // The top right block of exp(h [A b; 0 N]), where p' = N p.
  void buildShortestResponse() {
    Block sum = response(self.doublings_);
    Block term = work(0);
    Block derivative = work(1);
    Block product = work(2);
    derivative = Block(self.b_.data(), n, terms) * shortest;
    term = derivative;
    sum = term;
    // High powers of theta are negligible over a short interval.
    const Eigen::Index degree = kSeriesDegree + (self.doublings_ > 8 ? 0 : terms);
    for (Eigen::Index i = 2; i <= degree; ++i) {
      const double factor = shortest / static_cast<double>(i);
      multiply(a, term, product);
      term = product * factor;
      for (Eigen::Index m = 0; m + i <= terms; ++m) {
        derivative.col(m) = derivative.col(m + 1) * (static_cast<double>(m + 1) * factor);
        term.col(m) += derivative.col(m);
      }
      sum += term;
    }
  }

  // Rewrites a polynomial in theta as one in theta - origin.
  void shift(Block polynomial, double origin) {
    for (Eigen::Index first = 0; first + 1 < terms; ++first) {
      for (Eigen::Index m = terms - 2; m >= first; --m) {
        polynomial.col(m) += origin * polynomial.col(m + 1);
      }
    }
  }

  void buildResponse() {
    buildShortestResponse();
    double h = shortest;
    for (std::size_t level = self.doublings_; level > 0; --level, h *= 2) {
      Block doubled = response(level - 1);
      Block second_half = work(0);
      second_half = response(level);
      shift(second_half, h);
      multiply(growth(level), response(level), doubled);
      doubled += response(level) + second_half;
    }
  }

  void advanceBySeries(double theta, double h, Column x) {
    Block forcing = work(0);
    forcing = Block(self.b_.data(), n, terms);
    shift(forcing, theta);
    Column term(work(1).data(), n);
    Column product(work(2).data(), n);
    term = x;
    double power = 1;
    for (Eigen::Index i = 0; i < kSeriesDegree + terms; ++i, power *= h) {
      multiply(a, term, product);
      if (i < terms) product += power * forcing.col(i);
      term = product * (h / static_cast<double>(i + 1));
      x += term;
    }
  }

  void evaluate(double theta, double* result) {
    Column x(result, n);
    Column change(work(0).data(), n);
    Column forced(work(1).data(), n);
    x.setZero();
    double reached = 0;
    double h = 1;
    for (std::size_t level = 0; level <= self.doublings_ && reached < theta; ++level, h /= 2) {
      if (theta - reached < h) continue;
      multiply(growth(level), x, change);
      forced.setZero();
      for (Eigen::Index m = terms - 1; m >= 0; --m)
        forced = reached * forced + response(level).col(m);
      x += change + forced;
      reached += h;
    }
    if (reached < theta) advanceBySeries(reached, theta - reached, x);
  }

  DensePropagator& self;
  Eigen::Index n;
  Eigen::Index terms;
  Square a;
  double shortest;
};

template <typename Action>
void DensePropagator::dispatch(const Action& action) {
  if (size_ == 2) return action(Kernels<2>(*this));
  if (size_ == 3) return action(Kernels<3>(*this));
  action(Kernels<Eigen::Dynamic>(*this));
}

void DensePropagator::reserve(std::size_t size) {
  growth_.reserve(kOrdinaryDoublings * size * size * 3 / 2);
  response_.reserve(kOrdinaryDoublings * size * kMaxForcingTerms * 3 / 2);
  growTo(a_, size * size);
  growTo(b_, size * kMaxForcingTerms);
  growTo(work_, size * std::max(size, 3 * kMaxForcingTerms));
}

bool DensePropagator::setMatrix(std::size_t size, const double* a, std::size_t stride) {
  if (a_.size() < size * size) reserve(size);
  size_ = size;
  norm_ = 0;
  for (std::size_t j = 0; j < size; ++j) {
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += std::abs(a_[i + j * size] = a[i + j * stride]);
    if (!(sum < kLargestNorm)) return false;
    norm_ = std::max(norm_, sum);
  }
  doublings_ = doublingsFor(norm_);
  growTo(growth_, (doublings_ + 1) * size * size);
  dispatch([](auto kernels) { kernels.buildGrowth(); });
  return true;
}

void DensePropagator::setForcing(std::size_t terms, const double* b, std::size_t stride) {
  terms_ = terms;
  for (std::size_t m = 0; m < terms; ++m) std::copy_n(b + m * stride, size_, &b_[m * size_]);
  growTo(response_, (doublings_ + 1) * size_ * terms);
  dispatch([](auto kernels) { kernels.buildResponse(); });
}

double DensePropagator::amplification(std::size_t first) const {
  double largest = 0;
  for (std::size_t level = 0; level <= doublings_; ++level) {
    for (std::size_t j = first; j < size_; ++j) {
      const double* column = &growth_[(level * size_ + j) * size_];
      double squares = 1 + 2 * column[j];
      for (std::size_t i = 0; i < size_; ++i) squares += column[i] * column[i];
      largest = std::max(largest, squares);
    }
  }
  return std::sqrt(largest);
}

void DensePropagator::evaluate(double theta, double* x) {
  dispatch([&](auto kernels) { kernels.evaluate(theta, x); });
}

double DensePropagator::matrixCost(double size, double norm) {
  const auto levels = static_cast<double>(doublingsFor(std::min(norm, kLargestNorm)));
  return (levels + kSeriesDegree) * (2 * size * size * size * cost::kDenseFlop + 10);
}

double DensePropagator::forcingCost(double size, double norm) {
  constexpr double kTerms = 5;
  const auto levels = static_cast<double>(doublingsFor(std::min(norm, kLargestNorm)));
  return (levels + kSeriesDegree) *
         (size * kTerms * (2 * size * cost::kDenseFlop + 4 * kTerms * cost::kStreamedEntry) + 20);
}

}  // namespace exprb
