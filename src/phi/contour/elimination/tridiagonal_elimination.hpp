#pragma once

#include <array>
#include <cstddef>

#include "phi/contour/elimination/band_sweep.hpp"
#include "phi/contour/elimination/complex_lanes.hpp"

namespace exprb {

// As BandElimination, for pole - L with three diagonals. Each row has so little work that it would
// wait for the one before, so the rows are taken from the two ends by turns, to meet in the middle.
template <std::size_t Width>
class TwoEndedElimination {
 public:
  using Number = ComplexLanes<Width>;
  static constexpr bool kTwoEnded = true;
  static constexpr std::size_t kRowsRecalled = 0;
  static constexpr std::size_t kStride = Number::kDoubles;

  // The last value from each end.
  using Window = std::array<Number, 2>;

  TwoEndedElimination(const BandRows& l, const LaneNumbers& pole)
      : couplings_(l.couplings()), sums_(l.sums()) {
    pole_.load(pole.real.data(), pole.imaginary.data());
  }

  // ratios holds a row's sum over its pivot.
  void factorise(RowVisit at, double* factors, Window& ratios) const {
    Number& ratio = ratios[at.end];
    Number sum = pole_;
    sum.re -= sums_[at.row];
    sum.addProduct(outwards(at), ratio);
    const Lanes<Width> pivot = sum.re + inwards(at);
    const Lanes<Width> square = sum.im * sum.im;
    const Lanes<Width> scale = 1 / (pivot * pivot + square);
    const Number inverse{pivot * scale, -sum.im * scale};
    inverse.store(factors);
    ratio = {(sum.re * pivot + square) * scale, sum.im * inwards(at) * scale};
  }

  const Number& forward(RowVisit at, const double* factors, Number& b, Window& y) const {
    b.addProduct(outwards(at), y[at.end]);
    Number inverse;
    inverse.load(factors);
    y[at.end].setProduct(inverse, b);
    return y[at.end];
  }

  // The two middle rows read x = y + (1 - ratio) x', where x' belongs to the other.
  bool turn(const Window& ratios, const Window& y, Window& x) const {
    Window rests;
    for (std::size_t end = 0; end < 2; ++end) rests[end] = {1 - ratios[end].re, -ratios[end].im};
    Number determinant = ratios[0];
    determinant.addProduct(rests[0], ratios[1]);
    Number inverse;
    inverse.setInverse(determinant);
    for (std::size_t end = 0; end < 2; ++end) {
      Number sum = y[end];
      sum.addProduct(rests[end], y[1 - end]);
      x[1 - end].setProduct(inverse, sum);
    }
    return determinant.re[0] < 0;
  }

  void backward(RowVisit at, const double* factors, Number& y, Window& x) const {
    Number sum;
    sum.setProduct(inwards(at), x[at.end]);
    Number inverse;
    inverse.load(factors);
    y.addProduct(inverse, sum);
    x[at.end] = y;
  }

 private:
  double outwards(RowVisit at) const { return couplings_[2 * at.row + at.end]; }
  double inwards(RowVisit at) const { return couplings_[2 * at.row + 1 - at.end]; }

  Number pole_;
  const double* couplings_;
  const double* sums_;
};

}  // namespace exprb
