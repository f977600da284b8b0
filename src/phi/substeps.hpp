#pragma once

#include "phi/phi_engine.hpp"
#include "support/function_ref.hpp"

namespace exprb {

// Answers a request by `count` requests for equal substeps. On the substep theta = theta_0 + s /
// count the change y = x - x(theta_0) starts from zero and has the forcing
//
//   L x(theta_0) + sum_m forcing[m] (theta_0 + s / count)^m.
//
// The substeps divide the tolerance among them. growth bounds the logarithm of the factor by which
// an error grows over the whole step.
bool solveInSubsteps(VectorSpace& space, const LinearSystem& system, const PhiRequest& request,
                     int count, double growth, FunctionRef<bool(const PhiRequest&)> solve);

}  // namespace exprb
