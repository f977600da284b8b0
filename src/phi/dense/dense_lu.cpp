#include "phi/dense/dense_lu.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {

void DenseLu::reserve(std::size_t size) {
  entries_.reserve(size * size);
  pivots_.reserve(size);
}

bool DenseLu::factorise(std::size_t size, const double* a, std::size_t stride) {
  entries_.resize(size * size);
  pivots_.resize(size);
  const auto column = [&](std::size_t j) { return &entries_[j * size]; };
  for (std::size_t j = 0; j < size; ++j) std::copy_n(a + j * stride, size, column(j));
  for (std::size_t k = 0; k < size; ++k) {
    double* factors = column(k);
    const double* pivot = std::max_element(
        factors + k, factors + size, [](double x, double y) { return std::abs(x) < std::abs(y); });
    // An infinite pivot would turn its unknown into a plausible zero.
    if (*pivot == 0 || !std::isfinite(*pivot)) return false;
    pivots_[k] = static_cast<std::size_t>(pivot - factors);
    for (std::size_t j = 0; j < size; ++j) std::swap(column(j)[k], column(j)[pivots_[k]]);
    factors[k] = 1 / factors[k];
    for (std::size_t i = k + 1; i < size; ++i) factors[i] *= factors[k];
    for (std::size_t j = k + 1; j < size; ++j) {
      const double head = column(j)[k];
      for (std::size_t i = k + 1; i < size; ++i) column(j)[i] -= head * factors[i];
    }
  }
  return true;
}

void DenseLu::solve(double* b) const {
  const std::size_t size = pivots_.size();
  for (std::size_t k = 0; k < size; ++k) std::swap(b[k], b[pivots_[k]]);
  for (std::size_t k = 0; k < size; ++k) {
    const double head = b[k];
    for (std::size_t i = k + 1; i < size; ++i) b[i] -= head * entries_[i + k * size];
  }
  for (std::size_t k = size; k-- > 0;) {
    const double head = b[k] *= entries_[k + k * size];
    for (std::size_t i = 0; i < k; ++i) b[i] -= head * entries_[i + k * size];
  }
}

}  // namespace exprb
