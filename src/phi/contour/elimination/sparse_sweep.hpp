#pragma once

// Sweeps for pole M - L with any pattern.

#include <cstddef>

#include "phi/contour/elimination/sparse_rows.hpp"
#include "phi/contour/elimination/sweep_job.hpp"

namespace exprb {

struct SparsePencil {
  const SparseRows* l;
  const SparseRows* mass;         // Null: the identity.
  const EliminationOrder* order;  // With its updates listed.
};

// work is needed only during the sweep.
SweepResult sweepSparse(std::size_t lanes, const SparsePencil& pencil, const SweepJob& job,
                        AlignedArray& factors, AlignedArray& work);

}  // namespace exprb
