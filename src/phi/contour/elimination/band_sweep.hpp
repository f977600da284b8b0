#pragma once

// Sweeps for pole - L with a narrow band. They keep the last rows in registers and need no indices,
// which makes them two to four times as fast as the sparse sweep on the same matrix.

#include <cstddef>

#include "phi/contour/elimination/band_rows.hpp"
#include "phi/contour/elimination/sweep_job.hpp"

namespace exprb {

// Diagonals on each side of the main one.
constexpr std::size_t kWidestBand = 4;

// Complex numbers in the factors of one row.
constexpr std::size_t factorsPerRow(std::size_t bandwidth) { return 2 * bandwidth - 1; }

// Where a sweep keeps its numbers. The rows are taken in blocks. If there are several, only the
// state at the start of each is kept, and a block is eliminated again on the way back: that is
// faster than fetching it from main memory, and takes next to no room.
struct BandMemory {
  std::size_t block_rows = 0;
  AlignedArray* factors = nullptr;
  AlignedArray* eliminated = nullptr;  // The right-hand sides; needed only during the sweep.
  AlignedArray* checkpoints = nullptr;
};

SweepResult sweepBand(std::size_t lanes, const BandRows& l, const SweepJob& job,
                      const BandMemory& memory);

}  // namespace exprb
