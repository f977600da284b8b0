#pragma once

#include <cstddef>

namespace exprb {

// out = left right, for a square left of this size and matrices stored by columns. out overlaps
// neither. Eigen's product is bound to the instruction set of the build, and is several times
// slower at the sizes of a Krylov space.
void multiplySmall(std::size_t size, std::size_t columns, const double* left, const double* right,
                   double* out);

}  // namespace exprb
