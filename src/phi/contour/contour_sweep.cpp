#include "phi/contour/contour_sweep.hpp"

#include <algorithm>

#include "phi/contour/contour_elimination.hpp"
#include "phi/contour/contour_tridiagonal.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace exprb {
namespace {

// Far from its forcing a solution decays through the subnormal numbers, which can be very slow.
class SubnormalsFlushed {
#ifdef __x86_64__
 public:
  SubnormalsFlushed() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  SubnormalsFlushed(const SubnormalsFlushed&) = delete;
  SubnormalsFlushed& operator=(const SubnormalsFlushed&) = delete;
  ~SubnormalsFlushed() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

// Works on tiles of Width rows, whose sums over the lanes fill one register. A tile has two halves
// of consecutive rows, which are neighbours unless the elimination comes from both ends.
template <std::size_t Width, typename Elimination>
class BandSweep {
 public:
  BandSweep(const SweepJob& job, const SweepMemory& memory)
      : job_(job),
        memory_(memory),
        elimination_(job),
        size_(job.l->size()),
        rows_(job.l->paddedSize()) {}

  double run() {
    const std::size_t block = std::min(rows_, memory_.block_rows);
    const std::size_t blocks = (rows_ + block - 1) / block;
    grow(*memory_.factors, haloSize() + block * elimination_.stride());
    grow(*memory_.eliminated, block * Number::kDoubles);
    grow(*memory_.checkpoints, (blocks + 1) * checkpointSize());
    std::fill_n(memory_.checkpoints->data(), checkpointSize(), 0.0);

    Window x{};
    Lanes<2> squares{};
    for (std::size_t visit = 1; visit < 2 * blocks; ++visit) {
      const std::size_t index = visit < blocks ? visit - 1 : 2 * blocks - 1 - visit;
      const std::size_t begin = index * block;
      const std::size_t end = std::min(begin + block, rows_);
      double* checkpoint = memory_.checkpoints->data() + index * checkpointSize();
      Window pivots{};
      Window y{};
      double* const factors = restore(checkpoint, pivots, y);
      double* const last = eliminate(begin, end, job_.factorise || blocks > 1, factors, pivots, y);
      if (visit < blocks) save(pivots, y, last, checkpoint + checkpointSize());
      if (visit == blocks) turn(job_.factorise || blocks > 1, pivots, y, x);
      if (visit >= blocks) substitute(begin, end, last, x, squares);
    }
    return squares[0] + squares[1];
  }

 private:
  using Number = typename Elimination::Number;
  using Window = typename Elimination::Window;
  using Tile = std::array<Number, Width>;
  using Spare = std::array<double, Width>;
  using Halves = std::array<const double*, 2>;
  static constexpr std::size_t kHalf = Width / 2;

  static void grow(AlignedArray& array, std::size_t size) {
    if (array.size() < size) array.resize(size);
  }

  // Where in a tile its i-th visit goes, and the row there once `done` rows have been visited.
  static constexpr std::size_t placeOf(std::size_t i) {
    return !Elimination::kTwoEnded ? i : i % 2 == 0 ? i / 2 : Width - 1 - i / 2;
  }
  std::size_t rowAt(std::size_t done, std::size_t place) const {
    if (!Elimination::kTwoEnded) return done + place;
    return place < kHalf ? done / 2 + place : rows_ - done / 2 - Width + place;
  }
  RowVisit visitOf(std::size_t done, std::size_t i) const {
    return {rowAt(done, placeOf(i)), Elimination::kTwoEnded ? i % 2 : 0};
  }
  bool hasPadding(std::size_t done) const { return rowAt(done, Width - 1) >= size_; }

  // Before a block's factors lie a window, and the factors of the rows that its first ones recall.
  std::size_t windowDoubles() const { return sizeof(Window) / sizeof(double); }
  std::size_t recalledDoubles() const {
    return elimination_.rowsRecalled() * elimination_.stride();
  }
  std::size_t haloSize() const { return windowDoubles() + recalledDoubles(); }
  std::size_t checkpointSize() const { return 2 * windowDoubles() + recalledDoubles(); }

  const double* load(const double* from, Window& window) const {
    for (std::size_t i = 0; i < window.size(); ++i) window[i].load(from + i * Number::kDoubles);
    return from + windowDoubles();
  }
  double* store(const Window& window, double* to) const {
    for (std::size_t i = 0; i < window.size(); ++i) window[i].store(to + i * Number::kDoubles);
    return to + windowDoubles();
  }
  double* restore(const double* checkpoint, Window& pivots, Window& y) const {
    return std::copy_n(load(load(checkpoint, pivots), y), recalledDoubles(),
                       memory_.factors->data() + windowDoubles());
  }
  void save(const Window& pivots, const Window& y, const double* last, double* checkpoint) const {
    std::copy_n(last - recalledDoubles(), recalledDoubles(), store(y, store(pivots, checkpoint)));
  }

  // The last pivots are part of the factors.
  void turn(bool factorised, Window& pivots, const Window& y, Window& x) const {
    if (factorised) store(pivots, memory_.factors->data());
    load(memory_.factors->data(), pivots);
    elimination_.turn(pivots, y, x);
  }

