#include "problem/polynomial.hpp"

#include <algorithm>

namespace exprb {

N_Vector Polynomial::overwrite(std::size_t m) {
  if (terms_[m] == nullptr) terms_[m] = space_.borrow();
  size_ = std::max(size_, m + 1);
  return terms_[m];
}

void Polynomial::add(std::size_t m, double weight, N_Vector x) {
  if (x == nullptr || weight == 0) return;
  if (terms_[m] != nullptr) return space_.add(weight, x, terms_[m]);
  space_.scale(weight, x, overwrite(m));
}

void Polynomial::add(double weight, const Polynomial& other) {
  for (std::size_t m = 0; m < other.size(); ++m) add(m, weight, other[m]);
}

void Polynomial::absorb(double weight, Polynomial& other) {
  for (std::size_t m = 0; m < other.size(); ++m) {
    if (weight == 1 && terms_[m] == nullptr && other[m] != nullptr) {
      terms_[m] = std::move(other.terms_[m]);
      size_ = std::max(size_, m + 1);
    } else {
      add(m, weight, other[m]);
    }
  }
  other.truncate(0);
}

void Polynomial::truncate(std::size_t size) {
  for (; size_ > size; --size_) terms_[size_ - 1].reset();
}

// Divided differences, and then Newton's form multiplied out. The rounding errors are those of
// slightly different values, unlike an inverse Vandermonde matrix's.
void Polynomial::interpolate(Span<const double> nodes) {
  const std::size_t count = nodes.size();
  std::array<double, kMaxForcingTerms> c{};
  std::array<N_Vector, kMaxForcingTerms> x{};
  // Sets term m to the sum of weight(j) times the terms from `first` to `last`.
  const auto replace = [&](std::size_t m, std::size_t first, std::size_t last, const auto& weight) {
    std::size_t used = 0;
    if (terms_[m] != nullptr) c[used] = weight(m), x[used++] = terms_[m];
    for (std::size_t j = first; j <= last; ++j) {
      if (j != m && terms_[j] != nullptr) c[used] = weight(j), x[used++] = terms_[j];
    }
    space_.combine(c.data(), {x.data(), used}, overwrite(m));
  };
  for (std::size_t m = count; m-- > 1;) {
    replace(m, 0, m, [&](std::size_t j) {
      double product = 1;
      for (std::size_t i = 0; i <= m; ++i) product *= i != j ? nodes[j] - nodes[i] : 1;
      return 1 / product;
    });
  }
  // Entry j is the coefficient of theta^m in the product of theta less the first j nodes.
  std::array<double, kMaxForcingTerms> row{};
  for (std::size_t m = 0; m + 1 < count; ++m) {
    const std::array<double, kMaxForcingTerms> lower = row;
    row[m] = 1;
    for (std::size_t j = m + 1; j < count; ++j) row[j] = lower[j - 1] - nodes[j - 1] * row[j - 1];
    replace(m, m, count - 1, [&](std::size_t j) { return row[j]; });
  }
}

void Polynomial::addValue(double weight, double theta, N_Vector out) const {
  std::array<double, kMaxForcingTerms + 1> c{1};
  std::array<N_Vector, kMaxForcingTerms + 1> x{out};
  std::size_t count = 1;
  for (std::size_t m = 0; m < size_; ++m, weight *= theta) {
    if (terms_[m] == nullptr) continue;
    c[count] = weight;
    x[count++] = terms_[m];
  }
  if (count > 1) space_.combine(c.data(), {x.data(), count}, out);
}

}  // namespace exprb
