#include "phi/contour/elimination/sparse_sweep.hpp"

#include <algorithm>
#include <cmath>

#include "phi/contour/elimination/sweep_tiles.hpp"

namespace exprb {
namespace {

// A sum of complex products. It has two chains of additions, so that neither waits for the other.
template <std::size_t Width>
struct ProductSum {
  void add(const double* first, const double* second) {
    ComplexLanes<Width> a;
    ComplexLanes<Width> b;
    a.load(first);
    b.load(second);
    straight.re += a.re * b.re;
    straight.im += a.re * b.im;
    crossed.re -= a.im * b.im;
    crossed.im += a.im * b.re;
  }
  const ComplexLanes<Width>& finish() {
    straight.add(crossed);
    return straight;
  }

  ComplexLanes<Width> straight{};
  ComplexLanes<Width> crossed{};
};

// Gaussian elimination of pole M - L = (1 - lower) (D - upper) without pivoting, with a pole in
// each lane. It is in Doolittle's form, which sums each entry of the factors in registers. As in
// BandElimination, the sum of each row is eliminated with it.
//
// The members are plain pointers, since a compiler must assume that each store could change a
// container.
template <std::size_t Width>
class SparseSweep {
 public:
  SparseSweep(const SparsePencil& pencil, const SweepJob& job, AlignedArray& factors,
              AlignedArray& work)
      : pencil_(pencil), job_(job), size_(pencil.order->order.size()) {
    const EliminationOrder& order = *pencil.order;
    growTo(factors, (size_ + 2 * order.entries()) * kDoubles);
    growTo(work, (size_ + Width) * kDoubles);
    inverses_ = factors.data();
    lower_ = inverses_ + size_ * kDoubles;
    upper_ = lower_ + order.entries() * kDoubles;
    work_ = work.data();
    unknown_ = order.order.data();
    lower_start_ = order.lower.start.data();
    lower_unknown_ = order.lower.unknown.data();
    lower_entry_ = order.lower_entry.data();
    upper_start_ = order.upper.start.data();
    upper_unknown_ = order.upper.unknown.data();
  }

  SweepResult run() const {
    SweepResult result;
    if (job_.factorise) {
      pencil_.mass != nullptr ? factorise<true>() : factorise<false>();
      for (std::size_t p = 0; job_.norm_weights != nullptr && p < size_; ++p) {
        result.negative_pivots += inverses_[p * kDoubles] * job_.pole.real[0] < 0 ? 1 : 0;
      }
    }
    const Tiles tiles(job_, size_);
    for (std::size_t first = 0; first < size_; first += Width) {
      typename Tiles::Tile b{};
      tiles.addForcing({first, first + Tiles::kHalf}, b);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) b[i].store(work_ + (first + i) * kDoubles);
    }
    substitute();
    Lanes<2> squares{};
    for (std::size_t first = 0; first < size_; first += Width) {
      typename Tiles::Tile x;
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Width; ++i) x[i].load(work_ + (first + i) * kDoubles);
      tiles.useSolution({first, first + Tiles::kHalf}, x, squares);
    }
    result.squares = squares[0] + squares[1];
    return result;
  }

 private:
  using Tiles = SweepTiles<Width>;
  using Number = ComplexLanes<Width>;
  using Sum = ProductSum<Width>;
  static constexpr std::size_t kDoubles = Number::kDoubles;

  // out = l - pole mass
  void setEntry(double l, double mass, Number& out) const {
    Number pole;
    pole.load(job_.pole.real.data(), job_.pole.imaginary.data());
    out.setProduct(-mass, pole);
    out.re += l;
  }

  template <bool WithMass>
  void factorise() const {
    const double* const l = pencil_.l->couplings();
    const double* const mass = WithMass ? pencil_.mass->couplings() : nullptr;
    const SparseRows::Row* const rows = pencil_.l->rows();
    const SparseRows::Row* const rows_of_mass = WithMass ? pencil_.mass->rows() : nullptr;
    const Index* const update_start = pencil_.order->update_start.data();
    const EliminationOrder::Update* const updates = pencil_.order->updates.data();
    for (std::size_t p = 0; p < size_; ++p) {
      const std::size_t first = upper_start_[p];
      const std::size_t end = upper_start_[p + 1];
      Number rest{};
      for (std::size_t e = first; e < end; ++e) {
        Sum above;
        Sum below;
        if constexpr (WithMass) {
          setEntry(l[2 * e], mass[2 * e], above.straight);
          setEntry(l[2 * e + 1], mass[2 * e + 1], below.straight);
        } else {
          above.straight.setReal(l[2 * e]);
          below.straight.setReal(l[2 * e + 1]);
        }
        if (update_start[e] != update_start[e + 1]) {
          for (Index at = update_start[e]; at < update_start[e + 1]; ++at) {
            const auto [at_pivot, at_column] = updates[at];
            above.add(lower_ + at_pivot * kDoubles, upper_ + at_column * kDoubles);
            below.add(lower_ + at_column * kDoubles, upper_ + at_pivot * kDoubles);
          }
          above.finish();
          below.finish();
        }
        above.straight.store(upper_ + e * kDoubles);
        below.straight.store(lower_ + e * kDoubles);
        rest.add(above.straight);
      }
      Number inverse;
      invertPivot(p, rows[p], WithMass ? rows_of_mass[p] : SparseRows::Row{1, 1}, rest, inverse);
      inverse.store(inverses_ + p * kDoubles);
      for (std::size_t e = first; e < end; ++e) {
        Number entry;
        Number multiplier;
        entry.load(lower_ + e * kDoubles);
        multiplier.setProduct(entry, inverse);
        multiplier.store(lower_ + e * kDoubles);
      }
    }
  }