  // Returns the end of the block's factors.
  double* eliminate(std::size_t begin, std::size_t end, bool factorise, double* factors,
                    Window& pivots, Window& y) const {
    const std::size_t stride = elimination_.stride();
    double* eliminated = memory_.eliminated->data();
    for (std::size_t done = begin; done < end; done += Width) {
      for (std::size_t i = 0; factorise && i < Width; i += 2) {
        elimination_.factorise(visitOf(done, i), factors + i * stride, pivots);
        elimination_.factorise(visitOf(done, i + 1), factors + (i + 1) * stride, pivots);
      }
      Tile b{};
      addForcing(done, b);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i, factors += stride, eliminated += Number::kDoubles) {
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
        elimination_.backward(visitOf(done, left - 1), factors -= elimination_.stride(), value, x);
      }
      if (job_.norm_weights != nullptr) addSquares(done, tile, squares);
      writeOutputs(done, tile);
    }
  }

  // A tile's part of a vector, copied to the spare if it has padding.
  Halves halvesOf(const double* values, std::size_t done, Spare& spare) const {
    if (!hasPadding(done)) return {values + rowAt(done, 0), values + rowAt(done, kHalf)};
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i)
      spare[i] = rowAt(done, i) < size_ ? values[rowAt(done, i)] : 0;
    return {spare.data(), spare.data() + kHalf};
  }

  void addForcing(std::size_t done, Tile& b) const {
    for (std::size_t m = 0; m < job_.term_count; ++m) {
      const SweepJob::Term& term = job_.terms[m];
      Number factor;
      factor.load(term.factor.real.data(), term.factor.imaginary.data());
      Spare spare;
      const Halves values = halvesOf(term.values, done, spare);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) b[i].addProduct(values[i / kHalf][i % kHalf], factor);
    }
  }

  void addSquares(std::size_t done, const Tile& x, Lanes<2>& squares) const {
    Spare spare;
    const Halves weights = halvesOf(job_.norm_weights, done, spare);
    Lanes<2> sum{};
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i) {
      const Lanes<2> weighted = weights[i / kHalf][i % kHalf] * Lanes<2>{x[i].re[0], x[i].im[0]};
      sum += weighted * weighted;
    }
    squares += sum;
  }

  void writeOutputs(std::size_t done, const Tile& x) const {
    for (std::size_t o = 0; o < job_.output_count; ++o) {
      const SweepJob::Output& output = job_.outputs[o];
      Number weight;
      weight.load(output.weight.real.data(), output.weight.imaginary.data());
      std::array<Lanes<Width>, Width> parts;
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) parts[i] = weight.re * x[i].re - weight.im * x[i].im;
      sumEachRegister<Width>(parts);
      const bool adds = job_.norm_weights == nullptr;
      if (hasPadding(done)) {
        Spare sums;
        storeLanes(parts[0], sums.data());
        for (std::size_t i = 0; i < Width && rowAt(done, i) < size_; ++i) {
          double& value = output.values[rowAt(done, i)];
          value = adds ? value + sums[i] : sums[i];
        }
      } else {
        putHalf<0>(parts[0], adds, output.values + rowAt(done, 0),
                   std::make_index_sequence<kHalf>());
        putHalf<kHalf>(parts[0], adds, output.values + rowAt(done, kHalf),
                       std::make_index_sequence<kHalf>());
      }
    }
  }

  template <std::size_t First, std::size_t... Lane>
  static void putHalf(const Lanes<Width>& from, bool adds, double* to,
                      std::index_sequence<Lane...> /*lanes*/) {
    Lanes<kHalf> half{from[First + Lane]...};
    if (adds) {
      Lanes<kHalf> old;
      loadLanes(to, old);
      half += old;
    }
    storeLanes(half, to);
  }

  const SweepJob& job_;
  const SweepMemory& memory_;
  Elimination elimination_;
  std::size_t size_;
  std::size_t rows_;
};

template <std::size_t Reach>
double sweepWithReach(std::size_t width, const SweepJob& job, const SweepMemory& memory) {
  return withLanes(width, [&](auto lanes) {
    constexpr std::size_t kWidth = lanes();
    using Elimination =
        std::conditional_t<Reach == 1, TwoEndedElimination<kWidth>, BandElimination<kWidth, Reach>>;
    return BandSweep<kWidth, Elimination>(job, memory).run();
  });
}

}  // namespace

double sweepLanes(std::size_t width, const SweepJob& job, const SweepMemory& memory) {
  constexpr std::array<decltype(&sweepLanes), kWidestUnrolledReach + 1> kByReach = {
      sweepWithReach<0>, sweepWithReach<1>, sweepWithReach<2>, sweepWithReach<3>,
      sweepWithReach<4>};
  [[maybe_unused]] const SubnormalsFlushed flushed;
  return kByReach[job.mass != nullptr ? 0 : job.l->reach()](width, job, memory);
}

}  // namespace exprb
