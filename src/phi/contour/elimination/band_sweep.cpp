#include "phi/contour/elimination/band_sweep.hpp"

#include <algorithm>

#include "phi/contour/elimination/band_elimination.hpp"
#include "phi/contour/elimination/sweep_tiles.hpp"
#include "phi/contour/elimination/tridiagonal_elimination.hpp"

namespace exprb {
namespace {

// The halves of a tile are neighbours, unless the elimination comes from both ends.
template <std::size_t Width, typename Elimination>
class BandSweep {
 public:
  BandSweep(const BandRows& l, const SweepJob& job, const BandMemory& memory)
      : job_(job),
        memory_(memory),
        elimination_(l, job.pole),
        tiles_(job, l.size()),
        rows_(l.paddedSize()) {}

  SweepResult run() {
    const std::size_t block = std::min(rows_, memory_.block_rows);
    const std::size_t blocks = (rows_ + block - 1) / block;
    growTo(*memory_.factors, kWindowDoubles + kRecalledDoubles + block * kStride);
    growTo(*memory_.eliminated, block * Number::kDoubles);
    growTo(*memory_.checkpoints, (blocks + 1) * kCheckpointDoubles);
    std::fill_n(memory_.checkpoints->data(), kCheckpointDoubles, 0.0);

    Window x{};
    Lanes<2> squares{};
    for (std::size_t visit = 1; visit < 2 * blocks; ++visit) {
      const std::size_t index = visit < blocks ? visit - 1 : 2 * blocks - 1 - visit;
      const std::size_t begin = index * block;
      const std::size_t end = std::min(begin + block, rows_);
      double* checkpoint = memory_.checkpoints->data() + index * kCheckpointDoubles;
      Window pivots{};
      Window y{};
      double* const factors = restore(checkpoint, pivots, y);
      double* const last = eliminate(begin, end, job_.factorise || blocks > 1, factors, pivots, y);
      if (visit < blocks) save(pivots, y, last, checkpoint + kCheckpointDoubles);
      if (visit == blocks) turn(job_.factorise || blocks > 1, pivots, y, x);
      if (visit >= blocks) substitute(begin, end, last, x, squares);
    }
    return {squares[0] + squares[1], negative_pivots_};
  }

 private:
  using Number = typename Elimination::Number;
  using Window = typename Elimination::Window;
  using Tiles = SweepTiles<Width>;
  using Tile = typename Tiles::Tile;
  static constexpr std::size_t kStride = Elimination::kStride;

  // Before a block's factors lie a window, and the factors of the rows that its first ones recall.
  static constexpr std::size_t kWindowDoubles = sizeof(Window) / sizeof(double);
  static constexpr std::size_t kRecalledDoubles = Elimination::kRowsRecalled * kStride;
  static constexpr std::size_t kCheckpointDoubles = 2 * kWindowDoubles + kRecalledDoubles;

  // Where in a tile its i-th visit goes.
  static constexpr std::size_t placeOf(std::size_t i) {
    return !Elimination::kTwoEnded ? i : i % 2 == 0 ? i / 2 : Width - 1 - i / 2;
  }
  // The next tile once `done` rows have been visited.
  typename Tiles::Rows tileAfter(std::size_t done) const {
    if (!Elimination::kTwoEnded) return {done, done + Tiles::kHalf};
    return {done / 2, rows_ - done / 2 - Tiles::kHalf};
  }
  RowVisit visitOf(std::size_t done, std::size_t i) const {
    return {tileAfter(done)[placeOf(i)], Elimination::kTwoEnded ? i % 2 : 0};
  }

  const double* load(const double* from, Window& window) const {
    for (std::size_t i = 0; i < window.size(); ++i) window[i].load(from + i * Number::kDoubles);
    return from + kWindowDoubles;
  }
  double* store(const Window& window, double* to) const {
    for (std::size_t i = 0; i < window.size(); ++i) window[i].store(to + i * Number::kDoubles);
    return to + kWindowDoubles;
  }
  double* restore(const double* checkpoint, Window& pivots, Window& y) const {
    return std::copy_n(load(load(checkpoint, pivots), y), kRecalledDoubles,
                       memory_.factors->data() + kWindowDoubles);
  }
  void save(const Window& pivots, const Window& y, const double* last, double* checkpoint) const {
    std::copy_n(last - kRecalledDoubles, kRecalledDoubles, store(y, store(pivots, checkpoint)));
  }

  // The last pivots are part of the factors.
  void turn(bool factorised, Window& pivots, const Window& y, Window& x) {
    if (factorised) store(pivots, memory_.factors->data());
    load(memory_.factors->data(), pivots);
    negative_pivots_ += elimination_.turn(pivots, y, x) ? 1 : 0;
  }

  // Returns the end of the block's factors.
  double* eliminate(std::size_t begin, std::size_t end, bool factorise, double* factors,
                    Window& pivots, Window& y) {
    double* eliminated = memory_.eliminated->data();
    for (std::size_t done = begin; done < end; done += Width) {
      for (std::size_t i = 0; factorise && i < Width; i += 2) {
        elimination_.factorise(visitOf(done, i), factors + i * kStride, pivots);
        elimination_.factorise(visitOf(done, i + 1), factors + (i + 1) * kStride, pivots);
      }
      for (std::size_t i = 0; factorise && i < Width; ++i) {
        negative_pivots_ += factors[i * kStride] * job_.pole.real[0] < 0 ? 1 : 0;
      }
      Tile b{};
      tiles_.addForcing(tileAfter(done), b);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i, factors += kStride, eliminated += Number::kDoubles) {
        elimination_.forward(visitOf(done, i), factors, b[placeOf(i)], y).store(eliminated);
      }
    }
    return factors;
  }

  void substitute(std::size_t begin, std::size_t end, const double* factors, Window& x,
                  Lanes<2>& squares) const {
    const double* eliminated = memory_.eliminated->data() + (end - begin) * Number::kDoubles;
    for (std::size_t done = end; done > begin;) {
      done -= Width;
      Tile tile;
#pragma GCC unroll 8
      for (std::size_t left = Width; left > 0; --left) {
        Number& value = tile[placeOf(left - 1)];
        value.load(eliminated -= Number::kDoubles);
        elimination_.backward(visitOf(done, left - 1), factors -= kStride, value, x);
      }
      tiles_.useSolution(tileAfter(done), tile, squares);
    }
  }

  const SweepJob& job_;
  const BandMemory& memory_;
  Elimination elimination_;
  Tiles tiles_;
  std::size_t rows_;
  std::size_t negative_pivots_ = 0;  // A block that is eliminated twice counts twice.
};

template <std::size_t Bandwidth>
SweepResult sweepWithBandwidth(std::size_t lanes, const BandRows& l, const SweepJob& job,
                               const BandMemory& memory) {
  return withLanes(lanes, [&](auto width) {
    constexpr std::size_t kWidth = width();
    using Elimination = std::conditional_t<Bandwidth == 1, TwoEndedElimination<kWidth>,
                                           BandElimination<kWidth, Bandwidth>>;
    return BandSweep<kWidth, Elimination>(l, job, memory).run();
  });
}

}  // namespace

SweepResult sweepBand(std::size_t lanes, const BandRows& l, const SweepJob& job,
                      const BandMemory& memory) {
  constexpr std::array<decltype(&sweepBand), kWidestBand> kByBandwidth = {
      sweepWithBandwidth<1>, sweepWithBandwidth<2>, sweepWithBandwidth<3>, sweepWithBandwidth<4>};
  return kByBandwidth[l.bandwidth() - 1](lanes, l, job, memory);
}

}  // namespace exprb
