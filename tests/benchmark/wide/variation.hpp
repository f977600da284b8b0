#pragma once

#include <cmath>
#include <cstdint>

#include "benchmark/sundials.hpp"
#include "support/draws.hpp"

namespace exprb::bench {

// Picks one problem of a kind.
struct Instance {
  std::uint32_t seed = 0;  // 0 keeps every size and coefficient at its standard value.
  Index nodes = 0;         // Along each side or branch, in place of the drawn number; 0 for none.
};

// The sizes and coefficients of an instance. Make one draw in a statement, or use braces, since
// compilers differ in the order of a call's arguments.
class Variation {
 public:
  // Each kind has a salt of its own, so that one seed does not make all of them large.
  Variation(Instance instance, std::uint32_t salt)
      : instance_(instance), draws_(1000 * instance.seed + salt) {}

  // From value / factor to value * factor, evenly in the logarithm.
  double around(double value, double factor) { return value * std::pow(factor, offset()); }
  double within(double value, double distance) { return value + distance * offset(); }

  // Along each side, so that the number of unknowns varies by a factor of 1.3.
  Index nodes(Index standard, int dimension) {
    const double drawn = around(static_cast<double>(standard), std::pow(1.3, 1.0 / dimension));
    return instance_.nodes > 0 ? instance_.nodes : static_cast<Index>(std::lround(drawn));
  }

  // For what has no standard value, such as a mesh's jitter.
  test::Draws& draws() { return draws_; }

 private:
  double offset() { return instance_.seed == 0 ? 0 : draws_.between(-1, 1); }

  Instance instance_;
  test::Draws draws_;
};

}  // namespace exprb::bench
