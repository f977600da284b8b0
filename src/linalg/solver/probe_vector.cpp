#include "linalg/solver/probe_vector.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace exprb {

Vector randomFactors(VectorSpace& space, N_Vector weights, std::uint32_t seed) {
  Vector v = space.borrow();
  if (space.onHost() || space.hasOneArray()) {
    std::mt19937 random(seed);
    std::generate_n(VectorSpace::data(v), space.arrayLength(), [&] {
      const double centred = static_cast<double>(random()) * 0x1p-32 - 0.5;
      return centred + std::copysign(0.5, centred);
    });
    return v;
  }
  // Each round of the chaotic map 1 - 2 v^2 doubles the differences between entries.
  constexpr int kRounds = 20;
  constexpr double kLargestStart = 0.7;  // 1/2 and 1 would lead to fixed points.
  space.scale(kLargestStart / (N_VMaxNorm(weights) * (1 + seed)), weights, v);
  for (int round = 0; round < kRounds; ++round) {
    space.multiply(v, v, v);
    space.scale(-2, v, v);
    N_VAddConst(v, 1, v);
  }
  return v;
}

Vector probeVector(VectorSpace& space, N_Vector weights, std::uint32_t seed) {
  Vector probe = space.borrow();
  space.invert(weights, probe);
  space.multiply(probe, randomFactors(space, weights, seed), probe);
  return probe;
}

}  // namespace exprb
