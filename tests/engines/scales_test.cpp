// Penalties, algebraic equations, fast equilibria and units, on the engines that factorise. Each
// expected value comes from a mild problem with the same solution, or from a conservation law.

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "engines/spectra.hpp"
#include "engines/trial.hpp"

namespace exprb::test {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

// M x' = L x + w with its answer, which the transformations below keep true.
struct Case {
  Index size;
  Entries l;
  Entries mass;  // Empty: the identity.
  Question question;
  Answer exact;
  Values weights;
  bool singular = false;
};

Entries entriesOf(const SparseMatrix& matrix) {
  Entries entries;
  matrix.forEach([&](Index i, Index j, Index at) { entries.push_back({i, j, matrix.value[at]}); });
  return entries;
}

Entries identity(Index size) {
  Entries entries;
  for (Index i = 0; i < size; ++i) entries.push_back({i, i, 1});
  return entries;
}

// Unknown 0 is held at g = theta / 2 + theta^2, by a penalty or, if that is infinite, by an
// algebraic equation. The answer is that of the other unknowns alone, with g in their forcing.
Case heldRod(Dice& dice, double penalty) {
  const auto size = static_cast<Index>(3 + dice.below(20));
  const double conductance = dice.powerOfTen(0, 3);
  const Values g = {0, 0.5, 1};
  Question inner{0.3, std::vector<Values>(3, Values(size - 1)), {0.375, 0.75, 1}, 1e-13};
  for (std::size_t m = 0; m < 3; ++m) {
    for (double& entry : inner.forcing[m]) entry = dice.between(-1, 1);
  }
  const bool singular = penalty == kInfinity;
  const double strength = singular ? dice.between(-2, 2) : penalty;
  Case rod{size,    {{0, 0, -strength}, {1, 0, conductance}}, {}, inner, {}, Values(size, 1),
           singular};
  const SparseMatrix l = secondDifference(size - 1, conductance);
  for (const auto& [i, j, value] : entriesOf(l)) rod.l.push_back({i + 1, j + 1, value});
  for (Index i = 1; singular && i < size; ++i) rod.mass.push_back({i, i, 1});
  for (std::size_t m = 0; m < 3; ++m) {
    rod.question.forcing[m].insert(rod.question.forcing[m].begin(), strength * g[m]);
    inner.forcing[m][0] += conductance * g[m];
  }
  rod.exact = Trial(l).ask(EngineKind::kDense, inner);
  for (std::size_t o = 0; o < 3; ++o) {
    rod.exact[o].insert(rod.exact[o].begin(), inner.thetas[o] * (g[1] + g[2] * inner.thetas[o]));
  }
  rod.question.tolerance = dice.powerOfTen(-9, -3);
  return rod;
}

void scaleUnknowns(Case& problem, Dice& dice, double decades) {
  Values unit(problem.size);
  for (double& each : unit) each = dice.powerOfTen(-decades / 2, decades / 2);
  for (Entries* matrix : {&problem.l, &problem.mass}) {
    for (auto& [i, j, value] : *matrix) value *= unit[j] / unit[i];
  }
  for (Answer* vectors : {&problem.question.forcing, &problem.exact}) {
    for (Values& x : *vectors) {
      for (Index i = 0; i < problem.size; ++i) x[i] /= unit[i];
    }
  }
  problem.weights = unit;
}

// Multiplies the equations by a matrix.
void combineRows(Case& problem, const Entries& factors) {
  if (problem.mass.empty()) problem.mass = identity(problem.size);
  for (Entries* matrix : {&problem.l, &problem.mass}) {
    Entries product;
    for (const auto& [i, k, factor] : factors) {
      for (const auto& entry : *matrix) {
        if (entry.row == k) product.push_back({i, entry.column, factor * entry.value});
      }
    }
    *matrix = product;
  }
  for (Values& w : problem.question.forcing) {
    const Values before = std::exchange(w, Values(problem.size));
    for (const auto& [i, k, factor] : factors) w[i] += factor * before[k];
  }
}

void scaleRows(Case& problem, Dice& dice, double decades) {
  Entries factors = identity(problem.size);
  for (auto& entry : factors) entry.value = dice.powerOfTen(-decades / 2, decades / 2);
  combineRows(problem, factors);
}

class AtAnyScale : public testing::TestWithParam<EngineKind> {
 protected:
  static constexpr int kCases = 40;

