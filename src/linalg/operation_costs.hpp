#pragma once

// What an operation on vectors costs beyond its entries, in the units of support/cost_model.hpp.
// All processes of a distributed vector get the same prices, so that they make the same choices.

#include "linalg/vector/vector_space.hpp"

namespace exprb::cost {

// A vector without a host array is taken to lie on a device, unless it is too short for one.
inline bool isOnDevice(const VectorSpace& space) {
  constexpr std::size_t kShortest = 1000;
  return !space.hasArrays() && space.size() >= kShortest;
}

// The start of a kernel.
inline double launch(const VectorSpace& space) {
  constexpr double kOnDevice = 3000;
  return isOnDevice(space) ? kOnDevice : 0;
}

// The host waits for the device, or each process for all others.
inline double reduction(const VectorSpace& space) {
  constexpr double kWait = 15000;
  return isOnDevice(space) || space.distributed() ? kWait : 0;
}

// So many inner products with one vector.
inline double dots(const VectorSpace& space, double count) {
  return (space.hasArrays() || space.fusesReductions() ? 1 : count) * reduction(space);
}

}  // namespace exprb::cost
