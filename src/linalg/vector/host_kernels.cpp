#include "linalg/vector/host_kernels.hpp"

// Eigen fixes its instruction set when it is compiled, which in a packaged build means SSE2. With
// that switched off its loops are plain, and the compiler vectorises each clone for its own set.
#define EIGEN_DONT_VECTORIZE
#define Eigen EigenUnvectorized  // NOLINT: keeps these instances apart from the vectorised ones.
#include <Eigen/Core>
#include <array>

#include "support/host_loops.hpp"
#include "support/limits.hpp"

namespace exprb::host {
namespace {

Eigen::Map<const Eigen::ArrayXd> view(const double* x, std::size_t n) {
  return {x, static_cast<Eigen::Index>(n)};
}

Eigen::Map<Eigen::ArrayXd> view(double* x, std::size_t n) {
  return {x, static_cast<Eigen::Index>(n)};
}

// The compiler may not reorder a sum, so the independent partial sums are spelled out.
template <typename Term>
[[gnu::always_inline]] inline double sumOf(std::size_t n, const Term& term) {
  constexpr std::size_t kLanes = 32;
  double sum = 0;
  std::size_t i = 0;
  if (n >= kLanes) {
    std::array<double, kLanes> partial{};
    for (; i + kLanes <= n; i += kLanes) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) partial[lane] += term(i + lane);
    }
    for (std::size_t width = kLanes / 2; width > 0; width /= 2) {
      for (std::size_t lane = 0; lane < width; ++lane) partial[lane] += partial[lane + width];
    }
    sum = partial[0];
  }
  for (; i < n; ++i) sum += term(i);
  return sum;
}

}  // namespace

#define EXPRB_KERNEL EXPRB_FOR_EACH_INSTRUCTION_SET __attribute__((flatten))

EXPRB_KERNEL void fill(std::size_t n, double value, double* out) { view(out, n) = value; }

EXPRB_KERNEL void scale(std::size_t n, double a, const double* x, double* out) {
  view(out, n) = a * view(x, n);
}

EXPRB_KERNEL void linearSum(std::size_t n, double a, const double* x, double b, const double* y,
                            double* out) {
  view(out, n) = a * view(x, n) + b * view(y, n);
}

EXPRB_KERNEL void multiply(std::size_t n, const double* x, const double* y, double* out) {
  view(out, n) = view(x, n) * view(y, n);
}

EXPRB_KERNEL void abs(std::size_t n, const double* x, double* out) {
  view(out, n) = view(x, n).abs();
}

EXPRB_KERNEL void invert(std::size_t n, const double* x, double* out) {
  view(out, n) = view(x, n).inverse();
}

EXPRB_KERNEL double errorWeights(std::size_t n, double relative, double absolute, const double* y,
                                 double* out) {
  view(out, n) = (relative * view(y, n).abs() + absolute).inverse();
  return sumOf(n, [&](std::size_t i) { return ((out[i] > 0) & (out[i] < kInfinity)) ? 0.0 : 1.0; });
}

EXPRB_KERNEL void combine(std::size_t begin, std::size_t end, std::size_t count, const double* c,
                          const double* const* x, double* out) {
  for (std::size_t first = begin; first < end; first += kChunk) {
    const std::size_t n = std::min(kChunk, end - first);
    const auto term = [&](std::size_t i) { return c[i] * view(x[i] + first, n); };
    auto sum = view(out + first, n);
    std::size_t i = 2 - count % 2;
    if (i == 1) {
      sum = term(0);
    } else {
      sum = term(0) + term(1);
    }
    for (; i < count; i += 2) sum += term(i) + term(i + 1);
  }
}

EXPRB_KERNEL double dot(std::size_t n, const double* x, const double* y) {
  return sumOf(n, [&](std::size_t i) { return x[i] * y[i]; });
}

EXPRB_KERNEL double weightedSquares(std::size_t n, const double* x, const double* weights) {
  return sumOf(n, [&](std::size_t i) { return (x[i] * weights[i]) * (x[i] * weights[i]); });
}

EXPRB_KERNEL std::size_t countNonzeros(std::size_t n, const double* x) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < n; ++i) count += x[i] != 0 ? 1 : 0;
  return count;
}

}  // namespace exprb::host
