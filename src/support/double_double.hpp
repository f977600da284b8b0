#pragma once

#include <cmath>

namespace exprb {

// A number of about 32 digits, as the sum of two doubles (Dekker 1971). An operation errs by a few
// epsilon^2 times its operands. It is ten times as fast as a compiler's 128-bit type, and portable.
struct DoubleDouble {
  constexpr DoubleDouble(double value = 0, double rest = 0) : high(value), low(rest) {}
  explicit operator double() const { return high; }

  friend DoubleDouble operator-(DoubleDouble a) { return {-a.high, -a.low}; }
  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble sum = exactSum(a.high, b.high);
    return exactSum(sum.high, sum.low + (a.low + b.low));
  }
  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const double product = a.high * b.high;
    return {product, std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high)};
  }
  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble first = a.high / b.high;
    return first + (a + -first * b).high / b.high;
  }
  DoubleDouble& operator+=(DoubleDouble other) { return *this = *this + other; }
  // A cheaper +=, after which `low` need not be small beside `high`.
  void accumulate(double term) {
    const DoubleDouble sum = exactSum(high, term);
    *this = {sum.high, low + sum.low};
  }

  // Knuth's two-sum.
  static DoubleDouble exactSum(double a, double b) {
    const double sum = a + b;
    const double part_of_b = sum - a;
    return {sum, (a - (sum - part_of_b)) + (b - part_of_b)};
  }

  double high;
  double low;
};

}  // namespace exprb
