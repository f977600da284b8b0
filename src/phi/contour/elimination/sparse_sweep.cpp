#include "phi/contour/elimination/sparse_sweep.hpp"

#include <algorithm>
#include <cmath>

#include "phi/contour/elimination/sweep_tiles.hpp"

namespace exprb {
namespace {

// Gaussian elimination of pole M - L = (1 - lower) (D - upper) by rows and without pivoting, with a
// pole in each lane. As in BandElimination, the sum of each row is eliminated with it.
template <std::size_t Width>
class SparseSweep {
 public:
  SparseSweep(const SparsePencil& pencil, const SweepJob& job, AlignedArray& factors,
              AlignedArray& work)
      : pencil_(pencil), order_(*pencil.order), job_(job), size_(order_.order.size()) {
    const std::size_t entries = order_.lower.unknown.size();
    const std::size_t padded = size_ + Width;
    growTo(factors, (size_ + 2 * entries) * kDoubles);
    growTo(work, 2 * padded * kDoubles);
    inverses_ = factors.data();
    lower_ = inverses_ + size_ * kDoubles;
    upper_ = lower_ + entries * kDoubles;
    row_ = work.data();
    sums_ = row_ + padded * kDoubles;
  }

  SweepResult run() const {
    SweepResult result;
    if (job_.factorise) {
      std::fill_n(row_, size_ * kDoubles, 0.0);
      for (std::size_t p = 0; p < size_; ++p) {
        factoriseRow(p);
        result.indefinite |= inverses_[p * kDoubles] * job_.pole.real[0] < 0;
      }
    }
    const Tiles tiles(job_, size_);
    for (std::size_t first = 0; first < size_; first += Width) {
      typename Tiles::Tile b{};
      tiles.addForcing({first, first + Tiles::kHalf}, b);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) b[i].store(row_ + (first + i) * kDoubles);
    }
    substitute();
    Lanes<2> squares{};
    for (std::size_t first = 0; first < size_; first += Width) {
      typename Tiles::Tile x;
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) x[i].load(row_ + (first + i) * kDoubles);
      tiles.useSolution({first, first + Tiles::kHalf}, x, squares);
    }
    result.squares = squares[0] + squares[1];
    return result;
  }

 private:
  using Tiles = SweepTiles<Width>;
  using Number = ComplexLanes<Width>;
  static constexpr std::size_t kDoubles = Number::kDoubles;

  // Spreads row i of L - pole M over row_, and sets sum to minus its sum.
  void readRow(std::size_t i, Number& sum) const {
    Number pole;
    pole.load(job_.pole.real.data(), job_.pole.imaginary.data());
    const SparseMatrix& l = pencil_.l->couplings();
    double sum_of_l = 0;
    for (Index at = l.row_start[i], end = l.row_start[i + 1]; at < end; ++at) {
      sum_of_l += l.value[at];
      storeLanes(l.value[at] + Lanes<Width>{}, row_ + l.column[at] * kDoubles);
    }
    Number entry;
    double diagonal_of_mass = 1;
    double sum_of_mass = 0;
    if (pencil_.mass != nullptr) {
      const SparseMatrix& mass = pencil_.mass->couplings();
      diagonal_of_mass = pencil_.mass->diagonal()[i];
      for (Index at = mass.row_start[i], end = mass.row_start[i + 1]; at < end; ++at) {
        sum_of_mass += mass.value[at];
        entry.load(row_ + mass.column[at] * kDoubles);
        entry.addProduct(-mass.value[at], pole);
        entry.store(row_ + mass.column[at] * kDoubles);
      }
    }
    entry.setProduct(-diagonal_of_mass, pole);
    entry.re += pencil_.l->diagonal()[i];
    entry.store(row_ + i * kDoubles);
    sum.setProduct(sum_of_mass + diagonal_of_mass, pole);
    sum.re -= sum_of_l + pencil_.l->diagonal()[i];
  }

  // Reads an entry of row_ and leaves zero for the next row.
  static void take(double* from, Number& entry) {
    entry.load(from);
    Number{}.store(from);
  }

