#include "benchmark/wide/wide_subject.hpp"

#include <algorithm>
#include <cmath>

#include "benchmark/report/results.hpp"
#include "benchmark/report/text.hpp"
#include "benchmark/wide/integrators.hpp"

namespace exprb::bench {

WideSubject::WideSubject(WideProblem problem)
    : problem_(std::move(problem)), layouts_(problem_, *problem_.model) {
  if (!WideSubject::suits(kImEx)) return;
  linear_part_ = problem_.model->linearPart();
  linear_layouts_.emplace(problem_, *linear_part_);
}

bool WideSubject::suits(const std::string& peer) const {
  if (peer == kLsrk && !kHasLsrk) return false;
  if (problem_.algebraic) return peer == kCvode;
  return Subject::suits(peer) ||
         std::count(problem_.peers.begin(), problem_.peers.end(), peer) != 0;
}

// With a sum over f, so that a changed problem gets new files.
std::string WideSubject::key() const {
  std::vector<double> f(problem_.initial.size());
  problem_.model->rhs(problem_.end_time, problem_.initial.data(), f.data());
  return format("%s-%ld-%.5e", problem_.name.c_str(), static_cast<long>(size()),
                problem_.end_time * N_VL1Norm(vectorOver(f).get()));
}

Reference WideSubject::reference(const std::filesystem::path& cache) const {
  const Method bdf = peer(kCvode, firstOf(choices(kCvode)));
  return cachedReference(cache / (key() + ".reference"), bdf, problem_.reference_tolerance,
                         [this](const auto& y, const auto& tight) { return errorOf(y, tight); });
}

double WideSubject::errorOf(const std::vector<double>& y,
                            const std::vector<double>& reference) const {
  return problem_.errorOf(y, reference);
}

std::vector<Choice> WideSubject::choices(const std::string& integrator) const {
  if (integrator == kLsrk) return {{"solver", {"rkc", "rkl"}}};
  std::vector<Choice> choices = {{"solver", problem_.solvers}};
  if (integrator == kImEx) choices.push_back({"linear", {"1", "0"}});
  if (integrator == kArkode || integrator == kImEx) {
    choices.push_back({"order", {"3", "4"}});
    choices.push_back({"predictor", {"0", "1"}});
    // Hermite's uses f, and so amplifies stiff errors in predictors and at outputs inside a step.
    choices.push_back({"interpolant", {"lagrange", "hermite"}});
  }
  return choices;
}

Method WideSubject::peer(const std::string& name, const PeerSettings& settings) const {
  const auto integrate = name == kExprb   ? runOnDropIn
                         : name == kCvode ? runOnBdf
                         : name == kLsrk  ? runOnLsrk
                                          : runOnArkode;
  const Layouts* layouts = name == kImEx ? &linear_layouts_.value() : &layouts_;
  const std::string solver = name == kLsrk ? "" : settings.at("solver");
  return [this, integrate, layouts, solver, settings](Deadline& deadline, Run& run) {
    Program program(problem_, *layouts, solver, deadline);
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
