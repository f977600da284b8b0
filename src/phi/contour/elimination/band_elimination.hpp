#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "phi/contour/elimination/band_sweep.hpp"
#include "phi/contour/elimination/complex_lanes.hpp"

namespace exprb {

// Gaussian elimination of pole - L = (D - lower) D^-1 (D - upper), a row at a time and without
// pivoting, with a pole in each lane. The outermost diagonals stay those of L and are not stored.
//
// The sum of each row is eliminated with it, and the pivot is found from that. Otherwise the poles
// would lose their digits beside 1/dx^2, each in another way, and the rule would amplify the loss.
template <std::size_t Width, std::size_t Bandwidth>
class BandElimination {
 public:
  using Number = ComplexLanes<Width>;
  static constexpr bool kTwoEnded = false;
  static constexpr std::size_t kRowsRecalled = Bandwidth;
  // Doubles in a row's factors: 1/D, then lower and upper by distance from the diagonal.
  static constexpr std::size_t kStride = factorsPerRow(Bandwidth) * Number::kDoubles;

  // Values of the last rows that were visited, the nearest first.
  using Window = std::array<Number, Bandwidth>;

  BandElimination(const BandRows& l, const LaneNumbers& pole)
      : couplings_(l.couplings()), sums_(l.sums()) {
    pole_.load(pole.real.data(), pole.imaginary.data());
  }

  // The factors of the recalled rows must precede `factors`.
  void factorise(RowVisit at, double* factors, Window& sums) const {
    const std::size_t row = at.row;
    std::array<Number, 2 * Bandwidth + 1> entries;  // Negated, by column.
    for (std::size_t i = 0; i < 2 * Bandwidth; ++i) {
      entries[i < Bandwidth ? i : i + 1].setReal(couplings_[2 * Bandwidth * row + i]);
    }
    Number sum = pole_;
    sum.re -= sums_[row];
    for (std::size_t column = 0; column < Bandwidth; ++column) {
      const std::size_t back = Bandwidth - column;
      const double* above = factors - back * kStride;
      Number multiplier;
      Number known;
      known.load(above);
      if (back > kStored) {
        multiplier.setProduct(lowerOfL(row), known);
      } else {
        entries[column].store(factors + back * Number::kDoubles);
        multiplier.setProduct(entries[column], known);
      }
      sum.addProduct(multiplier, sums[back - 1]);
      for (std::size_t ahead = 1; ahead <= Bandwidth; ++ahead) {
        if (ahead == back) continue;
        if (ahead > kStored) {
          entries[column + ahead].addProduct(upperOfL(std::max(row, back) - back), multiplier);
        } else {
          known.load(above + (kStored + ahead) * Number::kDoubles);
          entries[column + ahead].addProduct(known, multiplier);
        }
      }
    }
    push(sum, sums);
    sum.re += upperOfL(row);
    for (std::size_t ahead = kStored; ahead > 0; --ahead) {
      entries[Bandwidth + ahead].store(factors + (kStored + ahead) * Number::kDoubles);
      sum.add(entries[Bandwidth + ahead]);
    }
    Number inverse;
    inverse.setInverse(sum);
    inverse.store(factors);
  }

  // Pushes and returns y = (b + lower y) / D. Spoils b.
  const Number& forward(RowVisit at, const double* factors, Number& b, Window& y) const {
    Number factor;
    b.addProduct(lowerOfL(at.row), y[Bandwidth - 1]);
    for (std::size_t back = kStored; back > 0; --back) {
      factor.load(factors + back * Number::kDoubles);
      b.addProduct(factor, y[back - 1]);
    }
    factor.load(factors);
    Number next;
    next.setProduct(factor, b);
    return push(next, y);
  }

  // Sets the x from which the way back starts. Returns whether that met a negative pivot in lane 0.
  bool turn(const Window& /*sums*/, const Window& /*y*/, Window& x) const {
    x = {};
    return false;
  }

  // Turns y into x = y + upper x / D, and pushes it.
  void backward(RowVisit at, const double* factors, Number& y, Window& x) const {
    Number sum;
    Number factor;
    sum.setProduct(upperOfL(at.row), x[Bandwidth - 1]);
    for (std::size_t ahead = kStored; ahead > 0; --ahead) {
      factor.load(factors + (kStored + ahead) * Number::kDoubles);
      sum.addProduct(factor, x[ahead - 1]);
    }
    factor.load(factors);
    y.addProduct(factor, sum);
    push(y, x);
  }

 private:
  static constexpr std::size_t kStored = Bandwidth - 1;  // Diagonals on each side.

  double lowerOfL(std::size_t row) const { return couplings_[2 * Bandwidth * row]; }
  double upperOfL(std::size_t row) const { return couplings_[2 * Bandwidth * (row + 1) - 1]; }

  static const Number& push(const Number& value, Window& window) {
    for (std::size_t i = Bandwidth; i > 1; --i) window[i - 1] = window[i - 2];
    return window[0] = value;
  }

  Number pole_;
  const double* couplings_;
  const double* sums_;
};

}  // namespace exprb
