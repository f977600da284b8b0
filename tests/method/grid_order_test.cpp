#include <gtest/gtest.h>

#include "method/convergence.hpp"
#include "method/grid_wave.hpp"

namespace exprb::test {
namespace {

double orderInSpace(int dimensions, bool compact) {
  const auto error = [&](sunindextype cells) {
    GridWave wave(dimensions, cells, compact);
    return distance(wave.solve(wave.exact(0), 0, 0.2, compact ? 1e-8 : 1e-5), wave.exact(0.2));
  };
  const sunindextype cells = dimensions == 3 ? 8 : 16;
  return std::log2(error(cells) / error(2 * cells));
}

TEST(GridOrder, IsTwoInSpaceWithEveryKindOfSide) {
  for (int dimensions = 1; dimensions <= 3; ++dimensions)
    EXPECT_NEAR(orderInSpace(dimensions, false), 2, 0.3) << dimensions << "D";
}

TEST(GridOrder, IsFourInSpaceWhenCompact) {
  for (int dimensions = 1; dimensions <= 3; ++dimensions)
    EXPECT_NEAR(orderInSpace(dimensions, true), 4, 0.3) << dimensions << "D";
}

void expectClassicalOrders(GridWave& wave) {
  // The run before t = 0 lets the layer die that the error in space starts.
  const Values start = wave.solve(wave.exact(-2), -2, 0, 1e-10);
  const Values reference = wave.solve(start, 0, 0.5, 1e-11);
  for (const KnownTable& table : kKnownTables) {
    const auto error = [&](int steps) {
      return distance(wave.solve(start, 0, 0.5, 1e-11, table.name, 1.0 / steps), reference);
    };
    // The errors of order 6 soon reach those of the reference.
    const int steps = table.order == 6 ? 4 : stepsToShow(table.order);
    EXPECT_NEAR(std::log2(error(steps) / error(2 * steps)), table.order, 0.3) << table.name;
  }
}

TEST(GridOrder, IsClassicalInTimeForASystemWithMixedSides) {
  GridWave wave(2, 12, false);
  expectClassicalOrders(wave);
}

TEST(GridOrder, IsClassicalInTimeForACompactSystem) {
  GridWave wave(2, 8, true);
  expectClassicalOrders(wave);
}

}  // namespace
}  // namespace exprb::test
