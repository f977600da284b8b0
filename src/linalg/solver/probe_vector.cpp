#include "linalg/solver/probe_vector.hpp"

#include <cmath>
#include <random>

namespace exprb {

Vector probeVector(VectorSpace& space, N_Vector weights, std::uint32_t seed) {
  Vector probe = space.borrow();
  space.invert(weights, probe);
  if (!space.onHost() && !space.hasOneArray()) return probe;
  std::mt19937 random(seed);
  double* entries = VectorSpace::data(probe);
  for (std::size_t i = 0; i < space.arrayLength(); ++i) {
    const double centred = static_cast<double>(random()) * 0x1p-32 - 0.5;
    entries[i] *= centred + std::copysign(0.5, centred);
  }
  return probe;
}

}  // namespace exprb
