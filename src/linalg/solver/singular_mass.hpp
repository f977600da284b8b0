#pragma once

#include "linalg/linear_operator.hpp"

namespace exprb {

inline constexpr const char* kSingularMass = "the mass matrix is singular";

// Whether M is singular, or so nearly that a solve loses all digits in these error weights. The
// user's mass solver is asked only about an M that has neither entries to read nor a zero row.
bool isSingular(VectorSpace& space, MassOperator& mass, N_Vector weights);

}  // namespace exprb
