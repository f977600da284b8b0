#pragma once

// Sweeps for pole M - L with any pattern.

#include <cstddef>

#include "linalg/matrix/assembled_matrix.hpp"
#include "phi/contour/elimination/elimination_order.hpp"
#include "phi/contour/elimination/sweep_job.hpp"

namespace exprb {

struct SparsePencil {
  const AssembledMatrix* l;
  const AssembledMatrix* mass;  // Null: the identity.
  const EliminationOrder* order;
};

// work is needed only during the sweep.
SweepResult sweepSparse(std::size_t lanes, const SparsePencil& pencil, const SweepJob& job,
                        AlignedArray& factors, AlignedArray& work);

}  // namespace exprb
