#include "method/exponential/exponential_rosenbrock.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "method/exponential/collocation/collocation.hpp"
#include "method/exponential/consistent_state.hpp"
#include "method/exponential/dense_output.hpp"
#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/step_resolution.hpp"
#include "method/exponential/table_solver.hpp"

namespace exprb {
namespace {

// The first step covers at most this part of the way to the first output.
constexpr double kLongestFirstStep = 0.05;

std::optional<int> correctionFor(const MethodSettings& settings, const Problem& problem) {
  const Table& table = settings.table;
  if (!table.hasExactRowSums() && !problem.hasBoundaryTerms()) {
    fail(ARK_ILL_INPUT, "a table whose row sums hold only at z = 0 needs the form A0, Psi, h, g");
  }
  if (settings.correction_order > table.maxCorrectionOrder()) {
    fail(ARK_ILL_INPUT, "the table %s takes a correction order of at most %d, not %d",
         table.name.c_str(), table.maxCorrectionOrder(), *settings.correction_order);
  }
  if (settings.correction_order) return settings.correction_order;
  // Interpolation serves all tables but those that need the paper's further terms.
  const bool needs_more =
      !table.hasExactRowSums() || (table.order > 3 && !table.integratesSquares());
  if (needs_more && problem.hasBoundaryTerms()) return std::min(table.order, 3);
  return std::nullopt;
}

class ExponentialRosenbrock final : public OneStepMethod {
 public:
  ExponentialRosenbrock(VectorSpace& space, const ProblemDefinition& definition,
                        const MethodSettings& settings, WorkCounters& counters);

  void start(double t, N_Vector y, N_Vector weights) override {
    problem_.start(t, y, weights);
    is_retry_ = false;
  }
  bool hasAlgebraicEquations() const override { return problem_.isAlgebraic(); }
  double makeConsistent(double t_far, double harmless) override {
    return consistent_.solve(t_far, harmless);
  }
  double suggestFirstStep(double t_far) override;
  void prepare(const StepContext& context) override { context_ = context; }
  StepReport attempt(double t_end, bool estimate, N_Vector y_end, bool must_complete) override;
  void statesAt(Span<const double> times, Span<const N_Vector> states) override {
    output_.statesAt(*stages_, times, states);
  }
  N_Vector localError() const override { return stages_->localError(); }
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) override {
    if (!problem_.isAlgebraic()) return problem_.problem().derivative(t, y, weights, out);
    problem_.problem().rhs(t, y, out);  // The caller may only want f to see this point.
    fail(ARK_BAD_K, "algebraic equations do not give y' at a point");
  }
  const SolvePoint& solvePoint() const override { return problem_.problem().point(); }
  SUNMatrix jacobianMatrix() override { return problem_.problem().jacobian().asUsersMatrix(); }

 private:
  VectorSpace& space_;
  const Table& table_;
  LinearisedProblem problem_;
  std::unique_ptr<StageSolver> stages_;
  ConsistentState consistent_;
  StepResolution resolution_;
  DenseOutput output_;
  StepContext context_;
  bool is_retry_ = false;
};

// One step, from top to bottom. The driver accepts it if the reported error is at most 1.
StepReport ExponentialRosenbrock::attempt(double t_end, bool estimate, N_Vector y_end,
                                          bool must_complete) {
  if (estimate && table_.embedded_order == 0) {
    fail(ARK_ILL_INPUT, "the table %s has no embedded weights, so it needs a fixed step",
         table_.name.c_str());
  }
  const double k = context_.part * (t_end - problem_.startTime());
  const bool continues = std::exchange(is_retry_, true) || context_.continues;
  const StepGoal goal{estimate,      estimate,
                      must_complete, context_.is_held_back,
                      continues,     context_.is_at_breakpoint};
  output_.reset();
  StepInterval interval(problem_.startTime(), t_end, resolution_.dataSamplesFor(k), context_.part);
  // No jump is expected where an adaptive step happens to end.
  if (estimate && !context_.avoids_end) interval.includeEnd();
  problem_.beginAttempt(interval);

  // 1. Solve for the stages.
  StepReport report;
  const ErrorEstimate of_stages = stages_->solve(goal, report.details);
  report.details.engine = problem_.engine();
  report.error = of_stages.error;
  report.order = of_stages.order;
  N_Vector x = stages_->increment();
  x != nullptr ? space_.linearSum(1, problem_.state(), 1, x, y_end)
               : space_.copy(problem_.state(), y_end);
  if (!estimate) {
    report.error = 0;
    return report;
  }

  // 2. Look between them, if the step is so exact that it could have passed over something.
  if (report.error <= 1) {
    const auto found = resolution_.inspect(*stages_, report.error, goal.is_held_back);
    report.details.sampling_error = found.error;
    report.error = std::max(report.error, found.error);
    report.max_growth = found.max_growth;
    report.growth_limit = "shape";
    if (stages_->maxGrowth() < report.max_growth) {
      report.max_growth = stages_->maxGrowth();
      report.growth_limit = "sweeps";
    }
  }
  resolution_.record(k, report.error);
  return report;
}

ExponentialRosenbrock::ExponentialRosenbrock(VectorSpace& space,
                                             const ProblemDefinition& definition,
                                             const MethodSettings& settings, WorkCounters& counters)
    : space_(space),
      table_(settings.table),
      problem_(space, definition, settings, counters),
      consistent_(problem_),
      resolution_(problem_),
      output_(problem_) {
  const std::optional<int> correction = correctionFor(settings, problem_.problem());
  // Without a reaction there is nothing to iterate, and a table's interpolation of the data is all.
  if (table_.collocates && !correction && problem_.problem().hasRemainder()) {
    stages_ = std::make_unique<Collocation>(problem_);
  } else {
    stages_ = std::make_unique<TableSolver>(problem_, settings, correction);
  }
}

// y changes by itself in the time |y| / |y'|. The error of a step that long is about |y|.
double ExponentialRosenbrock::suggestFirstStep(double t_far) {
  const double longest = kLongestFirstStep * (t_far - problem_.startTime());
  problem_.lineariseAtStart(problem_.startTime() + longest);
  const double state = std::max(problem_.stateNorm(), 1.0);
  const double slope = problem_.forcingNorm(problem_.problem().slope());
  if (!(slope > 0 && slope < kInfinity)) return std::abs(longest);
  const int order = std::min(table_.order, table_.embedded_order);
  return std::min(std::abs(longest), state / slope * std::pow(state, -1.0 / (order + 1)));
}

}  // namespace

std::unique_ptr<OneStepMethod> makeExponentialRosenbrock(VectorSpace& space,
                                                         const ProblemDefinition& definition,
                                                         const MethodSettings& settings,
                                                         WorkCounters& counters) {
  return std::make_unique<ExponentialRosenbrock>(space, definition, settings, counters);
}

}  // namespace exprb
