#pragma once

// Complex arithmetic with a different number in each SIMD lane.

#include <array>
#include <cstddef>
#include <utility>

#include "support/simd.hpp"

namespace exprb {

template <std::size_t Width>
struct ComplexLanes {
  static constexpr std::size_t kDoubles = 2 * Width;

  void load(const double* real, const double* imaginary) {
    loadLanes(real, re);
    loadLanes(imaginary, im);
  }
  void load(const double* from) { load(from, from + Width); }
  void store(double* to) const {
    storeLanes(re, to);
    storeLanes(im, to + Width);
  }

  void setReal(double a) {
    re = a + Lanes<Width>{};
    im = Lanes<Width>{};
  }
  // Neither factor may be this number itself.
  void setProduct(const ComplexLanes& a, const ComplexLanes& b) {
    re = a.re * b.re - a.im * b.im;
    im = a.re * b.im + a.im * b.re;
  }
  void setProduct(double a, const ComplexLanes& b) {
    re = a * b.re;
    im = a * b.im;
  }
  void setInverse(const ComplexLanes& a) {
    const Lanes<Width> scale = 1 / (a.re * a.re + a.im * a.im);
    re = a.re * scale;
    im = -a.im * scale;
  }

  void add(const ComplexLanes& a) {
    re += a.re;
    im += a.im;
  }
  void addProduct(const ComplexLanes& a, const ComplexLanes& b) {
    re = (re + a.re * b.re) - a.im * b.im;
    im = (im + a.im * b.re) + a.re * b.im;
  }
  void addProduct(double a, const ComplexLanes& b) {
    re += a * b.re;
    im += a * b.im;
  }

  Lanes<Width> re;
  Lanes<Width> im;
};

// a = the sums of neighbouring groups of Group lanes, from a and b by turns.
template <std::size_t Group, typename Register, std::size_t... Lane>
void foldLanes(Register& a, const Register& b, std::index_sequence<Lane...> /*lanes*/) {
  constexpr std::size_t kWidth = sizeof...(Lane);
  a = __builtin_shufflevector(a, b, ((Lane & Group) == 0 ? Lane : kWidth + Lane)...) +
      __builtin_shufflevector(a, b,
                              ((Lane & Group) == 0 ? Lane + Group : kWidth + Lane - Group)...);
}

// Sums each of the rows over either half of its lanes. The sums of the first Width / 2 rows are
// left in the two halves of rows[0], and those of the others in rows[Width / 2]. The halves are not
// added here, since a shuffle across them is slow on some processors.
template <std::size_t Width, std::size_t Group = 1>
void sumHalfRegisters(std::array<Lanes<Width>, Width>& rows) {
  if constexpr (2 * Group < Width) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Width; i += 2 * Group) {
      foldLanes<Group>(rows[i], rows[i + Group], std::make_index_sequence<Width>());
    }
    sumHalfRegisters<Width, 2 * Group>(rows);
  }
}

}  // namespace exprb
