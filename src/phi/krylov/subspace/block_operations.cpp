#include "phi/krylov/subspace/block_operations.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "linalg/matrix/small_product.hpp"
#include "linalg/operation_costs.hpp"
#include "support/cost_model.hpp"
#include "support/host_loops.hpp"
#include "support/limits.hpp"
#include "support/simd.hpp"

// NOLINTBEGIN(*-avoid-c-arrays, *-member-init): std::array drops a register's vector attribute, and
// the buffers are written before they are read.

namespace exprb {
namespace {

// A basis, its images under L and M, and a forcing polynomial.
constexpr std::size_t kMaxBlock = 2 * kMaxKrylovDimension + kMaxForcingTerms;
// Twelve sums and their operands fit the sixteen registers of AVX2.
constexpr std::size_t kTileRows = 4;
constexpr std::size_t kTileColumns = 3;
// The hardware prefetches only so many arrays at once.
constexpr std::size_t kStreams = 8;
// Entries of intermediate results: they stay in the first cache, or not far beyond it.
constexpr std::size_t kBuffer = 4096;

using Arrays = std::array<double*, kMaxBlock>;

Arrays arraysOf(Span<const N_Vector> vectors) {
  Arrays arrays;
  std::transform(vectors.begin(), vectors.end(), arrays.begin(), VectorSpace::data);
  return arrays;
}

// Adds the products of Rows arrays x with Columns arrays y, over [begin, end), to out.
template <std::size_t Width, std::size_t Rows, std::size_t Columns, bool Scaled>
void addTileOfDots(double* const* x, const double* d, double* const* y, std::size_t begin,
                   std::size_t end, double* out, std::size_t stride) {
  Lanes<Width> sums[Rows * Columns] = {};
  for (std::size_t at = begin; at < end; at += Width) {
    Lanes<Width> right[Columns];
    Lanes<Width> left;
    if constexpr (Scaled) loadLanes(d + at, left);
#pragma GCC unroll 4
    for (std::size_t j = 0; j < Columns; ++j) {
      loadLanes(y[j] + at, right[j]);
      if constexpr (Scaled) right[j] *= left;
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Rows; ++i) {
      loadLanes(x[i] + at, left);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Columns; ++j) sums[i + j * Rows] += left * right[j];
    }
  }
#pragma GCC unroll 12
  for (std::size_t k = 0; k < Rows * Columns; ++k) {
    out[k % Rows + k / Rows * stride] += sumOfLanes<Width>(sums[k]);
  }
}

struct Dots {
  // Adds the products over [begin, end), whose length is a multiple of Width, to out.
  template <std::size_t Width>
  void add(std::size_t begin, std::size_t end, double* out, std::size_t stride) const {
    for (std::size_t j = 0; j < columns; j += kTileColumns) {
      withCount<kTileColumns>(columns - j, [&](auto width) {
        const auto tile = [&](std::size_t i, auto height) {
          double* sums = out + i + j * stride;
          if (d == nullptr) {
            addTileOfDots<Width, height, width, false>(&x[i], d, &y[j], begin, end, sums, stride);
          } else {
            addTileOfDots<Width, height, width, true>(&x[i], d, &y[j], begin, end, sums, stride);
          }
        };
        std::size_t i = 0;
        for (; i + kTileRows <= rows; i += kTileRows) tile(i, LaneCount<kTileRows>());
        for (; i < rows; ++i) tile(i, LaneCount<1>());
      });
    }
  }

  void addRun(std::size_t begin, std::size_t end, double* out, std::size_t stride) const {
    const std::size_t whole = end - (end - begin) % kMostLanes;
    withLanes(widestLanes(), [&](auto width) {
      for (std::size_t at = begin; at < whole; at += 2 * kChunk) {
        add<width>(at, std::min(at + 2 * kChunk, whole), out, stride);
      }
    });
    if (whole < end) add<1>(whole, end, out, stride);
  }

