// The automatic choice, on systems for which one engine needs far less work than all others.

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "engines/spectra.hpp"
#include "engines/trial.hpp"

namespace exprb::test {
namespace {

constexpr long kStepsOfChoice = 20;

// Returns the part of the steps that the engine answered.
double partOf(EngineKind kind, const SparseMatrix& l, std::optional<SparseMatrix> mass = {}) {
  Trial trial(l, std::move(mass));
  Dice dice(5);
  for (long step = 0; step < kStepsOfChoice; ++step) {
    trial.setMatrix(l);
    Question question{1, {Values(l.rows())}, {0.5, 1}, 1e-5};
    for (double& entry : question.forcing[0]) entry = dice.between(0, 1);
    EXPECT_FALSE(trial.ask(std::nullopt, question).empty());
  }
  return static_cast<double>(trial.counters().engine_calls[indexOf(kind)]) / kStepsOfChoice;
}

// Diffusion in a closed tube, on cells whose widths grow by 2% each. Scaled, it is symmetric.
SparseMatrix onGradedCells(Index size) {
  std::vector<SparseMatrix::Entry> entries;
  const auto width = [](Index i) { return 1e-4 * std::pow(1.02, i); };
  for (Index i = 0; i + 1 < size; ++i) {
    for (const auto& [to, from] : {std::pair{i, i + 1}, {i + 1, i}}) {
      const double rate = 2 / (width(to) + width(from)) / width(to);
      entries.insert(entries.end(), {{to, from, rate}, {to, to, -rate}});
    }
  }
  return SparseMatrix::fromEntries(size, size, entries);
}

TEST(EngineChoice, GivesTinySystemsToTheDenseEngineHoweverStiff) {
  for (const double scale : {1.0, 1e4, 1e12}) {
    EXPECT_EQ(partOf(EngineKind::kDense, secondDifference(3, scale)), 1) << scale;
  }
}

TEST(EngineChoice, GivesStiffSystemsWithLittleFillToTheContour) {
  Dice dice(6);
  EXPECT_GE(partOf(EngineKind::kContour, randomNetwork(300, 0, dice)), 0.9);
  EXPECT_GE(partOf(EngineKind::kContour, onGradedCells(300)), 0.9);
  EXPECT_GE(partOf(EngineKind::kContour, secondDifference(300, 1e6), randomMass(300, dice)), 0.9);
}

TEST(EngineChoice, GivesMildSystemsWithMuchFillToAPolynomial) {
  Dice dice(7);
  SparseMatrix l = randomNetwork(600, 3000, dice);
  for (double& entry : l.value) entry *= 1e-4;
  EXPECT_GE(partOf(EngineKind::kChebyshev, l), 0.9);
}

// The contour is the cheapest, but must decline: one mode turns 1000 radians in the step.
TEST(EngineChoice, HandsADeclinedStepToAnotherEngine) {
  constexpr Index kSize = 24;
  std::vector<SparseMatrix::Entry> entries = {{0, 1, -1e3}, {1, 0, 1e3}};
  for (Index i = 2; i < kSize; ++i) entries.push_back({i, i, -1e8});
  Trial trial(SparseMatrix::fromEntries(kSize, kSize, entries));
  Values forcing(kSize);
  forcing[0] = 1;
  const Answer answer = trial.ask(std::nullopt, {1, {forcing}, {1}, 1e-8});
  ASSERT_FALSE(answer.empty());
  EXPECT_NEAR(answer[0][0], std::sin(1e3) / 1e3, 1e-7);
  EXPECT_NEAR(answer[0][1], (1 - std::cos(1e3)) / 1e3, 1e-7);
  EXPECT_EQ(trial.counters().engine_calls[indexOf(EngineKind::kContour)], 0);
}

}  // namespace
}  // namespace exprb::test
