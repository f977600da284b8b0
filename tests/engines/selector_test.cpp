// The automatic choice, on systems for which one engine needs far less work than all others.

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <tuple>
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

// Five-point diffusion on a square, whose fastest rate is 8 times this scale.
SparseMatrix onSquare(Index side, double scale) {
  std::vector<SparseMatrix::Entry> entries;
  for (Index i = 0; i < side * side; ++i) {
    entries.push_back({i, i, -4 * scale});
    for (const Index stride : {Index{1}, side}) {
      if (i / stride % side == 0) continue;
      entries.insert(entries.end(), {{i, i - stride, scale}, {i - stride, i, scale}});
    }
  }
  return SparseMatrix::fromEntries(side * side, side * side, entries);
}

// The work of a run whose steps follow a moving source to so many digits, and then correct that by
// two. A Jacobian lasts for five of them. Infinite if the engine cannot do that.
double workOfRun(std::optional<EngineKind> kind, const SparseMatrix& l, bool has_mass,
                 double digits) {
  // It takes about fifteen steps to try an engine that does far better than predicted.
  constexpr int kSteps = 60;
  Dice dice(8);
  Trial trial(l, has_mass ? std::optional(randomMass(l.rows(), dice)) : std::nullopt);
  const EngineSettings settings{kind};
  EngineSelector selector(trial.space(), trial.system(), settings, trial.counters());
  const auto source = [&](double phase, double size) {
    Values values(l.rows());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double x = static_cast<double>(i) / static_cast<double>(values.size());
      values[i] = size * std::exp(10 * (std::sin(5 * x + phase) - 1));
    }
    return TestVector(values);
  };
  const TestVector x{Values(l.rows())};
  const double tolerance = std::pow(10, -digits);
  try {
    for (int step = 0; step < kSteps; ++step) {
      step % 5 == 0 ? trial.setMatrix(l) : trial.nextStep();
      selector.choose({1, 2, digits}, true);
      for (const double size : {1.0, 100 * tolerance}) {
        const TestVector constant = source(0.3 * step + size, size);
        const TestVector slope = source(0.3 * step + 2, size / 3);
        const std::array<N_Vector, 2> forcing = {constant, slope};
        const std::array<PhiOutput, 1> outputs = {{{1, tolerance, x}}};
        selector.solve({1, forcing, outputs});
      }
    }
  } catch (const Failure&) {
    return kInfinity;
  }
  return selector.work();
}

TEST(EngineChoice, CostsLittleMoreThanTheBestEngineAndLessForFewerDigits) {
  for (const auto& [side, scale, has_mass] : {std::tuple<Index, double, bool>{36, 1, false},
                                              {36, 30, false},
                                              {36, 1e3, false},
                                              {36, 100, true},
                                              {12, 30, false}}) {
    const SparseMatrix l = onSquare(side, scale);
    double for_fewer_digits = 0;
    for (const double digits : {2, 4, 6}) {
      SCOPED_TRACE(testing::Message()
                   << "side " << side << ", scale " << scale << ", digits " << digits);
      double least = kInfinity;
      for (const EngineKind kind :
           {EngineKind::kShiftInvert, EngineKind::kContour, EngineKind::kChebyshev}) {
        least = std::min(least, workOfRun(kind, l, has_mass, digits));
      }
      const double work = workOfRun(std::nullopt, l, has_mass, digits);
      EXPECT_LT(work, 1.5 * least);
      EXPECT_GE(work, std::exchange(for_fewer_digits, work));
    }
  }
}

TEST(CostCorrection, DriftsBackMoreSlowlyEachTimeThatItsEngineLoses) {
  CostCorrection correction;
  correction.learn(8);
  correction.set(100, correction.at(0, 1));
  EXPECT_EQ(correction.at(101, 1), 8);
  const double after_rest = correction.at(130, 1);
  EXPECT_LT(after_rest, 1.5);
  correction.slowDrift();
  EXPECT_GT(correction.at(130, 1), 1.5 * after_rest);
  EXPECT_NEAR(correction.at(10000, 0.5), 0.5, 1e-9);
}

}  // namespace
}  // namespace exprb::test
