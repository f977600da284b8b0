#pragma once

// Random band matrices of the kinds that trouble a phi engine.

#include <complex>
#include <cstdint>
#include <random>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb::test {

// The same numbers with every standard library, which its distributions do not promise.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) * 0x1p-32;
  }
  double powerOfTen(double low, double high);
  std::size_t below(std::size_t count) { return engine_() % count; }

 private:
  std::mt19937 engine_;
};

enum class Family {
  kSymmetric,  // Diffusion with rough coefficients, and decay.
  kSingular,   // Diffusion in a closed vessel.
  kGrowing,    // Diffusion with growth rates up to 4.
  kNonNormal,  // Diffusion with upwind advection and one-way reactions.
  kSkew,       // Waves.
};
constexpr int kFamilies = 5;

SparseMatrix randomMatrix(Family family, std::size_t size, std::size_t reach, Dice& dice);

// Of linear finite elements on an uneven mesh.
SparseMatrix randomMass(std::size_t size, Dice& dice);

// The real 2 by 2 matrix that multiplies by z.
SparseMatrix multiplicationBy(std::complex<double> z);

// The solution of x' = z x + theta^m with x(0) = 0.
std::complex<double> exactResponse(std::complex<long double> z, int m, long double theta);

// scale times the second difference, with Dirichlet ends.
SparseMatrix secondDifference(std::size_t size, double scale);

}  // namespace exprb::test
