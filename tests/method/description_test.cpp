// However a problem is handed over, the steps are the same.

#include <gtest/gtest.h>

#include "method/convergence.hpp"

namespace exprb::test {
namespace {

Values resultOf(const Model& model, const Description& description, const char* table) {
  Integrator integrator(model, description);
  integrator.setMethod(table);
  integrator.setFixedStep(0.5);
  integrator.setTolerance(1e-10);
  // Far above what the tests allow, so that they compare steps and not only solutions.
  EXPECT_GT(integrator.stopAt(1), 1e-6);
  return valuesOf(integrator.state());
}

void expectSameResults(const Model& model, const std::vector<Description>& descriptions,
                       const char* table) {
  const Values expected = resultOf(model, {}, table);
  for (std::size_t i = 0; i < descriptions.size(); ++i) {
    EXPECT_LT(distance(resultOf(model, descriptions[i], table), expected), 1e-8)
        << "description " << i;
  }
}

std::vector<Description> everyFormat(Description::Form form) {
  return {{form, Format::kCsc},
          {form, Format::kCsr},
          {form, Format::kBand},
          {form, Format::kDense},
          {form, Format::kCsc, true}};
}

TEST(Descriptions, EveryFormatOfEitherFormAgrees) {
  const Model model = waveModel(briskWave(30, kRobin, kDirichlet));
  expectSameResults(model, everyFormat(Description::kIbvp), "exprb6");
  expectSameResults(model, everyFormat(Description::kIbvp), "exprb42n");
  expectSameResults(model, everyFormat(Description::kOde), "exprb6");
}

TEST(Descriptions, EveryFormatOfAMassMatrixAgrees) {
  Wave wave = briskWave(20);
  wave.scheme = Scheme::kElements;
  Model model = waveModel(wave);
  model.data = {{kDirichlet, 0, 0.05}, {kDirichlet, 18, 0.05}};
  expectSameResults(model, everyFormat(Description::kIbvp), "exprb6");
}

TEST(Descriptions, AVectorWithoutAnArrayAgrees) {
  expectSameResults(waveModel(briskWave(30, kRobin, kDirichlet)),
                    {{Description::kIbvp, Format::kCsc, true, Storage::kOpaque},
                     {Description::kOde, Format::kCsc, true, Storage::kOpaque}},
                    "exprb6");
}

// A second species beside the wave, which follows it by v' = u^2 - v and does not diffuse.
Model withStillSpecies(const Model& wave) {
  Model model = wave;
  model.species = 2;
  for (Triplets* matrix : {&model.a0, &model.c}) {
    matrix->rows *= 2;
    matrix->columns *= 2;
    for (auto& entry : matrix->entries) entry = {2 * entry.row, 2 * entry.column, entry.value};
  }
  const auto interleaved = [](const Model::TimeFunction& function, std::size_t size) {
    return [=](double t, int derivative, double* out) {
      function(t, derivative, out);
      for (std::size_t i = size; i-- > 0;) {
        out[2 * i] = out[i];
        out[2 * i + 1] = 0;
      }
    };
  };
  model.source = interleaved(wave.source, wave.size());
  model.boundary = interleaved(wave.boundary, 2);
  model.reaction = [=](const double* u, double* out) {
    wave.reaction(u, out);
    out[1] = u[0] * u[0] - u[1];
  };
  model.exact = [=](double t) {
    Values both;
    for (const double u : wave.exact(t)) both.insert(both.end(), {u, 0});
    return both;
  };
  return model;
}

TEST(Descriptions, ASpeciesThatDoesNotDiffuseNeedsNoConditions) {
  const Model wave = waveModel(briskWave(30));
  Description description;
  description.jacobian = false;
  const Values alone = resultOf(wave, description, "exprb42n");
  const Values both = resultOf(withStillSpecies(wave), description, "exprb42n");
  for (std::size_t i = 0; i < alone.size(); ++i) EXPECT_NEAR(both[2 * i], alone[i], 1e-8);
}

TEST(Descriptions, ColumnsOfCThatCancelAreStillBoundaryRows) {
  // Each value of g enters as 2 g - 2 (g / 2), as it may with a complex diffusivity.
  Model plain = waveModel(briskWave(30));
  plain.data = {{kDirichlet, 0, 0}, {kDirichlet, 28, 0}};
  plain.reaction = nullptr;
  Model split = plain;
  split.c = {29, 4, {}};
  for (const auto& [i, j, value] : plain.c.entries) {
    split.c.entries.insert(split.c.entries.end(), {{i, j, 2 * value}, {i, j + 2, -2 * value}});
    split.data.push_back({kDirichlet, i, 0});
  }
  split.boundary = [=](double t, int derivative, double* g) {
    plain.boundary(t, derivative, g);
    g[2] = g[0] / 2;
    g[3] = g[1] / 2;
  };
  EXPECT_LT(distance(resultOf(split, {}, "exprb42n"), resultOf(plain, {}, "exprb42n")), 1e-8);
}

TEST(Descriptions, UndeclaredConditionsAreNotTakenForDirichletData) {
  for (const Condition condition : {kNeumann, kRobin}) {
    Model model = waveModel(briskWave(30, kDirichlet, condition));
    model.data.clear();
    Integrator integrator(model);
    integrator.setMethod("exprb42n");
    EXPECT_THROW(integrator.stopAt(1), std::runtime_error);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "entry 1 of g does not look like a Dirichlet value",
                        ExpRBStepGetLastErrorMessage(integrator));
  }
}

}  // namespace
}  // namespace exprb::test
