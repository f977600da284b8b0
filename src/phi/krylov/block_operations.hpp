#pragma once

// Products of tall blocks of vectors. On host arrays each vector is read from memory once, where
// operations on single vectors would read it once for each vector of the other block.

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// This process's shares of X' D Y, by columns that are stride apart. D is diagonal; null means I.
void blockDotShares(VectorSpace& space, Span<const N_Vector> x, N_Vector d, Span<const N_Vector> y,
                    double* shares, std::size_t stride);

// Y = X C, where the columns of C are stride apart. The vectors of Y may be among those of X.
void blockCombine(VectorSpace& space, Span<const N_Vector> x, const double* c, std::size_t stride,
                  Span<const N_Vector> y);

// Of either operation on blocks of these widths, in the units of support/cost_model.hpp.
double blockCost(const VectorSpace& space, double x_vectors, double y_vectors);

}  // namespace exprb
