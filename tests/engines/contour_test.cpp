#include <gtest/gtest.h>

#include <cmath>
#include <complex>

#include "engines/spectra.hpp"
#include "engines/trial.hpp"
#include "phi/contour/contour_engine.hpp"

namespace exprb::test {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

class ContourLanes : public testing::TestWithParam<std::size_t> {
 protected:
  void SetUp() override {
    if (GetParam() > widestLanes()) GTEST_SKIP() << "this processor has no such registers";
  }
};

// Each band sweep and the sparse one, with kept factors and in blocks, and at sizes that end
// anywhere in a tile.
TEST_P(ContourLanes, AnswerForEveryBandwidth) {
  Dice dice(1);
  std::size_t size = 0;
  for (const std::size_t reach : {1U, 1U, 1U, 2U, 3U, 4U, 5U, 11U, 24U}) {
    for (const bool with_mass : {false, true}) {
      size += 1 + size / 6;
      SparseMatrix l = randomMatrix(Family::kNonNormal, size, reach, dice);
      for (double& entry : l.value) entry /= 8;
      Trial trial(l, with_mass ? std::optional(randomMass(size, dice)) : std::nullopt);
      ContourEngine keeping(trial.space(), trial.system(), trial.counters().shifted, {GetParam()});
      ContourEngine in_blocks(trial.space(), trial.system(), trial.counters().shifted,
                              {GetParam(), 0, 0});
      for (const double digits : {3, 8, 4}) {
        const Question question = trial.randomQuestion(dice, digits, 0.5);
        const Answer exact = trial.ask(EngineKind::kDense, question);
        for (ContourEngine* engine : {&keeping, &in_blocks}) {
          const Answer answer = trial.ask(*engine, question);
          ASSERT_FALSE(answer.empty()) << "size " << size;
          EXPECT_LE(trial.miss(question, answer, exact), 1) << "size " << size;
        }
      }
    }
  }
}

TEST_P(ContourLanes, AnswerForAnyPatternAndNumbering) {
  Dice dice(2);
  for (int i = 0; i < 12; ++i) {
    const std::size_t size = 2 + dice.below(50);
    Trial trial(randomNetwork(size, static_cast<std::size_t>(i % 3) * size / 2, dice),
                i % 2 == 0 ? std::optional(randomMass(size, dice)) : std::nullopt);
    ContourEngine engine(trial.space(), trial.system(), trial.counters().shifted, {GetParam()});
    for (const double digits : {3, 8}) {
      const Question question = trial.randomQuestion(dice, digits, 0.5);
      const Answer answer = trial.ask(engine, question);
      ASSERT_FALSE(answer.empty()) << "matrix " << i;
      EXPECT_LE(trial.miss(question, answer, trial.ask(EngineKind::kDense, question)), 1) << i;
      trial.setMatrix(randomNetwork(size, 1, dice));
    }
  }
}

// With |step L| = 4e12, a pole added to the diagonal would keep three digits.
TEST_P(ContourLanes, KeepTheirDigitsOnAFineMesh) {
  constexpr std::size_t kSize = 3001;
  constexpr double kScale = 1e12;
  for (const Index other_end : {Index{0}, Index{kSize - 1}}) {
    // Closed ends or a ring, on both of which a constant stays one.
    SparseMatrix l = secondDifference(kSize, kScale);
    Entries ends = {{0, other_end, kScale}, {kSize - 1, Index{kSize - 1} - other_end, kScale}};
    l.forEach([&](Index i, Index j, Index at) { ends.push_back({i, j, l.value[at]}); });
    Trial trial(SparseMatrix::fromEntries(kSize, kSize, ends));
    ContourEngine engine(trial.space(), trial.system(), trial.counters().shifted, {GetParam()});
    const Answer answer =
        trial.ask(engine, {1, {Values(kSize, 1.0), Values(kSize, 2.0)}, {1}, 1e-10});
    EXPECT_LE(distance(answer.at(0), Values(kSize, 2.0)), 1e-10);
  }
}

INSTANTIATE_TEST_SUITE_P(Widths, ContourLanes, testing::Values(2, 4, 8),
                         testing::PrintToStringParamName());

class Contour : public testing::Test {
 protected:
  static bool answers(Trial& trial, double step = 1, double tolerance = 1e-3) {
    ContourEngine engine(trial.space(), trial.system(), trial.counters().shifted);
    const Values ones(trial.space().size(), 1.0);
    return !trial.ask(engine, {step, {ones}, {1}, tolerance}).empty();
  }
};

TEST_F(Contour, HandsOverWhatItsRulesDoNotCover) {
  Trial diffusion(secondDifference(20, 100));
  EXPECT_TRUE(answers(diffusion));
  EXPECT_FALSE(answers(diffusion, -1));
  EXPECT_FALSE(answers(diffusion, 1, 1e-30));
  EXPECT_FALSE(answers(diffusion, 1e-200, 1e-203));

  Trial waves(SparseMatrix::fromEntries(2, 2, {{0, 1, 100}, {1, 0, -100}}));
  EXPECT_TRUE(answers(waves, 0.1));
  EXPECT_TRUE(answers(waves, 1));
  EXPECT_FALSE(answers(waves, 10));

  Trial indefinite(secondDifference(2, 1e3),
                   SparseMatrix::fromEntries(2, 2, {{0, 0, 1}, {0, 1, 2}, {1, 0, 2}, {1, 1, 1}}));
  EXPECT_FALSE(answers(indefinite));
}

TEST_F(Contour, RefusesAPatternThatFillsIn) {
  Dice dice(4);
  Trial trial(randomNetwork(2000, 8000, dice));
  ContourEngine engine(trial.space(), trial.system(), trial.counters().shifted);
  EXPECT_EQ(engine.predictCost({1, 3, 6}, kInfinity), kInfinity);
  EXPECT_NE(engine.refusal(), nullptr);
}

TEST_F(Contour, ExpectsNoGainFromTheWidestRegistersBeyondTheCache) {
  const auto gain_on_tree = [](std::size_t size) {
    Dice dice(5);
    Trial trial(randomNetwork(size, 0, dice));
    const auto cost = [&](std::size_t lanes) {
      PoleSolver solver(trial.system(), {lanes});
      solver.analyse();
      return solver.costs().solve;
    };
    return cost(4) / cost(8);
  };
  EXPECT_GT(gain_on_tree(200), 1.5);
  EXPECT_LT(gain_on_tree(20000), 1.2);
}

// Gershgorin's discs of all these reach far beyond every rule.
struct Spectrum {
  const char* name;
  SparseMatrix (*make)(Dice&);
  double least_answered;
};

class ContourBeyondGershgorin : public testing::TestWithParam<Spectrum> {};

// --gtest_shuffle --gtest_repeat=N tries other seeds.
TEST_P(ContourBeyondGershgorin, MeetsTheToleranceOrDeclines) {
  constexpr int kMatrices = 60;
  constexpr int kCalls = 3;
  const int shuffle = GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 0;
  int answered = 0;
  for (int seed = 1000 * shuffle; seed < 1000 * shuffle + kMatrices; ++seed) {
    Dice dice(static_cast<std::uint32_t>(seed));
    SparseMatrix l = GetParam().make(dice);
    // The dense engine gives the reference in even units, and the contour works in uneven ones.
    Trial reference(l);
    Values units(l.rows(), 1.0);
    for (double& unit : units) unit = seed % 3 == 0 ? dice.powerOfTen(-6, 6) : 1;
    l.forEach([&](Index i, Index j, Index at) { l.value[at] *= units[j] / units[i]; });
    Trial trial(l);
    trial.setWeights(units);
    for (int call = 0; call < kCalls; ++call) {
      const Question question = reference.randomQuestion(dice, dice.between(2, 7), 1);
      Question in_units = question;
      for (Values& term : in_units.forcing) {
        for (std::size_t i = 0; i < term.size(); ++i) term[i] /= units[i];
      }
      Answer answer = trial.ask(EngineKind::kContour, in_units);
      if (answer.empty()) continue;
      ++answered;
      for (Values& x : answer) {
        for (std::size_t i = 0; i < x.size(); ++i) x[i] *= units[i];
      }
      EXPECT_LE(reference.miss(question, answer, reference.ask(EngineKind::kDense, question)), 1)
          << "seed " << seed << ", call " << call;
    }
  }
  EXPECT_GE(answered, GetParam().least_answered * kMatrices * kCalls);
}

INSTANTIATE_TEST_SUITE_P(Kinds, ContourBeyondGershgorin,
                         testing::Values(Spectrum{"KuramotoSivashinsky", kuramotoSivashinsky, 0.9},
                                         Spectrum{"CahnHilliard", cahnHilliard, 0.9},
                                         Spectrum{"Kinetics", massActionKinetics, 0.9},
                                         Spectrum{"ExcitableTree", excitableTree, 0.9},
                                         Spectrum{"HiddenMode", withCoveredMode, 0.9}),
                         [](const auto& test) { return test.param.name; });

// The mode holds much of the answer, and no rule resolves it. Fast decays rule out substeps.
TEST_F(Contour, DeclinesAHiddenModeThatGrowsOrTurnsFast) {
  Dice dice(8);
  for (int i = 0; i < 100; ++i) {
    const std::complex<double> growing(dice.between(14, 30), i % 4 == 0 ? 0 : dice.between(0, 99));
    const std::complex<double> turning(-dice.powerOfTen(-2, 0), dice.powerOfTen(1.6, 4));
    Trial trial(withHiddenMode(i % 2 == 0 ? growing : turning, dice));
    Question question{1, {Values(trial.space().size())}, {1}, 1e-8};
    for (double& entry : question.forcing[0]) entry = dice.between(-1, 1);
    EXPECT_TRUE(trial.ask(EngineKind::kContour, question).empty()) << i;
  }
}

// u_t = i u_xx + f, where f is one sine mode plus a little of another. Each mode just rotates.
TEST_F(Contour, AnswersForWavesWhileTheFastOnesAreWeak) {
  constexpr std::size_t kNodes = 255;
  std::vector<SparseMatrix::Entry> entries;
  const SparseMatrix second = secondDifference(kNodes, 1 << 14);
  second.forEach([&](Index i, Index j, Index at) {
    entries.insert(entries.end(),
                   {{2 * i, 2 * j + 1, -second.value[at]}, {2 * i + 1, 2 * j, second.value[at]}});
  });
  Trial trial(SparseMatrix::fromEntries(2 * kNodes, 2 * kNodes, entries));
  const auto miss = [&](int fast_mode, double share, double tolerance) -> std::optional<double> {
    Question question{1, {Values(2 * kNodes)}, {0.3, 1}, tolerance};
    Answer exact(2, Values(2 * kNodes));
    for (const auto& [mode, size] : {std::pair{1, 1.0}, {fast_mode, share}}) {
      const double angle = std::acos(-1.0) * mode / (kNodes + 1);
      const std::complex<double> rate(0, -std::pow(256 * std::sin(angle / 2), 2));
      for (std::size_t i = 0; i < kNodes; ++i) {
        const double f = size * std::sin(angle * static_cast<double>(i + 1));
        question.forcing[0][2 * i] += f;
        for (std::size_t o = 0; o < 2; ++o) {
          const std::complex<double> x = f * (std::exp(rate * question.thetas[o]) - 1.0) / rate;
          exact[o][2 * i] += x.real();
          exact[o][2 * i + 1] += x.imag();
        }
      }
    }
    const Answer answer = trial.ask(EngineKind::kContour, question);
    return answer.empty() ? std::nullopt : std::optional(trial.miss(question, answer, exact));
  };
  for (const int fast_mode : {2, 3, 5, 40, 255}) {
    EXPECT_LE(miss(fast_mode, 1e-4, 1e-4).value_or(kInfinity), 1) << fast_mode;
    // From some tolerance on the fast mode matters, and the engine must decline if it cannot
    // resolve it.
    int digits = 2;
    for (; digits < 12; ++digits) {
      const std::optional<double> error = miss(fast_mode, 1e-3, std::pow(0.1, digits));
      if (!error) break;
      EXPECT_LE(*error, 1) << fast_mode << ", " << digits;
    }
    EXPECT_GT(digits, 4) << fast_mode;
  }
  EXPECT_LE(miss(5, 1, 1e-4).value_or(kInfinity), 1) << "by substeps";
  EXPECT_FALSE(miss(40, 1, 1e-4).has_value());
}

// One eigenvalue at a time, all over the regions of the rules, with every single term, and with
// tolerances on both sides of what each rule can do.
TEST_F(Contour, BoundsItsErrorForEveryEigenvalue) {
  Dice dice(3);
  int answered = 0;
  constexpr int kTrials = 1500;
  for (int i = 0; i < kTrials; ++i) {
    const double real =
        i % 3 == 0 ? -dice.powerOfTen(-2, 5) : dice.between(-1, 1) * (i % 3 == 1 ? 1 : 8);
    const double imaginary = i % 4 == 0 ? 0 : dice.powerOfTen(-1, 1.3);
    Trial trial(multiplicationBy({real, imaginary}));
    const auto m = static_cast<int>(dice.below(kMaxForcingTerms));
    Question question{1, std::vector<Values>(static_cast<std::size_t>(m)), {dice.between(0.2, 1)}};
    question.forcing.push_back({1, 0});
    question.tolerance = dice.powerOfTen(-13, -3) / std::hypot(1, real, imaginary);
    const Answer answer = trial.ask(EngineKind::kContour, question);
    if (answer.empty()) continue;
    ++answered;
    const std::complex<double> exact = exactResponse({real, imaginary}, m, question.thetas[0]);
    EXPECT_LE(trial.miss(question, answer, {{exact.real(), exact.imag()}}), 1)
        << real << " + " << imaginary << "i, m = " << m << ", tolerance " << question.tolerance;
  }
  EXPECT_GT(answered, kTrials / 2);
  EXPECT_LT(answered, kTrials);
}

TEST_F(Contour, FactorisesOnceForTheCallsOfAStep) {
  Trial trial(secondDifference(30, 1e4));
  ContourEngine engine(trial.space(), trial.system(), trial.counters().shifted);
  const Question question{0.1, {Values(30, 1.0)}, {0.25, 1}, 1e-6};
  for (int call = 0; call < 3; ++call) ASSERT_FALSE(trial.ask(engine, question).empty());
  EXPECT_EQ(trial.counters().shifted.setups, 1);
  EXPECT_EQ(trial.counters().shifted.solves, 3);
}

TEST_F(Contour, StopsTryingOnePackWhereItKeepsFailing) {
  constexpr long kSteps = 10;
  Trial trial(secondDifference(30, 100));
  for (long step = 0; step < kSteps; ++step) {
    trial.nextStep();
    ASSERT_FALSE(trial.ask(EngineKind::kContour, {1, {Values(30, 1.0)}, {1}, 1e-9}).empty());
  }
  EXPECT_LT(trial.counters().shifted.solves, 3 * kSteps / 2);
}

// The enclosure is too wide to prove anything, but it does show that no mode turns fast.
TEST_F(Contour, NeedsOnePackForFourDigitsIfAllModesAreNearlyReal) {
  Trial trial(SparseMatrix::fromEntries(2, 2, {{0, 0, -20}, {0, 1, 40}, {1, 0, 40}, {1, 1, -90}}));
  ASSERT_FALSE(trial.ask(EngineKind::kContour, {1, {{0, 100}}, {1}, 1e-3}).empty());
  EXPECT_EQ(trial.counters().shifted.solves, 1);
}

// A network with so much fill that its factors cost more than new weights.
class ContourWithDearFactors : public testing::Test {
 protected:
  Question questionFor(double step) const { return {step, {forcing_, forcing_}, {0.375, 1}, 1e-6}; }

