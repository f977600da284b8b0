#pragma once

// Prices of the basic operations, in nanoseconds on a typical core. Engines are compared by
// counting operations at these prices, never by a clock, so the choice repeats from run to run.

#include <cstddef>

namespace exprb::cost {

constexpr double kStreamedEntry = 0.12;  // One array's entry, read or written in a simple loop.
constexpr double kIndexedEntry = 0.7;    // One entry of a sparse matrix or of its factors.
constexpr double kCallbackEntry = 2.5;   // One unknown in a user's product or right-hand side.
constexpr double kDenseFlop = 0.04;      // In a small matrix product.
constexpr double kFactorFlop = 0.35;     // In a sparse or band factorisation.
constexpr double kCall = 30;             // Any vector operation, however short.

// One call of a user's product or right-hand side.
constexpr double callback(std::size_t unknowns) {
  return static_cast<double>(unknowns) * kCallbackEntry + kCall;
}

// By how much the prices of entries rise once a loop's doubles no longer fit the second cache.
constexpr double cacheFactor(double doubles) {
  constexpr double kCached = 1.3e5;  // A megabyte.
  constexpr double kUncached = 3;    // The price of the others.
  return doubles < kCached ? 1 : kUncached - (kUncached - 1) * kCached / doubles;
}

}  // namespace exprb::cost
