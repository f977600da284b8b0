#pragma once

#include "linalg/linear_operator.hpp"
#include "support/function_ref.hpp"

namespace exprb {

// Factors for the rows of A = M - gamma L, from a few products with it, after which a residual is
// not far above the error that it causes. Null if all are 1. Without a host array, rows stay as
// they are.
//
// An ordinary row is divided by its mass, and an algebraic one by its diagonal entry. A penalty,
// which is nothing but a large diagonal entry, is brought down to the size with which its unknown
// acts on the other rows. A fast reaction acts with its whole rate, and so stays as it is.
Vector findRowScale(VectorSpace& space, N_Vector weights, LinearOperator* mass,
                    FunctionRef<void(N_Vector x, N_Vector out)> multiply);

}  // namespace exprb
