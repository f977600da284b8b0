#include "benchmark/subject.hpp"

#include <algorithm>

#include "benchmark/wide/wide_subject.hpp"

namespace exprb::bench {
namespace {

// A problem on a structured grid. exprb is given its parts.
class GridSubject : public Subject {
 public:
  explicit GridSubject(Problem problem) : problem_(std::move(problem)) {}

  std::string key() const override { return problem_.key(); }
  std::string kind() const override { return problem_.isOde() ? "ODE" : "PDE"; }
  Index size() const override { return problem_.stencil.size(); }
  double loosestTolerance() const override { return 1; }

  Reference reference(const std::filesystem::path& cache) const override {
    return referenceFor(problem_, cache);
  }
  double errorOf(const std::vector<double>& y,
                 const std::vector<double>& reference) const override {
    return bench::errorOf(problem_, y, reference);
  }
  std::vector<Choice> choices(const std::string& integrator) const override {
    return choicesFor(integrator, problem_);
  }
  Method peer(const std::string& name, const PeerSettings& settings) const override {
    return peerMethod(problem_, name, settings);
  }
  Method exprb(const ExprbSettings& settings) const override {
    return exprbMethod(problem_, settings);
  }

 private:
  Problem problem_;
};

}  // namespace

std::unique_ptr<Subject> makeSubject(const std::string& name, Instance instance) {
  const std::vector<std::string> on_grids = problemNames();
  if (std::count(on_grids.begin(), on_grids.end(), name) != 0) {
    return std::make_unique<GridSubject>(makeProblem(name, instance.nodes));
  }
  return std::make_unique<WideSubject>(makeWideProblem(name, instance));
}

}  // namespace exprb::bench
