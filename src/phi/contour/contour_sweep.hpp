#pragma once

#include <array>
#include <cstddef>

#include "phi/contour/contour_band.hpp"
#include "phi/phi_engine.hpp"
#include "support/aligned_array.hpp"
#include "support/simd.hpp"

namespace exprb {

constexpr std::size_t kWidestReach = 24;
constexpr std::size_t kWidestUnrolledReach = 4;

// A complex number for each SIMD lane.
struct alignas(kCacheLine) LaneNumbers {
  std::array<double, kMostLanes> real;
  std::array<double, kMostLanes> imaginary;
};

// In each lane, solves (pole M - L) X = sum_m terms[m].factor terms[m].values. Each output is the
// sum over the lanes of Re(weight X).
struct SweepJob {
  struct Term {
    LaneNumbers factor;
    const double* values;
  };
  struct Output {
    LaneNumbers weight;
    double* values;
  };

  LaneNumbers pole;
  std::array<Term, kMaxForcingTerms> terms;
  std::array<Output, kMaxPhiOutputs + 1> outputs;
  std::size_t term_count;
  std::size_t output_count;
  const BandRows* l;
  const BandRows* mass;  // Null for the identity, which needs a reach that is unrolled.
  // The first sweep sets the outputs and measures lane 0 with these weights. The others, for which
  // this is null, add to the outputs.
  const double* norm_weights;
  bool factorise;  // Otherwise the factors are those of the last job.
};

// Where a sweep keeps its numbers. The rows are taken in blocks. If there are several, only the
// state at the start of each is kept, and a block is eliminated again on the way back: that is
// faster than fetching it from main memory, and takes next to no room.
struct SweepMemory {
  std::size_t block_rows = 0;
  AlignedArray* factors = nullptr;
  AlignedArray* eliminated = nullptr;  // The right-hand sides; needed only during the sweep.
  AlignedArray* checkpoints = nullptr;
};

struct RowVisit {
  std::size_t row;
  std::size_t end;  // 1 if the elimination comes from the last row.
};

// Complex numbers in the factors of one row.
constexpr std::size_t factorsPerRow(std::size_t reach, bool with_mass) {
  return with_mass ? 2 * reach + 1 : 2 * reach - 1;
}

// Does the job on this many lanes. Returns the sum of |norm_weights X|^2 in lane 0.
double sweepLanes(std::size_t width, const SweepJob& job, const SweepMemory& memory);

}  // namespace exprb