  void factoriseRow(std::size_t p) const {
    double* const row = row_;
    const Index* const columns = order_.upper.unknown.data();
    const std::size_t i = order_.order[p];
    Number sum;
    readRow(i, sum);
    Number entry;
    Number known;
    for (Index at = order_.lower.start[p], last = order_.lower.start[p + 1]; at < last; ++at) {
      const Index k = order_.lower.unknown[at];
      const Index turn = order_.turn[k];
      take(row + k * kDoubles, entry);
      known.load(inverses_ + turn * kDoubles);
      Number multiplier;
      multiplier.setProduct(entry, known);
      multiplier.store(lower_ + at * kDoubles);
      known.load(sums_ + turn * kDoubles);
      sum.addProduct(multiplier, known);
      const double* upper = upper_ + order_.upper.start[turn] * kDoubles;
      const Index* const end = columns + order_.upper.start[turn + 1];
      for (const Index* j = columns + order_.upper.start[turn]; j != end; ++j, upper += kDoubles) {
        double* const target = row + *j * kDoubles;
        known.load(upper);
        entry.load(target);
        entry.addProduct(multiplier, known);
        entry.store(target);
      }
    }
    Number rest{};
    for (Index at = order_.upper.start[p], last = order_.upper.start[p + 1]; at < last; ++at) {
      take(row + columns[at] * kDoubles, entry);
      entry.store(upper_ + at * kDoubles);
      rest.add(entry);
    }
    take(row + i * kDoubles, entry);
    setPivot(p, {-entry.re, -entry.im}, sum, rest);
  }

  // The pivot is also sum + rest. That is the more accurate where the diagonal entry is large and
  // cancels, and wrong where others in larger units swamp it. So it is taken only if the two agree
  // to the rounding error of the diagonal entry.
  void setPivot(std::size_t p, const Number& direct, const Number& sum, const Number& rest) const {
    constexpr double kRoundingOfUpdate = 8 * kEpsilon;
    const double updates = 2 + order_.lower.start[p + 1] - order_.lower.start[p];
    const double allowed = kRoundingOfUpdate * updates * pencil_.l->diagonal()[order_.order[p]];
    const Number summed{sum.re + rest.re, sum.im + rest.im};
    const Number gap{summed.re - direct.re, summed.im - direct.im};
    const auto agree = gap.re * gap.re + gap.im * gap.im <= allowed * allowed;
    Number inverse;
    inverse.setInverse({agree ? summed.re : direct.re, agree ? summed.im : direct.im});
    inverse.store(inverses_ + p * kDoubles);
    const Number kept{agree ? sum.re : direct.re - rest.re, agree ? sum.im : direct.im - rest.im};
    kept.store(sums_ + p * kDoubles);
  }

  // x += the products of a row of factors with the unknowns in its list.
  void addRow(const EliminationOrder::Lists& lists, const double* factors, std::size_t p,
              Number& x) const {
    Number crossed{};  // A second chain of additions, which the first need not wait for.
    for (Index at = lists.start[p], end = lists.start[p + 1]; at < end; ++at) {
      Number factor;
      Number known;
      factor.load(factors + at * kDoubles);
      known.load(row_ + lists.unknown[at] * kDoubles);
      x.re += factor.re * known.re;
      x.im += factor.re * known.im;
      crossed.re -= factor.im * known.im;
      crossed.im += factor.im * known.re;
    }
    x.add(crossed);
  }

  // Turns the right-hand side in row_ into the solution.
  void substitute() const {
    Number x;
    for (std::size_t p = 0; p < size_; ++p) {
      double* const place = row_ + order_.order[p] * kDoubles;
      x.load(place);
      addRow(order_.lower, lower_, p, x);
      x.store(place);
    }
    for (std::size_t p = size_; p-- > 0;) {
      double* const place = row_ + order_.order[p] * kDoubles;
      x.load(place);
      addRow(order_.upper, upper_, p, x);
      Number inverse;
      inverse.load(inverses_ + p * kDoubles);
      Number solution;
      solution.setProduct(inverse, x);
      solution.store(place);
    }
  }

  const SparsePencil& pencil_;
  const EliminationOrder& order_;
  const SweepJob& job_;
  std::size_t size_;
  double* inverses_;  // Of the pivots, by turn.
  double* lower_;
  double* upper_;
  double* row_;   // By unknown: the row that is being eliminated, and later the solution.
  double* sums_;  // Of the rows of D - upper, by turn.
};

}  // namespace

SweepResult sweepSparse(std::size_t lanes, const SparsePencil& pencil, const SweepJob& job,
                        AlignedArray& factors, AlignedArray& work) {
  return withLanes(
      lanes, [&](auto width) { return SparseSweep<width()>(pencil, job, factors, work).run(); });
}

}  // namespace exprb
