#pragma once

// Products of small dense matrices. Eigen's are bound to the instruction set of the build, and are
// several times slower at the sizes of a Krylov space or a supernode. The templates are for kernels
// that withLanes() compiles for an instruction set.

#include <cstddef>
#include <utility>

#include "support/simd.hpp"

// NOLINTBEGIN(*-avoid-c-arrays, *-member-init): std::array drops a register's vector attribute.

namespace exprb {

// Entry (i, j) is at entries[i * row_stride + j * column_stride].
struct Panel {
  const double* entries;
  std::size_t column_stride;
  std::size_t row_stride = 1;
};

template <std::size_t Width>
double sumOfLanes(const Lanes<Width>& lanes) {
  if constexpr (Width == 1) {
    return lanes;
  } else {
    Lanes<Width / 2> halves[2];
    std::memcpy(halves, &lanes, sizeof(lanes));
    return sumOfLanes<Width / 2>(halves[0] + halves[1]);
  }
}

// Calls action with min(count, Most) as a compile-time constant.
template <std::size_t Most, typename Action>
void withCount(std::size_t count, const Action& action) {
  if constexpr (Most > 1) {
    if (count < Most) return withCount<Most - 1>(count, action);
  }
  action(LaneCount<Most>());
}

// A part of a product that is summed in Registers by Columns registers.
template <std::size_t Width, std::size_t Registers, std::size_t Columns>
void multiplyTile(std::size_t depth, Panel left, Panel right, double* out, std::size_t stride) {
  Lanes<Width> sums[Registers * Columns] = {};
  for (std::size_t k = 0; k < depth; ++k) {
    Lanes<Width> entries[Registers];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Registers; ++i) {
      loadLanes(left.entries + k * left.column_stride + i * Width, entries[i]);
    }
#pragma GCC unroll 16
    for (std::size_t s = 0; s < Registers * Columns; ++s) {
      sums[s] += entries[s % Registers] *
                 right.entries[k * right.row_stride + s / Registers * right.column_stride];
    }
  }
#pragma GCC unroll 16
  for (std::size_t s = 0; s < Registers * Columns; ++s) {
    storeLanes(sums[s], out + s % Registers * Width + s / Registers * stride);
  }
}

// out = left right, of rows by columns and with depth terms in each sum. The columns of left and
// out are contiguous, and are read and written up to a multiple of Width rows. out overlaps
// neither.
template <std::size_t Width>
void multiplyPadded(std::size_t rows, std::size_t columns, std::size_t depth, Panel left,
                    Panel right, double* out, std::size_t stride) {
  constexpr std::size_t kRegisters = Width == kMostLanes ? 4 : 3;  // AVX-512 has twice as many.
  constexpr std::size_t kColumns = 4;
  for (std::size_t i = 0; i < rows; i += kRegisters * Width) {
    withCount<kRegisters>((rows - i + Width - 1) / Width, [&](auto registers) {
      const auto tile = [&](std::size_t j, auto count) {
        multiplyTile<Width, registers, count>(
            depth, {left.entries + i, left.column_stride},
            {right.entries + j * right.column_stride, right.column_stride, right.row_stride},
            out + i + j * stride, stride);
      };
      std::size_t j = 0;
      for (; j + kColumns <= columns; j += kColumns) tile(j, LaneCount<kColumns>());
      if (j + 2 <= columns) tile(std::exchange(j, j + 2), LaneCount<2>());
      if (j < columns) tile(j, LaneCount<1>());
    });
  }
}

}  // namespace exprb

// NOLINTEND(*-avoid-c-arrays, *-member-init)
