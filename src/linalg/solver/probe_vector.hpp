#pragma once

#include <cstdint>

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// A vector without a pattern, for learning about an operator from its products: 1 / weights, times
// random factors of either sign and of sizes from 1/2 to 1. The same seed gives the same factors. A
// vector without an array gets none.
Vector probeVector(VectorSpace& space, N_Vector weights, std::uint32_t seed);

}  // namespace exprb
