#pragma once

#include <cstdint>

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// A vector without a pattern, for learning about an operator from its products: 1 / weights, times
// random factors of either sign and of sizes from 1/2 to 1. The same seed gives the same factors.
// Without an array they are any numbers in [-1, 1], and differ only where the weights do.
Vector probeVector(VectorSpace& space, N_Vector weights, std::uint32_t seed = 0);
// The factors alone.
Vector randomFactors(VectorSpace& space, N_Vector weights, std::uint32_t seed = 0);

}  // namespace exprb