  // The pivot follows from the diagonal entry, and also from the row's sum less the rest of the
  // row. The second is the more accurate where the diagonal entry is large and cancels, and wrong
  // where entries in larger units swamp it. So it is taken only if the two agree to the rounding
  // error of the diagonal entry. All numbers here have the sign of L - pole M.
  void invertPivot(std::size_t p, SparseRows::Row l, SparseRows::Row mass, const Number& rest,
                   Number& inverse) const {
    constexpr double kRoundingOfUpdate = 8 * kEpsilon;
    Number diagonal;
    Number sum;
    setEntry(l.diagonal, mass.diagonal, diagonal);
    setEntry(l.sum, mass.sum, sum);
    double updates = 2;
    for (Index at = lower_start_[p]; at < lower_start_[p + 1]; ++at, ++updates) {
      Number multiplier;
      Number known;
      multiplier.load(lower_ + lower_entry_[at] * kDoubles);
      known.load(upper_ + lower_entry_[at] * kDoubles);
      diagonal.addProduct(multiplier, known);
      known.load(work_ + lower_unknown_[at] * kDoubles);
      sum.addProduct(multiplier, known);
    }
    const double allowed = kRoundingOfUpdate * updates * l.diagonal;
    const Number from_sum{sum.re - rest.re, sum.im - rest.im};
    const Number gap{from_sum.re - diagonal.re, from_sum.im - diagonal.im};
    const auto agree = gap.re * gap.re + gap.im * gap.im <= allowed * allowed;
    inverse.setInverse(
        {-(agree ? from_sum.re : diagonal.re), -(agree ? from_sum.im : diagonal.im)});
    const Number kept{agree ? sum.re : diagonal.re + rest.re,
                      agree ? sum.im : diagonal.im + rest.im};
    kept.store(work_ + unknown_[p] * kDoubles);
  }

  // Turns the right-hand side in work_ into the solution.
  void substitute() const {
    for (std::size_t p = 0; p < size_; ++p) {
      const Index end = lower_start_[p + 1];
      if (lower_start_[p] == end) continue;
      double* const place = work_ + unknown_[p] * kDoubles;
      Sum y;
      y.straight.load(place);
      for (Index at = lower_start_[p]; at < end; ++at) {
        y.add(lower_ + lower_entry_[at] * kDoubles, work_ + lower_unknown_[at] * kDoubles);
      }
      y.finish().store(place);
    }
    for (std::size_t p = size_; p-- > 0;) {
      double* const place = work_ + unknown_[p] * kDoubles;
      Sum y;
      y.straight.load(place);
      // The unknown that was found last comes last.
      for (std::size_t e = upper_start_[p + 1], first = upper_start_[p]; e-- > first;) {
        y.add(upper_ + e * kDoubles, work_ + upper_unknown_[e] * kDoubles);
      }
      Number inverse;
      inverse.load(inverses_ + p * kDoubles);
      Number x;
      x.setProduct(inverse, y.finish());
      x.store(place);
    }
  }

  SparsePencil pencil_;
  const SweepJob& job_;
  std::size_t size_;
  double* inverses_;  // Of the pivots, by position.
  double* lower_;     // By entry,
  double* upper_;     // as is this.
  double* work_;      // By unknown: the sums of the rows of upper - D, and later the solution.
  const Index* unknown_;
  const Index* lower_start_;
  const Index* lower_unknown_;
  const Index* lower_entry_;
  const Index* upper_start_;
  const Index* upper_unknown_;
};

}  // namespace

SweepResult sweepSparse(std::size_t lanes, const SparsePencil& pencil, const SweepJob& job,
                        AlignedArray& factors, AlignedArray& work) {
  return withLanes(
      lanes, [&](auto width) { return SparseSweep<width()>(pencil, job, factors, work).run(); });
}

}  // namespace exprb
