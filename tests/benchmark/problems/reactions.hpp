#pragma once

#include "benchmark/problems/problem.hpp"

namespace exprb::bench {

// Psi and Psi' of the problems.
struct Reaction {
  NodeFunction value;
  NodeFunction blocks;
};

extern const Reaction kSquare;       // u^2
extern const Reaction kBistable;     // 800 u (1 - u) (u - 1/4)
extern const Reaction kLogistic;     // 96 u (1 - u)
extern const Reaction kFocusing;     // 2 i |u|^2 u, on real and imaginary parts
extern const Reaction kBrusselator;  // Three species, the last with a time scale of 1e-5.
extern const Reaction kRobertson;

inline constexpr double kBrusselatorA = 0.6;
inline constexpr double kBrusselatorB = 2;

}  // namespace exprb::bench
