#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>

namespace exprb::test {

// Random numbers that, unlike the standard distributions, are the same with every library.
// Compilers differ in the order of a call's arguments, so make one draw in a statement.
class Draws {
 public:
  explicit Draws(std::uint32_t seed) : bits_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(bits_()), -32);
  }
  double powerOfTen(double low, double high) { return std::pow(10.0, between(low, high)); }
  bool coin() { return between(0, 1) < 0.5; }
  // From low to high, both included.
  std::size_t whole(std::size_t low, std::size_t high) { return low + bits_() % (high - low + 1); }

 private:
  std::mt19937 bits_;
};

}  // namespace exprb::test
