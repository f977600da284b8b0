#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "phi/contour/contour_lanes.hpp"
#include "phi/contour/contour_sweep.hpp"

namespace exprb {

// Gaussian elimination of pole M - L = (D - lower) D^-1 (D - upper), a row at a time, with a pole
// in each lane. No pivoting is needed for a pole outside the enclosure of the spectrum: the matrix
// is then diagonally dominant or, but for a phase and a scaling, has a definite Hermitian part.
//
// The sum of each row is eliminated with it, and the pivot is found from that. Otherwise the poles
// would lose their digits beside 1/dx^2, each in another way, and the rule would amplify the loss.
//
// With Reach > 0, M is the identity, so the outermost diagonals stay those of L and are not stored.
// With Reach = 0 the reach is known only at run time.
template <std::size_t Width, std::size_t Reach>
class BandElimination {
 public:
  using Number = ComplexLanes<Width>;
  static constexpr bool kTwoEnded = false;

  // Values of the last rows that were visited: in registers, the nearest first, or else in a ring.
  static constexpr std::size_t kRing = 32;
  static_assert(kRing > kWidestReach);
  using Window = std::array<Number, Reach == 0 ? kRing : Reach>;

  explicit BandElimination(const SweepJob& job)
      : reach_(job.l->reach()),
        couplings_(job.l->couplings()),
        sums_(job.l->sums()),
        mass_couplings_(kGeneral ? job.mass->couplings() : nullptr),
        mass_sums_(kGeneral ? job.mass->sums() : nullptr) {
    pole_.load(job.pole.real.data(), job.pole.imaginary.data());
  }

  std::size_t rowsRecalled() const { return reach(); }
  // Doubles in a row's factors: 1/D, then lower and upper by distance from the diagonal.
  std::size_t stride() const { return factorsPerRow(reach(), kGeneral) * Number::kDoubles; }

  // The factors of the recalled rows must precede `factors`.
  void factorise(RowVisit at, double* factors, Window& sums) const {
    const std::size_t row = at.row;
    std::array<Number, 2 * std::tuple_size_v<Window> + 1> entries;  // Negated, by column.
    Number sum;
    readRow(row, entries.data(), sum);
    for (std::size_t column = 0; column < reach(); ++column) {
      const std::size_t back = reach() - column;
      const double* above = factors - back * stride();
      Number multiplier;
      Number known;
      known.load(above);
      if (back > stored()) {
        multiplier.setProduct(lowerOfL(row), known);
      } else {
        entries[column].store(factors + back * Number::kDoubles);
        multiplier.setProduct(entries[column], known);
      }
      sum.addProduct(multiplier, before(sums, row, back));
      for (std::size_t ahead = 1; ahead <= reach(); ++ahead) {
        if (ahead == back) continue;
        if (ahead > stored()) {
          entries[column + ahead].addProduct(upperOfL(std::max(row, back) - back), multiplier);
        } else {
          known.load(above + (stored() + ahead) * Number::kDoubles);
          entries[column + ahead].addProduct(known, multiplier);
        }
      }
    }
    push(row, sum, sums);
    if (!kGeneral) sum.re += upperOfL(row);
    for (std::size_t ahead = stored(); ahead > 0; --ahead) {
      entries[reach() + ahead].store(factors + (stored() + ahead) * Number::kDoubles);
      sum.add(entries[reach() + ahead]);
    }
    Number inverse;
    inverse.setInverse(sum);
    inverse.store(factors);
  }

  // Pushes and returns y = (b + lower y) / D. Spoils b.
  const Number& forward(RowVisit at, const double* factors, Number& b, Window& y) const {
    Number factor;
    if (!kGeneral) b.addProduct(lowerOfL(at.row), y[reach() - 1]);
    for (std::size_t back = stored(); back > 0; --back) {
      factor.load(factors + back * Number::kDoubles);
      b.addProduct(factor, before(y, at.row, back));
    }
    factor.load(factors);
    Number next;
    next.setProduct(factor, b);
    return push(at.row, next, y);
  }

  // Sets the x from which the way back starts.
  void turn(const Window& /*sums*/, const Window& /*y*/, Window& x) const { x = {}; }

  // Turns y into x = y + upper x / D, and pushes it.
  void backward(RowVisit at, const double* factors, Number& y, Window& x) const {
    Number sum{};
    Number factor;
    if (!kGeneral) sum.setProduct(upperOfL(at.row), x[reach() - 1]);
    for (std::size_t ahead = stored(); ahead > 0; --ahead) {
      factor.load(factors + (stored() + ahead) * Number::kDoubles);
      sum.addProduct(factor, after(x, at.row, ahead));
    }
    factor.load(factors);
    y.addProduct(factor, sum);
    push(at.row, y, x);
  }

 private:
  static constexpr bool kGeneral = Reach == 0;

  std::size_t reach() const { return kGeneral ? reach_ : Reach; }
  std::size_t stored() const { return kGeneral ? reach_ : Reach - 1; }
  double lowerOfL(std::size_t row) const { return couplings_[2 * reach() * row]; }
  double upperOfL(std::size_t row) const { return couplings_[2 * reach() * (row + 1) - 1]; }

  void readRow(std::size_t row, Number* entries, Number& sum) const {
    for (std::size_t i = 0; i < 2 * reach(); ++i) {
      Number& entry = entries[i < reach() ? i : i + 1];
      entry.setReal(couplings_[2 * reach() * row + i]);
      if (kGeneral) entry.addProduct(-mass_couplings_[2 * reach() * row + i], pole_);
    }
    sum.setProduct(kGeneral ? mass_sums_[row] : 1.0, pole_);
    sum.re -= sums_[row];
  }

  static const Number& before(const Window& window, std::size_t row, std::size_t distance) {
    return window[kGeneral ? (row - distance) % kRing : distance - 1];
  }
  static const Number& after(const Window& window, std::size_t row, std::size_t distance) {
    return window[kGeneral ? (row + distance) % kRing : distance - 1];
  }
  static const Number& push(std::size_t row, const Number& value, Window& window) {
    for (std::size_t i = Reach; i > 1; --i) window[i - 1] = window[i - 2];
    return window[kGeneral ? row % kRing : 0] = value;
  }

  Number pole_;
  std::size_t reach_;
  const double* couplings_;
  const double* sums_;
  const double* mass_couplings_;
  const double* mass_sums_;
};

}  // namespace exprb
