// The dense engine against exact values, and every other engine against the dense one.

#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <string>

#include "engines/trial.hpp"

namespace exprb::test {
namespace {

TEST(DenseEngine, GivesEveryPhiFunctionToRounding) {
  const std::vector<std::complex<double>> points = {0, -1e-9, -0.7, -30, -1e7, 9, {0, 25}, {-4, 3}};
  for (const std::complex<double> z : points) {
    for (int m = 0; m < static_cast<int>(kMaxForcingTerms); ++m) {
      const double step = m % 2 == 0 ? 0.5 : -2;
      Trial trial(multiplicationBy(z / step));
      Question question{step, std::vector<Values>(static_cast<std::size_t>(m)), {1e-3, 0.3, 1}};
      question.forcing.push_back({1 / step, 0});
      const Answer answer = trial.ask(EngineKind::kDense, question);
      const double size = std::abs(exactResponse(z, m, 1));
      for (std::size_t o = 0; o < question.thetas.size(); ++o) {
        const std::complex<double> exact = exactResponse(z, m, question.thetas[o]);
        EXPECT_LE(distance(answer.at(o), {exact.real(), exact.imag()}), 1e-12 * size)
            << "z = " << z << ", m = " << m << ", theta = " << question.thetas[o];
      }
    }
  }
}

// M^-1 L = [-1 1000; 0 -1] has no basis of eigenvectors.
TEST(DenseEngine, TakesAJordanBlockAndAMassMatrix) {
  Trial trial(SparseMatrix::fromEntries(2, 2, {{0, 0, -2}, {0, 1, 1999}, {1, 1, -4}}),
              SparseMatrix::fromEntries(2, 2, {{0, 0, 2}, {0, 1, 1}, {1, 1, 4}}));
  const Answer answer = trial.ask(EngineKind::kDense, {1, {{1, 4}}, {1}});
  EXPECT_LE(distance(answer.at(0), {1000 * (1 - 2 / std::exp(1)), 1 - 1 / std::exp(1)}), 1e-10);
}

// Large enough to keep its exponential from step to step.
TEST(DenseEngine, AnswersForOtherStepsWithTheSameJacobian) {
  constexpr Index kSize = 20;
  std::vector<SparseMatrix::Entry> entries;
  for (Index i = 0; i < kSize; ++i) entries.push_back({i, i, -std::pow(3.0, i) / 100});
  Trial trial(SparseMatrix::fromEntries(kSize, kSize, entries));
  for (const double step : {1.0, 1.7, 0.3, 0.01, 5.0, 4.0}) {
    const Answer answer = trial.ask(EngineKind::kDense, {step, {{}, {}, Values(kSize, 1)}, {0.6}});
    for (const auto& [i, j, rate] : entries) {
      const double exact = step * exactResponse(step * rate, 2, 0.6).real();
      EXPECT_NEAR(answer.at(0)[i], exact, 1e-13 * exact) << step << ", " << rate;
    }
  }
}

enum class Variant { kPlain, kBackwards, kUnevenWeights, kMass, kProductsOnly };
constexpr int kVariants = 5;

class EveryEngine : public testing::TestWithParam<EngineKind> {
 protected:
  // Two steps of two calls each.
  void runSeed(std::uint32_t seed, Family family, Variant variant) {
    Dice dice(seed);
    const std::size_t size = 1 + dice.below(40);
    const std::size_t reach = 1 + dice.below(5);
    const auto matrix = [&] {
      SparseMatrix l = randomMatrix(family, size, reach, dice);
      for (double& entry : l.value) entry *= variant == Variant::kBackwards ? -1 : 1;
      return l;
    };
    Trial trial(matrix(),
                variant == Variant::kMass ? std::optional(randomMass(size, dice)) : std::nullopt);
    if (variant == Variant::kProductsOnly) trial.hideEntries();
    Values weights(size, 1.0);
    for (double& weight : weights)
      weight = variant == Variant::kUnevenWeights ? dice.powerOfTen(0, 5) : 1e4;
    trial.setWeights(weights);
    for (int call = 0; call < 4; ++call) {
      if (call == 2) trial.setMatrix(matrix());
      const Question question = trial.randomQuestion(dice, dice.between(2, 10),
                                                     variant == Variant::kBackwards ? -0.7 : 0.7);
      const Answer answer = trial.ask(GetParam(), question);
      ++asked_;
      if (answer.empty()) continue;
      ++answered_;
      EXPECT_LE(trial.miss(question, answer, trial.ask(EngineKind::kDense, question)), 1)
          << "seed " << seed << ", family " << static_cast<int>(family) << ", variant "
          << static_cast<int>(variant) << ", call " << call;
    }
  }

  bool refuses(Variant variant) const {
    return (GetParam() == EngineKind::kChebyshev && variant == Variant::kMass) ||
           (GetParam() == EngineKind::kContour && variant == Variant::kProductsOnly);
  }

  int asked_ = 0;
  int answered_ = 0;
};

TEST_P(EveryEngine, MeetsTheToleranceOrSaysSo) {
  // --gtest_shuffle --gtest_repeat=N tries other seeds.
  const int shuffle = GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 0;
  auto seed = static_cast<std::uint32_t>(1000 * shuffle);
  for (int family = 0; family < kFamilies; ++family) {
    asked_ = answered_ = 0;
    for (int i = 0; i < 4 * kVariants; ++i) {
      const auto variant = static_cast<Variant>(i % kVariants);
      if (!refuses(variant)) runSeed(++seed, static_cast<Family>(family), variant);
    }
    EXPECT_GE(10 * answered_, 9 * asked_) << "family " << family;
  }
}

INSTANTIATE_TEST_SUITE_P(Engines, EveryEngine,
                         testing::Values(EngineKind::kShiftInvert, EngineKind::kContour,
                                         EngineKind::kChebyshev, EngineKind::kArnoldi),
                         [](const auto& test) {
                           const std::string name = kEngineNames[indexOf(test.param)];
                           return name.substr(0, name.find('-'));
                         });

}  // namespace
}  // namespace exprb::test
