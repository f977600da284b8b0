#include "linalg/matrix/fused_pass.hpp"

#include <algorithm>

#include "support/simd.hpp"

namespace exprb {
namespace {

// Count registers of Width rows each, from row i. No offset may lead out of the arrays.
template <std::size_t Width, std::size_t Count>
void passBlock(const FusedPass& pass, std::ptrdiff_t i, Lanes<Width>& squares) {
  using Register = Lanes<Width>;
  // NOLINTBEGIN(*-avoid-c-arrays): std::array would drop the vector attribute.
  Register x[Count];
  Register out[Count];
  // NOLINTEND(*-avoid-c-arrays)
  Register loaded;
  const auto each = [](const double* array, Register& entries, const auto& use) {
#pragma GCC unroll 8
    for (std::size_t r = 0; r < Count; ++r) {
      loadLanes(array + r * Width, entries);
      use(r);
    }
  };
  const double a = pass.a;
  const double b = pass.b;
  each(pass.x + i, loaded, [&](std::size_t r) { x[r] = loaded, out[r] = b * loaded; });
  if (pass.main != nullptr) {
    each(pass.main + i, loaded, [&](std::size_t r) { out[r] = (a * loaded + b) * x[r]; });
  }
  for (std::size_t t = 0; t < pass.term_count; ++t) {
    const FusedPass::Term term = pass.terms[t];
    each(term.array + i + term.offset, loaded,
         [&](std::size_t r) { out[r] += term.weight * loaded; });
  }
  for (std::size_t t = 0; t < pass.varying_count; ++t) {
    const FusedPass::Varying diagonal = pass.varying[t];
    each(diagonal.factors + i, loaded, [&](std::size_t r) {
      Register neighbours;
      loadLanes(pass.x + i + diagonal.offset + r * Width, neighbours);
      out[r] += a * loaded * neighbours;
    });
  }
  const auto store = [&](double* array, const auto& value) {
#pragma GCC unroll 8
    for (std::size_t r = 0; r < Count; ++r) {
      value(r);
      storeLanes(loaded, array + r * Width);
    }
  };
  store(pass.out + i, [&](std::size_t r) { loaded = out[r]; });
  for (std::size_t s = 0; s < pass.sum_count; ++s) {
    const FusedPass::Sum sum = pass.sums[s];
    store(sum.sum + i, [&](std::size_t r) {
      loaded = Register{};
      if (sum.keep) loadLanes(sum.sum + i + r * Width, loaded);
      loaded = loaded + sum.of_x * x[r] + sum.of_out * out[r];
    });
  }
  if (pass.weights == nullptr) return;
  each(pass.weights + i, loaded,
       [&](std::size_t r) { squares += (loaded * out[r]) * (loaded * out[r]); });
}

template <std::size_t Width>
double passRows(const FusedPass& pass, std::ptrdiff_t i, std::ptrdiff_t end) {
  constexpr std::size_t kRegisters = Width == kMostLanes ? 8 : 4;
  constexpr auto kWidth = static_cast<std::ptrdiff_t>(Width);
  constexpr auto kBlock = static_cast<std::ptrdiff_t>(kRegisters * Width);
  double total = 0;
  Lanes<Width> squares{};
  while (i < end) {
    if (i % kWidth != 0 || i + kWidth > end) {
      passBlock<1, 1>(pass, i++, total);
      continue;
    }
    for (; i + kBlock <= end; i += kBlock) passBlock<Width, kRegisters>(pass, i, squares);
    for (; i + kWidth <= end; i += kWidth) passBlock<Width, 1>(pass, i, squares);
  }
  for (std::size_t lane = 0; lane < Width; ++lane) total += squares[lane];
  return total;
}

}  // namespace

// Goes through the stretches of rows in which the same offsets stay inside the arrays.
double FusedPass::run(std::size_t begin, std::size_t end) const {
  double squares = 0;
  FusedPass inside(static_cast<std::size_t>(size), x, out);
  inside.a = a;
  inside.b = b;
  inside.main = main;
  inside.weights = weights;
  for (std::size_t s = 0; s < sum_count; ++s) inside.add(sums[s]);
  const auto last = static_cast<std::ptrdiff_t>(end);
  for (auto row = static_cast<std::ptrdiff_t>(begin); row < last;) {
    std::ptrdiff_t stop = last;
    const auto keepIfInside = [&](const auto& term) {
      if (row + term.offset >= size) return;
      const bool entered = row + term.offset >= 0;
      stop = std::min(stop, entered ? size - term.offset : -term.offset);
      if (entered) inside.add(term);
    };
    inside.term_count = inside.varying_count = 0;
    std::for_each_n(terms.begin(), term_count, keepIfInside);
    std::for_each_n(varying.begin(), varying_count, keepIfInside);
    squares +=
        withLanes(widestLanes(), [&](auto width) { return passRows<width>(inside, row, stop); });
    row = stop;
  }
  return squares;
}

}  // namespace exprb