  // Empty if the engine declines.
  Answer ask(const Case& problem) {
    const auto matrix = [&](const Entries& entries) {
      return SparseMatrix::fromEntries(problem.size, problem.size, entries);
    };
    Trial trial(matrix(problem.l),
                problem.mass.empty() ? std::nullopt : std::optional(matrix(problem.mass)));
    if (problem.singular) trial.declareMassSingular();
    trial.setWeights(problem.weights);
    Answer answer = trial.ask(GetParam(), problem.question);
    complaint_ = trial.complaint();
    if (answer.empty()) return answer;
    ++answered_;
    EXPECT_LE(trial.miss(problem.question, answer, problem.exact), 1);
    return answer;
  }

  void expectAnswer(const Case& problem) { EXPECT_FALSE(ask(problem).empty()) << complaint_; }

  // --gtest_shuffle --gtest_repeat=N tries other seeds.
  Dice dice_{GTEST_FLAG_GET(shuffle)
                 ? static_cast<std::uint32_t>(testing::UnitTest::GetInstance()->random_seed())
                 : 0};
  int answered_ = 0;
  std::string complaint_;
};

TEST_P(AtAnyScale, AnswersWithAPenalty) {
  for (int i = 0; i < kCases; ++i) expectAnswer(heldRod(dice_, dice_.powerOfTen(14, 24)));
}

TEST_P(AtAnyScale, AnswersInAnyUnits) {
  for (int i = 0; i < kCases; ++i) {
    SCOPED_TRACE(i);
    Case rod = heldRod(dice_, i % 2 == 0 ? 1e16 : kInfinity);
    if (i % 3 != 0) scaleUnknowns(rod, dice_, 20);
    if (i % 3 != 1) scaleRows(rod, dice_, 20);
    expectAnswer(rod);
  }
}

TEST_P(AtAnyScale, AnswersWithASingularMassWithoutAZeroRow) {
  for (int i = 0; i < kCases; ++i) {
    SCOPED_TRACE(i);
    Case rod = heldRod(dice_, kInfinity);
    Entries factors = identity(rod.size);
    factors.insert(factors.end(), {{0, 1, dice_.between(0.1, 0.4)}, {0, 2, dice_.between(0, 0.2)}});
    combineRows(rod, factors);
    ask(rod);
  }
  // Mixed rows can turn the sign of a pivot, which the contour must take for a growing mode.
  EXPECT_GE(answered_, GetParam() == EngineKind::kDense ? kCases : 3 * kCases / 4);
}

// x' = -x + u and 0 = -u + v, 0 = 2 + theta - u. The last row has no diagonal entry, as that of a
// voltage source, and u jumps to 2 at once.
TEST_P(AtAnyScale, LetsAlgebraicUnknownsJumpWhereverTheyStand) {
  for (Index x = 0; x < 3; ++x) {
    for (const Index turn : {1U, 2U}) {
      const Index u = (x + turn) % 3;
      const Index v = 3 - x - u;
      Case source{3,
                  {{x, x, -1}, {x, u, 1}, {u, u, -1}, {u, v, 1}, {v, u, -1}},
                  {{x, x, 1}},
                  {1, {Values(3), Values(3)}, {1e-6, 0.5, 1}, 1e-6},
                  Answer(3, Values(3)),
                  Values(3, 1),
                  true};
      source.question.forcing[0][v] = 2;
      source.question.forcing[1][v] = 1;
      for (std::size_t o = 0; o < 3; ++o) {
        const double theta = source.question.thetas[o];
        source.exact[o][x] = theta - std::expm1(-theta);
        source.exact[o][u] = source.exact[o][v] = 2 + theta;
      }
      expectAnswer(source);
    }
  }
}

// The two algebraic equations are the same one.
TEST_P(AtAnyScale, GivesNoAnswerForASingularPencil) {
  const Entries l = {{0, 0, -1}, {0, 1, 1}, {1, 1, 0.1}, {1, 2, 0.7}, {2, 1, 0.3}, {2, 2, 2.1}};
  EXPECT_TRUE(
      ask({3, l, {{0, 0, 1}}, {1, {{1, 1, 3}}, {1}, 1e-3}, {}, Values(3, 1), true}).empty());
  if (GetParam() != EngineKind::kDense) return;
  EXPECT_NE(complaint_.find("is singular, or its index is above 1"), std::string::npos);
}

// The rates and the forcing are whole numbers, so that each column of L sums to zero exactly, and
// the sum of x is the integral of that of w. The forcing is that of a state far from equilibrium.
TEST_P(AtAnyScale, KeepsTheTotalOfAMarkovChain) {
  for (int i = 0; i < 5 * kCases; ++i) {
    const auto size = static_cast<Index>(2 + dice_.below(12));
    const double decades = dice_.between(3, 14);
    Case chain{size,           {}, {}, {1, {Values(size)}, {1}, dice_.powerOfTen(-8, -3)}, {},
               Values(size, 1)};
    Values& w = chain.question.forcing[0];
    for (Index j = 1; j < size; ++j) {
      const auto k = static_cast<Index>(i % 2 == 0 ? j - 1 : dice_.below(j));
      const double forth = std::ceil(dice_.powerOfTen(0, decades));
      const double back = i % 4 < 2 ? forth : std::ceil(forth * dice_.powerOfTen(-1, 1));
      chain.l.insert(chain.l.end(), {{k, j, forth}, {j, j, -forth}, {j, k, back}, {k, k, -back}});
      w[k] += forth;
      w[j] -= forth;
    }
    w[0] += 1;
    const Answer answer = ask(chain);
    if (answer.empty()) continue;
    // The contour samples its rounding error, and can underrate it by chance.
    const double margin = GetParam() == EngineKind::kDense ? 1 : 10;
    EXPECT_NEAR(std::accumulate(answer[0].begin(), answer[0].end(), 0.0), 1,
                margin * size * chain.question.tolerance)
        << i;
  }
  // Beyond the rounding of their solves, the others leave the question to the dense engine.
  EXPECT_GE(answered_, GetParam() == EngineKind::kDense ? 5 * kCases : 2 * kCases);
}

// A and B are exchanged at the rate 2^60, and C at the rate 1 follows A, which a source fills.
TEST_P(AtAnyScale, FindsASlowModeBeyondTheRoundingOfTheFastOne) {
  constexpr double kRate = 0x1p60;
  const Entries l = {{0, 0, -kRate}, {0, 1, kRate}, {1, 0, kRate},
                     {1, 1, -kRate}, {2, 0, 1},     {2, 2, -1}};
  const Answer exact = {{1, 1, std::exp(-1.0)}};
  const Answer answer = ask({3, l, {}, {1, {{2, 0, 0}}, {1}, 1e-9}, exact, Values(3, 1)});
  EXPECT_TRUE(!answer.empty() || GetParam() != EngineKind::kDense);
}

// Two cells exchange at the rate 2^24, which is more than the recurrence can round away.
TEST(ChebyshevEngine, DeclinesDigitsThatItsRoundingTakes) {
  constexpr double kRate = 0x1p24;
  Trial trial(SparseMatrix::fromEntries(
      2, 2, {{0, 0, -kRate}, {0, 1, kRate}, {1, 0, kRate}, {1, 1, -kRate}}));
  const auto answer = [&](double tolerance) {
    return trial.ask(EngineKind::kChebyshev, {0.7, {{kRate + 2, -kRate}}, {1}, tolerance});
  };
  EXPECT_LE(distance(answer(1e-6).at(0), {1.2, 0.2}), 1e-6);
  EXPECT_TRUE(answer(1e-11).empty());
}

INSTANTIATE_TEST_SUITE_P(Engines, AtAnyScale,
                         testing::Values(EngineKind::kDense, EngineKind::kContour),
                         [](const auto& test) { return kEngineNames[indexOf(test.param)]; });

}  // namespace
}  // namespace exprb::test
