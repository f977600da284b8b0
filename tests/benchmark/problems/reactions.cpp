#include "benchmark/problems/reactions.hpp"

#include <array>

namespace exprb::bench {
namespace {

template <std::size_t Size>
using Values = std::array<double, Size>;

// Makes a loop over the nodes from the function of one node.
template <int Species, auto AtNode>
void atEachNode(Index count, const double* u, double* out) {
  for (Index node = 0; node < count; ++node) {
    for (const double value : AtNode(u + node * Species)) *out++ = value;
  }
}

template <int Species, auto Value, auto Block>
constexpr Reaction kReactionOf = {atEachNode<Species, Value>, atEachNode<Species, Block>};

Values<1> square(const double* u) { return {*u * *u}; }
Values<1> squareSlope(const double* u) { return {2 * *u}; }

Values<1> bistable(const double* u) { return {800 * *u * (1 - *u) * (*u - 0.25)}; }
Values<1> bistableSlope(const double* u) { return {800 * ((2.5 - 3 * *u) * *u - 0.25)}; }

Values<1> logistic(const double* u) { return {96 * *u * (1 - *u)}; }
Values<1> logisticSlope(const double* u) { return {96 * (1 - 2 * *u)}; }

Values<2> focusing(const double* u) {
  const double potential = 2 * (u[0] * u[0] + u[1] * u[1]);
  return {-potential * u[1], potential * u[0]};
}

Values<4> focusingBlock(const double* u) {
  const double a = u[0];
  const double b = u[1];
  return {-4 * a * b, -2 * a * a - 6 * b * b, 6 * a * a + 2 * b * b, 4 * a * b};
}

constexpr double kFastRate = 1e5;

Values<3> brusselator(const double* y) {
  const auto [u, v, w] = Values<3>{y[0], y[1], y[2]};
  return {kBrusselatorA - (w + 1) * u + v * u * u, w * u - v * u * u,
          kFastRate * (kBrusselatorB - w) - w * u};
}

Values<9> brusselatorBlock(const double* y) {
  const auto [u, v, w] = Values<3>{y[0], y[1], y[2]};
  return {2 * u * v - w - 1, u * u, -u, w - 2 * u * v, -u * u, u, -w, 0, -kFastRate - u};
}

Values<3> robertson(const double* y) {
  const double decay = 0.04 * y[0] - 1e4 * y[1] * y[2];
  const double pairing = 3e7 * y[1] * y[1];
  return {-decay, decay - pairing, pairing};
}

Values<9> robertsonBlock(const double* y) {
  const auto [by_second, by_third, pairing] = Values<3>{1e4 * y[2], 1e4 * y[1], 6e7 * y[1]};
  return {-0.04, by_second, by_third, 0.04, -by_second - pairing, -by_third, 0, pairing, 0};
}

}  // namespace

const Reaction kSquare = kReactionOf<1, square, squareSlope>;
const Reaction kBistable = kReactionOf<1, bistable, bistableSlope>;
const Reaction kLogistic = kReactionOf<1, logistic, logisticSlope>;
const Reaction kFocusing = kReactionOf<2, focusing, focusingBlock>;
const Reaction kBrusselator = kReactionOf<3, brusselator, brusselatorBlock>;
const Reaction kRobertson = kReactionOf<3, robertson, robertsonBlock>;

}  // namespace exprb::bench