  Arrays x;
  Arrays y;
  const double* d;
  std::size_t rows;
  std::size_t columns;
};

// Writes or adds count arrays x, from offset on and times C, to Columns columns of the buffer.
template <std::size_t Width, std::size_t Columns>
void addTileOfSums(double* const* x, std::size_t count, std::size_t offset, const double* c,
                   std::size_t stride, bool first, double* buffer, std::size_t length) {
  constexpr std::size_t kRegisters = Width > 1 ? 2 : 1;
  for (std::size_t at = 0; at < length; at += kRegisters * Width) {
    Lanes<Width> sums[kRegisters * Columns] = {};
    const auto place = [&](std::size_t k) {
      return buffer + k / kRegisters * length + at + k % kRegisters * Width;
    };
    if (!first) {
#pragma GCC unroll 12
      for (std::size_t k = 0; k < kRegisters * Columns; ++k) loadLanes(place(k), sums[k]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      Lanes<Width> entries[kRegisters];
#pragma GCC unroll 2
      for (std::size_t k = 0; k < kRegisters; ++k) {
        loadLanes(x[i] + offset + at + k * Width, entries[k]);
      }
#pragma GCC unroll 12
      for (std::size_t k = 0; k < kRegisters * Columns; ++k) {
        sums[k] += entries[k % kRegisters] * c[i + k / kRegisters * stride];
      }
    }
#pragma GCC unroll 12
    for (std::size_t k = 0; k < kRegisters * Columns; ++k) storeLanes(sums[k], place(k));
  }
}

struct Sums {
  template <std::size_t Width>
  void write(std::size_t offset, std::size_t length) const {
    constexpr std::size_t kColumns = 2 * kTileColumns;
    alignas(kCacheLine) double buffer[kBuffer];
    for (std::size_t i = 0; i < rows; i += kStreams) {
      for (std::size_t j = 0; j < columns; j += kColumns) {
        withCount<kColumns>(columns - j, [&](auto width) {
          addTileOfSums<Width, width>(&x[i], std::min(kStreams, rows - i), offset,
                                      c + i + j * stride, stride, i == 0, buffer + j * length,
                                      length);
        });
      }
    }
    for (std::size_t j = 0; j < columns; ++j) {
      std::copy_n(buffer + j * length, length, y[j] + offset);
    }
  }

  void writeRun(std::size_t begin, std::size_t end) const {
    constexpr std::size_t kUnit = 2 * kMostLanes;
    const std::size_t length = std::min(kChunk, kBuffer / columns / kUnit * kUnit);
    const std::size_t whole = end - (end - begin) % kUnit;
    withLanes(widestLanes(), [&](auto width) {
      for (std::size_t at = begin; at < whole; at += length) {
        write<width>(at, std::min(length, whole - at));
      }
    });
    if (whole < end) write<1>(whole, end - whole);
  }

  Arrays x;
  Arrays y;
  const double* c;
  std::size_t stride;
  std::size_t rows;
  std::size_t columns;
};

}  // namespace

void localBlockDots(VectorSpace& space, Span<const N_Vector> x, N_Vector d, Span<const N_Vector> y,
                    double* local_sums, std::size_t stride) {
  if (x.empty()) return;
  if (!space.onHost()) {
    const Vector scaled = space.borrow();
    for (std::size_t j = 0; j < y.size(); ++j) {
      if (d != nullptr) space.multiply(d, y[j], scaled);
      space.localDots(x, d != nullptr ? N_Vector{scaled} : y[j], local_sums + j * stride);
    }
    return;
  }
  const Dots dots{arraysOf(x), arraysOf(y), d != nullptr ? VectorSpace::data(d) : nullptr, x.size(),
                  y.size()};
  for (std::size_t j = 0; j < y.size(); ++j) std::fill_n(local_sums + j * stride, x.size(), 0.0);
  const std::size_t parts = partsFor(space.localSize(), space.threads());
  if (parts == 1) return dots.addRun(0, space.localSize(), local_sums, stride);

  // Each thread has sums of its own, which are added in a fixed order.
  const std::size_t count = x.size() * y.size();
  thread_local std::vector<double> storage;
  storage.assign(parts * count, 0.0);
  double* sums = storage.data();
  forEachPart(space.localSize(), parts, [&](std::size_t part, std::size_t begin, std::size_t end) {
    dots.addRun(begin, end, sums + part * count, x.size());
  });
  for (std::size_t k = 0; k < parts * count; ++k) {
    local_sums[k % x.size() + k % count / x.size() * stride] += sums[k];
  }
}

void blockCombine(VectorSpace& space, Span<const N_Vector> x, const double* c, std::size_t stride,
                  Span<const N_Vector> y) {
  if (y.empty()) return;
  if (space.onHost() && !x.empty()) {
    const Sums sums{arraysOf(x), arraysOf(y), c, stride, x.size(), y.size()};
    inParts(space.localSize(), space.threads(),
            [&](std::size_t first, std::size_t count) { sums.writeRun(first, first + count); });
    return;
  }
  std::array<Vector, kMaxKrylovDimension> results;
  for (std::size_t j = 0; j < y.size(); ++j) {
    const bool is_input = std::find(x.begin(), x.end(), y[j]) != x.end();
    if (is_input) results[j] = space.borrow();
    space.combine(c + j * stride, x, is_input ? N_Vector{results[j]} : y[j]);
  }
  for (std::size_t j = 0; j < y.size(); ++j) {
    if (results[j] != nullptr) space.copy(results[j], y[j]);
  }
}

double blockCost(const VectorSpace& space, double x_vectors, double y_vectors) {
  const auto size = static_cast<double>(space.size());
  const double pairs = x_vectors * y_vectors;
  if (!space.onHost()) {
    return pairs * (3 * size * cost::kStreamedEntry + cost::kCall) +
           y_vectors * cost::launch(space);
  }
  const double entries = (x_vectors + y_vectors) * size;
  return entries * cost::kStreamedEntry * cost::cacheFactor(entries) +
         pairs * (size * cost::kDenseFlop + 2) + cost::kCall;
}

}  // namespace exprb

// NOLINTEND(*-avoid-c-arrays, *-member-init)
