#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "phi/contour/elimination/complex_lanes.hpp"
#include "phi/contour/elimination/sweep_job.hpp"

namespace exprb {

// Moves a job's vectors into and out of the lanes. It works on tiles of Width rows, whose sums over
// the lanes fill one register.
template <std::size_t Width>
class SweepTiles {
 public:
  using Number = ComplexLanes<Width>;
  using Tile = std::array<Number, Width>;
  static constexpr std::size_t kHalf = Width / 2;

  // A tile has two halves of consecutive rows. Rows beyond the vectors' end count as zero.
  struct Rows {
    std::size_t operator[](std::size_t place) const {
      return place < kHalf ? first + place : second + place - kHalf;
    }
    std::size_t first;
    std::size_t second;
  };

  SweepTiles(const SweepJob& job, std::size_t size) : job_(job), size_(size) {}

  void addForcing(Rows rows, Tile& b) const {
    for (std::size_t m = 0; m < job_.term_count; ++m) {
      const SweepJob::Term& term = job_.terms[m];
      Number factor;
      factor.load(term.factor.real.data(), term.factor.imaginary.data());
      Spare spare;
      const Halves values = halvesOf(term.values, rows, spare);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) b[i].addProduct(values[i / kHalf][i % kHalf], factor);
    }
  }

  // Writes the outputs, and adds to the squares of lane 0.
  void useSolution(Rows rows, const Tile& x, Lanes<2>& squares) const {
    if (job_.norm_weights != nullptr) addSquares(rows, x, squares);
    for (std::size_t o = 0; o < job_.output_count; ++o) writeOutput(job_.outputs[o], rows, x);
  }

 private:
  using Spare = std::array<double, Width>;
  using Halves = std::array<const double*, 2>;

  bool hasPadding(Rows rows) const { return rows[Width - 1] >= size_; }

  // A tile's part of a vector, copied to the spare if it has padding.
  Halves halvesOf(const double* values, Rows rows, Spare& spare) const {
    if (!hasPadding(rows)) return {values + rows.first, values + rows.second};
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i) spare[i] = rows[i] < size_ ? values[rows[i]] : 0;
    return {spare.data(), spare.data() + kHalf};
  }

  void addSquares(Rows rows, const Tile& x, Lanes<2>& squares) const {
    Spare spare;
    const Halves weights = halvesOf(job_.norm_weights, rows, spare);
    Lanes<2> sum{};
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i) {
      const Lanes<2> weighted = weights[i / kHalf][i % kHalf] * Lanes<2>{x[i].re[0], x[i].im[0]};
      sum += weighted * weighted;
    }
    squares += sum;
  }

  void writeOutput(const SweepJob::Output& output, Rows rows, const Tile& x) const {
    Number weight;
    weight.load(output.weight.real.data(), output.weight.imaginary.data());
    std::array<Lanes<Width>, Width> parts;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i) parts[i] = weight.re * x[i].re - weight.im * x[i].im;
    sumHalfRegisters<Width>(parts);
    constexpr auto kLanes = std::make_index_sequence<kHalf>();
    const bool adds = job_.norm_weights == nullptr;
    if (hasPadding(rows)) {
      Spare sums;
      putSums(parts[0], false, sums.data(), kLanes);
      putSums(parts[kHalf], false, sums.data() + kHalf, kLanes);
      for (std::size_t i = 0; i < Width && rows[i] < size_; ++i) {
        double& value = output.values[rows[i]];
        value = adds ? value + sums[i] : sums[i];
      }
    } else {
      putSums(parts[0], adds, output.values + rows.first, kLanes);
      putSums(parts[kHalf], adds, output.values + rows.second, kLanes);
    }
  }

  // Of the two halves of a register.
  template <std::size_t... Lane>
  static void putSums(const Lanes<Width>& halves, bool adds, double* to,
                      std::index_sequence<Lane...> /*lanes*/) {
    Lanes<kHalf> sums;
    if constexpr (kHalf == 1) {
      sums = halves[0] + halves[1];
    } else {
      sums = __builtin_shufflevector(halves, halves, Lane...) +
             __builtin_shufflevector(halves, halves, (kHalf + Lane)...);
    }
    if (adds) {
      Lanes<kHalf> old;
      loadLanes(to, old);
      sums += old;
    }
    storeLanes(sums, to);
  }

  const SweepJob& job_;
  std::size_t size_;
};

}  // namespace exprb
