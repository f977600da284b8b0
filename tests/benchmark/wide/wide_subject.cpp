#include "benchmark/wide/wide_subject.hpp"

#include <cmath>

#include "benchmark/report/results.hpp"
#include "benchmark/report/text.hpp"
#include "benchmark/wide/integrators.hpp"

namespace exprb::bench {

// With a sum over f, so that a changed problem gets new files.
std::string WideSubject::key() const {
  std::vector<double> f(problem_.initial.size());
  problem_.model->rhs(problem_.end_time, problem_.initial.data(), f.data());
  return format("%s-%ld-%.5e", problem_.name.c_str(), static_cast<long>(size()),
                problem_.end_time * N_VL1Norm(vectorOver(f).get()));
}

Reference WideSubject::reference(const std::filesystem::path& cache) const {
  constexpr double kTolerance = 1e-12;
  const Method bdf = peer(kCvode, firstOf(choices(kCvode)));
  return cachedReference(cache / (key() + ".reference"), bdf, kTolerance,
                         [this](const auto& y, const auto& tight) { return errorOf(y, tight); });
}

double WideSubject::errorOf(const std::vector<double>& y,
                            const std::vector<double>& reference) const {
  double error = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isnan(y[i])) return kNever;
    const double scale = std::max(std::abs(reference[i]), problem_.small_value);
    error = std::max(error, std::abs(y[i] - reference[i]) / scale);
  }
  return error;
}

std::vector<Choice> WideSubject::choices(const std::string& integrator) const {
  std::vector<Choice> choices = {{"solver", problem_.solvers}};
  if (integrator == kArkode) {
    choices.push_back({"order", {"3", "4"}});
    choices.push_back({"predictor", {"0", "1"}});
    // Hermite's uses f, and so amplifies stiff errors in predictors and at outputs inside a step.
    choices.push_back({"interpolant", {"lagrange", "hermite"}});
  }
  return choices;
}

Method WideSubject::peer(const std::string& name, const PeerSettings& settings) const {
  const auto integrate = name == kExprb ? runOnDropIn : name == kArkode ? runOnArkode : runOnBdf;
  return [this, integrate, settings](Deadline& deadline, Run& run) {
    Program program(problem_, layouts_, settings.at("solver"), deadline);
    return integrate(program, settings, run);
  };
}

Method WideSubject::exprb(const ExprbSettings& settings) const {
  PeerSettings chosen = settingsFromText(settings.describe());
  chosen.emplace("solver", problem_.solvers.front());
  for (const auto& [setting, value] : chosen) {
    if (setting == "solver" || setting == "engine" || setting == "table") continue;
    throw std::invalid_argument(problem_.name + " takes only --solver, --engine and --table");
  }
  return peer(kExprb, chosen);
}

}  // namespace exprb::bench
