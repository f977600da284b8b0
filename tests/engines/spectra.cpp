#include "engines/spectra.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

namespace exprb::test {
namespace {

class Builder {
 public:
  explicit Builder(std::size_t size) : size_(size) {}

  void add(std::size_t i, std::size_t j, double value) {
    entries_.push_back({static_cast<Index>(i), static_cast<Index>(j), value});
  }
  SparseMatrix matrix() const { return SparseMatrix::fromEntries(size_, size_, entries_); }

 private:
  std::size_t size_;
  std::vector<SparseMatrix::Entry> entries_;
};

}  // namespace

SparseMatrix randomNetwork(std::size_t size, std::size_t more_edges, Dice& dice) {
  std::vector<std::size_t> name(size);
  std::iota(name.begin(), name.end(), 0);
  for (std::size_t i = 1; i < size; ++i) std::swap(name[i], name[dice.below(i + 1)]);
  Builder l(size);
  for (std::size_t edge = 1; edge < size + more_edges; ++edge) {
    const std::size_t later = edge < size ? edge : 1 + dice.below(size - 1);
    const std::array<std::size_t, 2> ends = {name[later], name[dice.below(later)]};
    const double conductance = dice.powerOfTen(0, 4);
    for (const std::size_t i : ends) {
      for (const std::size_t j : ends) l.add(i, j, i == j ? -conductance : conductance);
    }
  }
  return l.matrix();
}

SparseMatrix kuramotoSivashinsky(Dice& dice) {
  const std::size_t size = 20 + dice.below(30);
  const double dx = dice.between(0.1, 0.5);
  const double speed = dice.between(0, 2);
  Builder l(size);
  for (std::size_t i = 0; i < size; ++i) {
    constexpr std::array<std::array<double, 3>, 5> kStencils = {
        {{1, 0, 0}, {-4, 1, -0.5}, {6, -2, 0}, {-4, 1, 0.5}, {1, 0, 0}}};
    for (std::size_t k = 0; k < kStencils.size(); ++k) {
      const std::size_t j = (i + size + k - 2) % size;
      const double v =
          speed * std::sin(2 * M_PI * static_cast<double>(j) / static_cast<double>(size));
      const auto [fourth, second, first] = kStencils[k];
      l.add(i, j, -((fourth / (dx * dx) + second) / dx + first * v) / dx);
    }
  }
  return l.matrix();
}

SparseMatrix cahnHilliard(Dice& dice) {
  const std::size_t size = 20 + dice.below(30);
  const double dx = dice.between(0.1, 0.7);
  const double step = dice.powerOfTen(-1, 1.2);
  SparseMatrix second = secondDifference(size, 1 / (dx * dx));
  second.value.front() = second.value.back() = -1 / (dx * dx);
  const double wavenumber = dice.between(0.2, 1) * dx;
  Builder l(size);
  second.forEach([&](Index i, Index k, Index at) {
    const double v = std::tanh(2 * std::cos(wavenumber * k));
    l.add(i, k, step * second.value[at] * (3 * v * v - 1));
    for (Index next = second.row_start[k]; next < second.row_start[k + 1]; ++next) {
      l.add(i, second.column[next], -step * second.value[at] * second.value[next]);
    }
  });
  return l.matrix();
}

SparseMatrix massActionKinetics(Dice& dice) {
  const std::size_t size = 5 + dice.below(35);
  std::vector<double> amount(size);
  for (double& each : amount) each = dice.powerOfTen(-2, 0);
  Builder l(size);
  for (std::size_t reaction = 0; reaction < size; ++reaction) {
    const std::array<std::size_t, 3> species = {reaction, dice.below(size), dice.below(size)};
    constexpr std::array<double, 3> kGain = {-1, -1, 1};
    const double flux = dice.powerOfTen(-2, 4);
    for (std::size_t a = 0; a < 3; ++a) {
      for (std::size_t b = 0; b < 3; ++b) {
        l.add(species[a], species[b], -flux * kGain[a] * kGain[b] / amount[species[b]]);
      }
    }
  }
  return l.matrix();
}

SparseMatrix excitableTree(Dice& dice) {
  const std::size_t nodes = 5 + dice.below(20);
  const SparseMatrix tree = randomNetwork(nodes, 0, dice);
  Builder l(2 * nodes);
  tree.forEach([&](Index i, Index j, Index at) { l.add(i, j, tree.value[at]); });
  for (std::size_t i = 0; i < nodes; ++i) {
    l.add(i, i, dice.between(-20, 4));
    l.add(i, nodes + i, -dice.between(10, 200));
    l.add(nodes + i, i, dice.between(0.01, 0.1));
    l.add(nodes + i, nodes + i, -dice.between(0.1, 1));
  }
  return l.matrix();
}

SparseMatrix withCoveredMode(Dice& dice) {
  if (dice.below(2) == 0) return withHiddenMode({dice.between(-4, 2), dice.between(0, 6)}, dice);
  return withHiddenMode(-std::polar(dice.powerOfTen(1.5, 4), dice.between(0, 0.5)), dice);
}

SparseMatrix withHiddenMode(std::complex<double> mode, Dice& dice) {
  const std::size_t size = 3 + dice.below(10);
  std::vector<std::vector<double>> a(size, std::vector<double>(size));
  a[0][0] = a[1][1] = mode.real();
  a[0][1] = mode.imag();
  a[1][0] = -a[0][1];
  for (std::size_t i = 2; i < size; ++i) a[i][i] = -dice.powerOfTen(-1, 7);
  a.back().back() = -dice.powerOfTen(4, 7);
  for (std::size_t rotation = 0; rotation < size; ++rotation) {
    const std::size_t p = dice.below(size);
    const std::size_t q = (p + 1 + dice.below(size - 1)) % size;
    const auto rotate = [angle = dice.between(0, 3)](double& x, double& y) {
      const double new_x = std::cos(angle) * x - std::sin(angle) * y;
      y = std::sin(angle) * x + std::cos(angle) * y;
      x = new_x;
    };
    for (std::size_t k = 0; k < size; ++k) rotate(a[p][k], a[q][k]);
    for (std::size_t k = 0; k < size; ++k) rotate(a[k][p], a[k][q]);
  }
  Builder l(size);
  for (std::size_t i = 0; i < size * size; ++i) {
    if (a[i / size][i % size] != 0) l.add(i / size, i % size, a[i / size][i % size]);
  }
  return l.matrix();
}

}  // namespace exprb::test
