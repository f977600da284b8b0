#include "phi/dense/explicit_form.hpp"

#include <algorithm>
#include <cmath>

#include "support/double_double.hpp"
#include "support/failure.hpp"
#include "support/limits.hpp"

namespace exprb {
namespace {

// An entry is zero if it is no larger than this times the terms that have cancelled in it.
constexpr double kRoundingOfEntry = 16 * kEpsilon;

// Most rows of M, and so of P and S, are nearly empty.
template <typename Real, typename Entry>
void addRow(std::size_t length, Real factor, const Entry* row, Real* out) {
  if (static_cast<double>(factor) == 0) return;
  for (std::size_t j = 0; j < length; ++j) out[j] += factor * row[j];
}

}  // namespace

template <typename Real>
bool ExplicitForm<Real>::assign(const DensePencil& pencil) {
  const std::size_t n = size_ = pencil.size;
  a_.assign(pencil.l.begin(), pencil.l.end());
  q_.clear();
  s_.clear();
  if (!pencil.mass.empty()) {
    if (!eliminate(pencil)) return false;
    std::fill(a_.begin(), a_.end(), 0.0);
    for (const std::size_t i : row_of_unknown_) {
      q_.insert(q_.end(), row(i, kOfP), row(i, kOfP) + n);
      if (!algebraic_rows_.empty()) s_.insert(s_.end(), row(i, kOfS), row(i, kOfS) + n);
    }
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t k = 0; k < n; ++k) addRow(n, q_[i * n + k], &pencil.l[k * n], &a_[i * n]);
      for (std::size_t k = 0; k < n && !s_.empty(); ++k) {
        addRow(n, a_[i * n + k], &s_[k * n], &q_[i * n]);
      }
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < i; ++j) std::swap(a_[i * n + j], a_[j * n + i]);
  }
  return true;
}

template <typename Real>
bool ExplicitForm<Real>::eliminate(const DensePencil& pencil) {
  rows_.assign(kParts * size_ * size_, 0.0);
  row_of_unknown_.assign(size_, size_);
  algebraic_rows_.clear();
  for (std::size_t i = 0; i < size_; ++i) {
    std::copy_n(&pencil.mass[i * size_], size_, row(i));
    row(i, kOfP)[i] = 1;
    if (findPivot(pencil, i)) continue;
    if (!pencil.singular_mass) return false;
    algebraic_rows_.push_back(i);
  }
  for (const std::size_t i : algebraic_rows_) {
    differentiate(pencil, i);
    if (findPivot(pencil, i)) continue;
    failRecoverably(ARK_CONV_FAILURE,
                    "the algebraic equation in row %zu determines no unknown: the pencil of the "
                    "mass matrix and the Jacobian is singular, or its index is above 1",
                    i);
  }
  return true;
}

// P_i M = 0, so P_i (L x + w) = 0 at all times.
template <typename Real>
void ExplicitForm<Real>::differentiate(const DensePencil& pencil, std::size_t i) {
  std::fill_n(row(i), size_, 0.0);
  for (std::size_t k = 0; k < size_; ++k) {
    Real& p = row(i, kOfP)[k];
    addRow(size_, p, &pencil.l[k * size_], row(i));
    row(i, kOfS)[k] = -p;
    p = 0;
  }
}

// Reduces row i by the rows that have a pivot, and those by it. False if nothing is left of it.
template <typename Real>
bool ExplicitForm<Real>::findPivot(const DensePencil& pencil, std::size_t i) {
  const std::size_t n = size_;
  const auto magnitude = [](Real value) { return std::abs(static_cast<double>(value)); };
  for (std::size_t j = 0; j < n; ++j) {
    if (row_of_unknown_[j] < n) addRow(kParts * n, -row(i)[j], row(row_of_unknown_[j]), row(i));
  }
  cancelled_.assign(n, 0.0);
  for (std::size_t k = 0; k < n && pencil.singular_mass; ++k) {
    const double p = magnitude(row(i, kOfP)[k]);
    const double s = magnitude(row(i, kOfS)[k]);
    for (std::size_t j = 0; j < n && p + s > 0; ++j) {
      cancelled_[j] += p * std::abs(pencil.mass[k * n + j]) + s * std::abs(pencil.l[k * n + j]);
    }
  }
  std::size_t pivot = n;
  double largest = 0;
  for (std::size_t j = 0; j < n; ++j) {
    const double size = magnitude(row(i)[j]);
    if (size <= kRoundingOfEntry * cancelled_[j] || size <= largest * pencil.weights[j]) continue;
    pivot = j;
    largest = size / pencil.weights[j];
  }
  if (pivot == n) return false;
  const Real inverse = 1 / row(i)[pivot];
  std::transform(row(i), row(i) + kParts * n, row(i), [&](Real entry) { return entry * inverse; });
  row(i)[pivot] = 1;
  for (const std::size_t other : row_of_unknown_) {
    if (other < n) addRow(kParts * n, -row(other)[pivot], row(i), row(other));
  }
  row_of_unknown_[pivot] = i;
  return true;
}

template class ExplicitForm<double>;
template class ExplicitForm<DoubleDouble>;

}  // namespace exprb
