// Restarts at roots, pulses, narrow ranges of y and fast starts, in implicit and explicit programs.
// The first member of each family has round numbers, and the others are drawn.

#include <cmath>
#include <limits>

#include "arkode/both_ways.hpp"
#include "support/draws.hpp"

namespace exprb::test {
namespace {

class Events : public testing::TestWithParam<Part> {
 protected:
  static constexpr std::uint32_t kMembers = 24;
};

INSTANTIATE_TEST_SUITE_P(, Events, testing::Values(Part::kImplicit, Part::kExplicit),
                         [](const auto& info) {
                           return info.param == Part::kImplicit ? "Implicit" : "Explicit";
                         });

// A ball falls for one unit of time. A flight that starts at the speed v then lasts v.
TEST_P(Events, NoBounceIsLostHoweverShortTheFlight) {
  for (std::uint32_t member = 0; member < kMembers; ++member) {
    Draws draws(member);
    const double restitution = member == 0 ? 0.4 : draws.between(0.05, 0.8);
    const double relative = member == 0 ? 1e-4 : draws.powerOfTen(-9, -3);
    const double t_out = member == 0 ? 100 : draws.powerOfTen(1.1, 5);
    // Some programs put the ball on the floor, and others watch or sort out the direction.
    const bool is_put_on_floor = member % 3 == 0;
    ArkProgram ball(
        On::kExprb,
        [](double, const double* y, double* out) {
          out[0] = y[1];
          out[1] = -2;
        },
        {1, 0}, GetParam());
    ARKStepSStolerances(ball, relative, 1e-12);
    ball.setRoot([](double, const double* y) { return y[0]; }, member % 3 == 1 ? -1 : 0);
    double* y = dataOf(ball.y);
    double expected = 1;
    for (double flight = 2; flight > 1e-8;) {
      ASSERT_TRUE(ball.evolveToRoot(t_out)) << "member " << member << ", flight " << flight;
      if (y[1] > 0 && member % 3 == 2) continue;
      ASSERT_NEAR(ball.t, expected, 1e-4 * flight + 1e-10) << "member " << member;
      if (is_put_on_floor) y[0] = 0;
      y[1] *= -restitution;
      flight = y[1];
      expected = ball.t + flight;
      ARKStepReset(ball, ball.t, ball.y);
    }
  }
}

// With strong drag, the flight is a tiny hump on a straight line: h = 2 (1 - e^(-r t)) / r - t.
TEST_P(Events, AShortHopOnASteadyFallIsFound) {
  const double rate = 3e7;
  ArkProgram ball(
      On::kExprb,
      [&](double, const double* y, double* out) {
        out[0] = y[1];
        out[1] = -rate * (y[1] + 1);
      },
      {0, 1}, GetParam());
  ARKStepSStolerances(ball, 1e-6, 1e-12);
  ARKStepSetInitStep(ball, 1);
  ball.setRoot([](double, const double* y) { return y[0]; });
  ASSERT_TRUE(ball.evolveToRoot(10));
  EXPECT_NEAR(rate * ball.t, 1.593624, 1e-4);
}

// T' = -(T - 253.15) / c(T), where the heat capacity c has a narrow peak of area 80. The time to
// reach T is the integral of c / (T - 253.15), here by the midpoint rule.
TEST_P(Events, ANarrowRangeThatARootMarksIsResolved) {
  for (std::uint32_t member = 0; member < kMembers; ++member) {
    Draws draws(member);
    const double width = member == 0 ? 0.05 : draws.powerOfTen(-2, 0);
    const double melting = member == 0 ? 273.15 : draws.between(265, 285);
    const double relative = member == 0 ? 1e-6 : draws.powerOfTen(-8, -6);
    const auto capacity = [&](double y) {
      return 1 + 80 / (width * std::sqrt(M_PI)) * std::exp(-std::pow((y - melting) / width, 2));
    };
    const auto time_at = [&](double end) {
      constexpr int kPieces = 100000;
      const double piece = (293.15 - end) / kPieces;
      double time = 0;
      for (int i = 0; i < kPieces; ++i) {
        const double y = end + (i + 0.5) * piece;
        time += piece * capacity(y) / (y - 253.15);
      }
      return time;
    };
    ArkProgram water(
        On::kExprb,
        [&](double, const double* y, double* out) { out[0] = (253.15 - y[0]) / capacity(y[0]); },
        {293.15}, GetParam());
    ARKStepSStolerances(water, relative, 1e-9);
    water.setRoot([&](double, const double* y) { return y[0] - melting; });
    const double end = melting - 0.42 * width;
    const double t_out = time_at(end);
    ASSERT_TRUE(water.evolveToRoot(t_out)) << "member " << member;
    EXPECT_NEAR(water.t, time_at(melting), 0.03) << "member " << member;
    EXPECT_NEAR(water.evolve(t_out), end, 10 * relative * end) << "member " << member;
  }
}

// The same without a root, and with a peak that is wide enough to be found.
TEST_P(Events, ALatentHeatIsFoundAtLooseTolerances) {
  for (std::uint32_t member = 0; member < 4 * kMembers; ++member) {
    Draws draws(member);
    const double width = draws.between(0.35, 1);
    const double melting = draws.between(269, 281);
    const double relative = draws.powerOfTen(-5, -4);
    ArkProgram water(
        On::kExprb,
        [&](double, const double* y, double* out) {
          const double peak = 30 / width * std::exp(-std::pow((y[0] - melting) / width, 2));
          out[0] = (253.15 - y[0]) / (1 + peak);
        },
        {293.15}, GetParam());
    ARKStepSStolerances(water, relative, relative);
    // To first order in the width, the peak delays the decay by its area over the distance to go.
    const double delay = 30 * std::sqrt(M_PI) / (melting - 253.15);
    // A tolerance at the peak grows by the peak's height. To miss the peak costs 9 degrees.
    const double allowed = 0.1 + 30 / width * relative * melting;
    EXPECT_NEAR(water.evolve(delay + std::log(4)), 263.15, allowed) << "member " << member;
  }
}

TEST_P(Events, APulseThatARootInTimeMarksIsResolved) {
  ArkProgram tank(
      On::kExprb,
      [](double t, const double*, double* out) { out[0] = std::exp(-std::pow(1e3 * (t - 7), 2)); },
      {0}, GetParam());
  ARKStepSStolerances(tank, 1e-6, 1e-9);
  tank.setRoot([](double t, const double*) { return t - 7; });
  ASSERT_TRUE(tank.evolveToRoot(10));
  EXPECT_NEAR(tank.evolve(10), 1e-3 * std::sqrt(M_PI), 1e-7);
}

TEST_P(Events, ARootFunctionNeedNotBeDefinedBeyondTout) {
  ArkProgram program(
      On::kExprb, [](double, const double*, double* out) { out[0] = 1; }, {0}, GetParam());
  program.setRoot([](double t, const double*) { return std::sqrt(1 - t) + 1; });
  EXPECT_NEAR(program.evolve(1), 1, 1e-12);
}

TEST_P(Events, APulseIsSeenByAChainOfInvertersAtRest) {
  const auto inverters = [](double t, const double* y, double* out) {
    const auto square = [](double x) { return x > 0 ? x * x : 0; };
    for (int i = 0; i < 10; ++i) {
      const double u = i > 0 ? y[i - 1] : 2.5 + 2.5 * std::tanh(t - 8) * std::tanh(20 - t);
      out[i] = 5 - y[i] - 100 * (square(u - 1) - square(u - y[i] - 1));
    }
  };
  Values start(10, 5);
  for (std::size_t i = 1; i < 10; i += 2) start[i] = 6.247e-3;
  ArkProgram chain(On::kExprb, inverters, start, GetParam());
  ARKStepSStolerances(chain, 2e-5, 1e-8);
  EXPECT_NEAR(chain.evolve(20.5), 0.072933, 1e-4);
}

// y' = 1 - y + a pulse (1 - s^2)^2 on |s| < 1, and z' = y - 1. So y + z gains the pulse's area.
TEST_P(Events, APulseBeforeToutIsSeenFromRest) {
  for (std::uint32_t member = 0; member < kMembers; ++member) {
    Draws draws(member);
    const double t_out = draws.powerOfTen(-1, 3);
    const double half_width = t_out * draws.between(0.04, 0.1);
    const double middle = t_out * draws.between(0.1, 0.9);
    ArkProgram program(
        On::kExprb,
        [&](double t, const double* y, double* out) {
          const double s = (t - middle) / half_width;
          out[0] = 1 - y[0] + std::pow(std::max(1 - s * s, 0.0), 2) / half_width;
          out[1] = y[0] - 1;
        },
        {1, 0}, GetParam());
    ARKStepSStolerances(program, 1e-6, 1e-6);
    program.evolve(t_out);
    EXPECT_NEAR(dataOf(program.y)[0] + dataOf(program.y)[1], 1 + 16.0 / 15, 1e-3) << member;
  }
}

// A' = -2e7 A^2 halves A in 5e-8, which from t = 1e9 on is below the rounding of t.
TEST_P(Events, AFastStartWorksHoweverLateItIs) {
  for (const double t0 : {1e6, 1e9, -1e12}) {
    ArkProgram program(
        On::kExprb,
        [](double, const double* y, double* out) {
          out[0] = -2e7 * y[0] * y[0];
          out[1] = 1e7 * y[0] * y[0];
        },
        {1, 0}, GetParam(), t0);
    ARKStepSStolerances(program, 1e-6, 1e-12);
    for (const double span : {0.125, 1.0, 128.0}) {
      const double exact = 1 / (1 + 2e7 * span);
      // Times that are two roundings apart count as equal.
      const double in_time = 2 * std::numeric_limits<double>::epsilon() * std::abs(t0) / span;
      EXPECT_NEAR(program.evolve(t0 + span), exact, (1e-4 + in_time) * exact + 1e-11) << t0;
      EXPECT_NEAR(dataOf(program.y)[1], (1 - exact) / 2, 1e-6) << t0;
    }
  }
}

}  // namespace
}  // namespace exprb::test