  Dice dice_{9};
  SparseMatrix l_ = randomNetwork(90, 900, dice_);
  Values forcing_ = Values(90, 0.1);
};

TEST_F(ContourWithDearFactors, KeepsThemWhileTheStepChangesLittle) {
  forcing_[0] = 100;
  Trial trial(l_);
  for (const double step : {1.0, 1.1, 0.9, 1.2, 2.0, 2.2}) {
    trial.nextStep();
    const Answer answer = trial.ask(EngineKind::kContour, questionFor(step));
    EXPECT_LE(
        trial.miss(questionFor(step), answer, trial.ask(EngineKind::kDense, questionFor(step))), 1);
  }
  // Two packs for each of the two ranges of steps.
  EXPECT_LE(trial.counters().shifted.setups, 4);
}

TEST_F(ContourWithDearFactors, OutputChangesNeitherTheBitsNorTheWorkOfLaterSteps) {
  const auto run = [&](bool with_output) {
    Trial trial(l_);
    ContourEngine engine(trial.space(), trial.system(), trial.counters().shifted);
    std::vector<std::pair<Answer, double>> steps;
    for (const double step : {1.0, 1.1, 0.9, 1.2}) {
      trial.nextStep();
      const double before = engine.countedWork();
      const Answer answer = trial.ask(engine, questionFor(step));
      steps.emplace_back(answer, std::round(engine.countedWork() - before));
      const Question output{step, {forcing_}, {0.01, 0.26}, 1e-11, true};
      EXPECT_TRUE(!with_output || !trial.ask(engine, output).empty());
    }
    return steps;
  };
  EXPECT_EQ(run(true), run(false));
}

}  // namespace
}  // namespace exprb::test
