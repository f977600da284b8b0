// The enclosure of a spectrum must hold it, and stay near it where Gershgorin's discs alone do not.

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "engines/matrices.hpp"
#include "linalg/matrix/assembled_matrix.hpp"

namespace exprb::test {
namespace {

constexpr Index kNodes = 40;
constexpr double kConductance = 1e12;

// Two species, stored node by node.
Rectangle enclosureOf(const std::vector<SparseMatrix::Entry>& entries) {
  AssembledMatrix matrix;
  matrix.assign(SparseMatrix::fromEntries(2 * kNodes, 2 * kNodes, entries));
  return matrix.spectrum();
}

// u_t = v, v_t = u_xx has the frequencies 2 sqrt(conductance) sin(angle), for angles near pi / 2.
TEST(SpectrumBounds, FindTheFrequencyOfAWaveEquationAndNotItsSquare) {
  std::vector<SparseMatrix::Entry> entries;
  const SparseMatrix second = secondDifference(kNodes, kConductance);
  second.forEach([&](Index i, Index j, Index at) {
    entries.push_back({2 * i + 1, 2 * j, second.value[at]});
    if (i == j) entries.push_back({2 * i, 2 * i + 1, 1});
  });
  EXPECT_NEAR(enclosureOf(entries).height / std::sqrt(kConductance), 2, 0.002);
}

// Both diffuse alike, and the reaction turns each mode at the rate 3e6.
TEST(SpectrumBounds, DoNotDependOnTheUnitsOfTheSpecies) {
  for (const double unit : {1.0, 1e15, 1e-15}) {
    std::vector<SparseMatrix::Entry> entries;
    const SparseMatrix second = secondDifference(kNodes, kConductance);
    second.forEach([&](Index i, Index j, Index at) {
      for (const Index s : {0U, 1U}) entries.push_back({2 * i + s, 2 * j + s, second.value[at]});
      if (i != j) return;
      entries.push_back({2 * i, 2 * i + 1, 3e6 * unit});
      entries.push_back({2 * i + 1, 2 * i, -3e6 / unit});
    });
    EXPECT_NEAR(enclosureOf(entries).height, 3e6, 1) << unit;
  }
}

}  // namespace
}  // namespace exprb::test
