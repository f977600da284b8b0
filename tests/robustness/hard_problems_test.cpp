// Equations of kinds that have broken other integrators, on every route.

#include <gtest/gtest.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "robustness/problems.hpp"
#include "robustness/solver.hpp"

namespace exprb::test {
namespace {

double sineArch(double x) { return std::sin(M_PI * x); }

double sumOf(N_Vector y) {
  const Values values = valuesOf(y);
  return std::accumulate(values.begin(), values.end(), 0.0);
}

TEST(HardProblem, DataThatDoNotMatchTheInitialState) {
  for (const Route& route : routes()) {
    SCOPED_TRACE(route.name());
    Solver run(rodModel(
                   30, [](double) { return 0.0; }, 1),
               route, 1e-7);
    for (const double t : {1e-5, 1e-3, 0.1, 1.0}) {
      EXPECT_EQ(run.evolve(t), ARK_SUCCESS) << run.message();
      EXPECT_LT(run.error(), 1e-6) << t;
    }
    EXPECT_LT(run.steps(), 100);
  }
}

TEST(HardProblem, StiffForcing) {
  const Model model = scalarModel(
      -1e6, [](double t) { return 1e6 * std::sin(t) + std::cos(t); },
      [](double t) { return std::sin(t); });
  for (const Route& route : routes()) {
    for (const double tolerance : {1e-3, 1e-5, 1e-8, 1e-10}) {
      SCOPED_TRACE(testing::Message() << route.name() << ", tolerance " << tolerance);
      Solver run(model, route, tolerance);
      for (const double t : {0.7, 3.0}) {
        EXPECT_EQ(run.evolve(t), ARK_SUCCESS) << run.message();
        EXPECT_LT(run.error(), 5 * tolerance) << t;
      }
    }
  }
}

TEST(HardProblem, NoTimeDerivativeCostsNoTableItsOrder) {
  const Model model = scalarModel(
      -1, [](double t) { return std::cos(t); },
      [](double t) { return (std::cos(t) + std::sin(t)) / 2; });
  const std::pair<const char*, int> tables[] = {
      {"euler", 2},   {"cm3", 3},      {"exprb32", 3},   {"exprb42", 4},   {"exprb42n", 4},
      {"exprb43", 4}, {"pexprb43", 4}, {"exprb53s3", 5}, {"exprb54s4", 5}, {"exprb6", 6}};
  for (const Route& route : routes()) {
    for (const auto& [table, order] : tables) {
      const auto error = [&, name = table](double step) {
        Solver run(model, route, 1e-13);
        ExpRBStepSetTableName(run, name);
        run.setFixedStep(step);
        EXPECT_EQ(run.evolve(4), ARK_SUCCESS) << run.message();
        return run.error();
      };
      const double step = order < 5 ? 0.25 : 1;
      EXPECT_GT(std::log2(error(step) / error(step / 2)), order - 0.3)
          << route.name() << ", " << table;
    }
  }
}

TEST(HardProblem, JacobianWithoutTheReaction) {
  Model model = heatModel();
  model.reaction_jacobian = [](const double*, double* out) { *out = 0; };
  for (const Route& route : routes()) {
    for (const double tolerance : {1e-4, 1e-9}) {
      Solver run(model, route, tolerance);
      EXPECT_EQ(run.evolve(1), ARK_SUCCESS) << route.name() << run.message();
      EXPECT_LT(run.error(), 5 * tolerance) << route.name();
    }
  }
}

TEST(HardProblem, EigenvectorThatEndsAKrylovSpaceAtOnce) {
  for (const Route& route : routes()) {
    Solver run(rodModel(30, sineArch), route, 1e-14);
    run.setMaxSteps(300);
    EXPECT_EQ(run.evolve(0.3), ARK_SUCCESS) << route.name() << run.message();
    EXPECT_LT(run.error(), 1e-13) << route.name();
  }
}

TEST(HardProblem, AllenCahnAtRest) {
  for (const double level : {0.0, 1.0}) {
    Model model = rodModel(
        31, [=](double) { return level; }, level);
    model.reaction = [](const double* u, double* out) { *out = *u - *u * *u * *u; };
    model.reaction_jacobian = [](const double* u, double* out) { *out = 1 - 3 * *u * *u; };
    for (const Route& route : routes()) {
      Solver run(model, route, 1e-8);
      EXPECT_EQ(run.evolve(10), ARK_SUCCESS) << route.name() << run.message();
      EXPECT_EQ(run.error(), 0) << route.name();
    }
  }
}

TEST(HardProblem, SingularJacobian) {
  for (const Route& route : routes()) {
    SCOPED_TRACE(route.name());
    Solver line(scalarModel(
                    0, [](double) { return 1.0; }, [](double t) { return t; }),
                route, 1e-8);
    EXPECT_EQ(line.evolve(7), ARK_SUCCESS) << line.message();
    EXPECT_LT(line.error(), 1e-8);

    Solver rod(insulatedRodModel(20, [](double x) { return x * x; }), route, 1e-8);
    const double mass = sumOf(rod.y);
    for (const double t : {0.05, 20.0}) {
      EXPECT_EQ(rod.evolve(t), ARK_SUCCESS) << rod.message();
      EXPECT_LT(rod.error(), 5e-8) << t;
      EXPECT_NEAR(sumOf(rod.y) / mass, 1, 5e-8) << t;
    }
  }
}

// The automatic choice has other engines. A forced one fails, and keeps the initial state.
TEST(HardProblem, KrylovSpaceTooSmallForAFixedStep) {
  const Model model = rodModel(
      1000, [](double x) { return x < 0.3 ? 1.0 : x; }, 0.5);
  const std::pair<const char*, int> outcomes[] = {
      {"auto", ARK_SUCCESS}, {"shift-invert", ARK_CONV_FAILURE}, {"arnoldi", ARK_CONV_FAILURE}};
  for (const Front front : {Front::kIbvp, Front::kDropIn}) {
    for (const auto& [engine, code] : outcomes) {
      Solver run(model, {front, engine}, 1e-6);
      ExpRBStepSetMaxKrylovDim(run, 2);
      run.setFixedStep(1);
      EXPECT_EQ(run.evolve(1), code) << engine;
      EXPECT_EQ(run.t, code == ARK_SUCCESS ? 1 : 0) << engine;
      EXPECT_LT(run.error(), 5e-6) << engine;
    }
  }
}

// One step of y' = z y + t^(l-1) / (l-1)! from 0 to 1 gives phi_l(z). So short a series is exact.
TEST(HardProblem, PhiFunctionsOfTinyArguments) {
  for (const char* engine : allEngines()) {
    for (int l = 1; l <= 8; ++l) {
      for (const double z : {0.0, 1e-16, -1e-16, 1e-8, -1e-8, 1e-3, -1e-3, 0.1, -0.1, 1.0, -1.0}) {
        long double phi = 0;
        for (int i = 25; i >= 0; --i) phi = phi * z + 1 / std::tgamma(i + l + 1.0L);
        const auto power = [l](double t) { return std::pow(t, l - 1) / std::tgamma(l); };
        Solver run(scalarModel(z, power, [](double) { return 0.0; }), {Front::kOde, engine}, 1);
        run.setTolerances(1e-15, 1e-15 * static_cast<double>(phi));
        ExpRBStepSetCorrectionOrder(run, std::max(l - 1, 1));
        run.setFixedStep(1);
        EXPECT_EQ(run.evolve(1), ARK_SUCCESS) << engine << run.message();
        EXPECT_NEAR(run.value() / static_cast<double>(phi), 1, 1e-14)
            << engine << ", l = " << l << ", z = " << z;
      }
    }
  }
}

TEST(HardProblem, TinySteps) {
  for (const Route& route : routes()) {
    Solver run(heatModel(), route, 1e-12);
    run.setFixedStep(1e-12);
    EXPECT_EQ(run.evolve(1e-11), ARK_SUCCESS) << route.name() << run.message();
    EXPECT_LT(run.error(), 2e-15) << route.name();
  }
}

TEST(HardProblem, RobertsonToTheEnd) {
  for (const Route& route : routes(stiffEngines())) {
    SCOPED_TRACE(route.name());
    Solver run(robertsonModel(), route, 1);
    run.setTolerances(1e-9, 1e-14);
    EXPECT_EQ(run.evolve(1e11), ARK_SUCCESS) << run.message();
    EXPECT_NEAR(run.value(0), 2.08334e-8, 1e-12);
    EXPECT_NEAR(sumOf(run.y), 1, 1e-8);
    EXPECT_LT(run.steps(), 3000);
  }
}

TEST(HardProblem, WithoutASolutionEndsSoonOnAGoodState) {
  Model pole = scalarModel(0, {}, [](double t) { return 1 / (1 - t); });
  pole.reaction = [](const double* u, double* out) { *out = *u * *u; };
  pole.reaction_jacobian = [](const double* u, double* out) { *out = 2 * *u; };
  const Model overflow = scalarModel(1e300, {}, [](double t) { return std::exp(1e300 * t); });
  const Model undefined = scalarModel(
      0, [](double t) { return t > 0.5 ? NAN : 1.0; }, [](double t) { return t; });
  for (const Route& route : routes()) {
    SCOPED_TRACE(route.name());
    Solver first(overflow, route, 1e-6);
    EXPECT_LT(first.evolve(1), 0);
    EXPECT_NEAR(std::log(first.value()), 1e300 * first.t, 1e-3);

    Solver second(pole, route, 1e-6);
    EXPECT_LT(second.evolve(2), 0);
    EXPECT_NEAR(second.t + 1 / second.value(), 1, 1e-5);
    EXPECT_GT(second.value(), 1e6);

    Solver third(undefined, route, 1e-6);
    EXPECT_LT(third.evolve(1), 0);
    EXPECT_NEAR(third.t, 0.5, 1e-3);
    EXPECT_LT(third.error(), 1e-6);
    EXPECT_LT(std::max({first.steps(), second.steps(), third.steps()}), 1000);
  }
}

// Fisher-KPP: ahead of the front, errors far below atol grow by e^30.
void expectFrontInPlace(Model model) {
  for (Triplets::Entry& entry : model.a0.entries) entry.value *= 1e-3;
  model.reaction = [](const double* u, double* out) { *out = 10 * *u * (1 - *u); };
  model.reaction_jacobian = [](const double* u, double* out) { *out = 10 - 20 * *u; };
  const auto solve = [&](const Route& route, double relative, double absolute) {
    Solver run(model, route, 1);
    run.setTolerances(relative, absolute);
    EXPECT_EQ(run.evolve(3), ARK_SUCCESS) << route.name() << run.message();
    return valuesOf(run.y);
  };
  const Values reference = solve({Front::kArkode}, 1e-7, 1e-14);
  for (const char* engine : allEngines()) {
    EXPECT_LT(distance(solve({Front::kDropIn, engine}, 1e-5, 1e-9), reference), 1e-4) << engine;
  }
}

TEST(HardProblem, FrontIntoAnUnstableState) {
  expectFrontInPlace(insulatedRodModel(100, [](double x) { return x < 0.1 ? 1.0 : 0.0; }));
}

TEST(HardProblem, FrontIntoAnUnstableStateOnAStrip) {
  constexpr std::size_t kLength = 60;
  constexpr std::size_t kWidth = 3;
  Model model;
  model.a0 = {kLength * kWidth, kLength * kWidth, {}};
  const auto link = [&](std::size_t i, std::size_t j) {
    constexpr double kWeight = kLength * kLength;
    auto& entries = model.a0.entries;
    entries.insert(entries.end(),
                   {{i, j, kWeight}, {j, i, kWeight}, {i, i, -kWeight}, {j, j, -kWeight}});
  };
  for (std::size_t i = 0; i < kLength * kWidth; ++i) {
    if (i % kWidth > 0) link(i, i - 1);
    if (i >= kWidth) link(i, i - kWidth);
  }
  model.exact = [](double) {
    Values u(kLength * kWidth);
    u[0] = u[kWidth] = 1;
    return u;
  };
  expectFrontInPlace(model);
}

// Reverses the entries of each row or column.
void unsort(SUNMatrix matrix) {
  const sunindextype* start = SM_INDEXPTRS_S(matrix);
  for (sunindextype i = 0; i < SM_NP_S(matrix); ++i) {
    std::reverse(SM_INDEXVALS_S(matrix) + start[i], SM_INDEXVALS_S(matrix) + start[i + 1]);
    std::reverse(SM_DATA_S(matrix) + start[i], SM_DATA_S(matrix) + start[i + 1]);
  }
}

void assignUntidily(Triplets triplets, SUNMatrix matrix) {
  auto& entries = triplets.entries;
  const auto is_zero = [](const Triplets::Entry& entry) { return entry.value == 0; };
  entries.erase(std::remove_if(entries.begin(), entries.end(), is_zero), entries.end());
  assign(triplets, matrix);
  unsort(matrix);
}

// The first row has no diagonal entry, and the others gain and lose entries as y0 changes sign.
Model switchingModel() {
  Model model;
  model.a0 = {3, 3, {{0, 1, 1}, {1, 0, -4}, {1, 1, -0.1}, {2, 2, -300}}};
  model.species = 3;
  model.reaction = [](const double* y, double* out) {
    out[0] = 0;
    out[1] = y[0] > 0 ? 0 : -y[0] * y[0] * y[0] * y[2];
    out[2] = y[0] > 0 ? 300 * y[0] * y[0] * y[0] : 0;
  };
  model.reaction_jacobian = [](const double* y, double* block) {
    block[3] = y[0] > 0 ? 0 : -3 * y[0] * y[0] * y[2];
    block[5] = y[0] > 0 ? 0 : -y[0] * y[0] * y[0];
    block[6] = y[0] > 0 ? 900 * y[0] * y[0] : 0;
  };
  model.exact = [](double) { return Values{1, 0, 1}; };
  return model;
}

TEST(HardProblem, UntidyJacobianWhosePatternChanges) {
  for (Route route : routes()) {
    if (route.front == Front::kIbvp || route.algebra != Algebra::kExact) continue;
    for (const Format format : {Format::kCsc, Format::kCsr}) {
      route.format = format;
      Solver tidy(switchingModel(), route, 1e-7);
      Solver untidy(switchingModel(), route, 1e-7);
      untidy.write_jacobian = assignUntidily;
      EXPECT_EQ(tidy.evolve(6), ARK_SUCCESS) << route.name() << tidy.message();
      EXPECT_EQ(untidy.evolve(6), ARK_SUCCESS) << route.name() << untidy.message();
      EXPECT_LT(distance(valuesOf(tidy.y), valuesOf(untidy.y)), 1e-6) << route.name();
      EXPECT_LT(untidy.steps(), 1.2 * static_cast<double>(tidy.steps())) << route.name();
    }
  }
}

TEST(HardProblem, UntidyOperator) {
  const Triplets rotation{3, 3, {{0, 1, 1}, {1, 0, -1}, {2, 0, 50}, {2, 1, 1}, {2, 2, -50}}};
  for (const char* engine : allEngines()) {
    for (const Format format : {Format::kCsc, Format::kCsr}) {
      const TestMatrix a0(rotation, format);
      unsort(a0);
      const TestVector y({0, 1, 0});
      double t = 0;
      void* mem = ExpRBStepCreateIBVP(a0, t, y, context());
      ExpRBStepSetEngine(mem, engine);
      ExpRBStepSStolerances(mem, 1e-9, 1e-9);
      EXPECT_EQ(ExpRBStepEvolve(mem, 2, y, &t, ARK_NORMAL), ARK_SUCCESS) << engine;
      EXPECT_LT(distance(valuesOf(y), {std::sin(2), std::cos(2), std::sin(2)}), 1e-8) << engine;
      ExpRBStepFree(&mem);
    }
  }
}

}  // namespace
}  // namespace exprb::test
