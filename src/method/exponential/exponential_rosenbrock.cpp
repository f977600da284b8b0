#include "method/exponential/exponential_rosenbrock.hpp"

#include <algorithm>
#include <cmath>

#include "method/exponential/data_error.hpp"
#include "method/exponential/dense_output.hpp"
#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/step_resolution.hpp"
#include "method/exponential/sweep_solver.hpp"
#include "method/exponential/table_solver.hpp"

namespace exprb {
namespace {

// The engine's tolerance, as a part of the user's. Its errors add up over the calls and the steps,
// but lie well below what it accepts.
// A fixed step has no error test that would make room for them, and may be far more accurate.
constexpr double kEngineTolerance = 0.1;
constexpr double kEngineToleranceOfFixedStep = 0.005;
// A step that moves y by less than this part of its size gets as much less of that tolerance.
constexpr double kMoveOfFullStep = 0.05;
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

  void start(double t, N_Vector y, N_Vector weights) override;
  double suggestFirstStep(double t_far) override;
  void prepare(const StepContext& context) override {
    goal_.is_held_back = context.is_held_back;
    part_ = context.part;
  }
  StepReport attempt(double t_end, bool estimate, N_Vector y_end, bool must_complete) override;
  void statesAt(Span<const double> times, Span<const N_Vector> states) override {
    output_.statesAt(*stages_, goal_.engine_tolerance, times, states);
  }
  N_Vector localError() const override { return stages_->localError(); }
  void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) override {
    problem_.problem().derivative(t, y, weights, out);
  }
  const SolvePoint& solvePoint() const override { return problem_.problem().point(); }
  SUNMatrix jacobianMatrix() override { return problem_.problem().jacobian().asUsersMatrix(); }

 private:
  void lineariseTowards(double t_end, double step_guess);
  void chooseEngine();

  VectorSpace& space_;
  const Table& table_;
  LinearisedProblem problem_;
  std::optional<int> correction_;
  std::unique_ptr<StageSolver> stages_;
  DataError data_error_;
  StepResolution resolution_;
  DenseOutput output_;
  SolvePoint start_;
  std::optional<double> linearised_at_;
  StepGoal goal_;
  double part_ = 1;
  double last_remainder_error_ = 0;
};

// One step, from top to bottom. The driver accepts it if the reported error is at most 1.
StepReport ExponentialRosenbrock::attempt(double t_end, bool estimate, N_Vector y_end,
                                          bool must_complete) {
  if (estimate && table_.embedded_order == 0) {
    fail(ARK_ILL_INPUT, "the table %s has no embedded weights, so it needs a fixed step",
         table_.name.c_str());
  }
  const double k = part_ * (t_end - start_.t);
  goal_.estimate = goal_.can_cut = estimate;
  output_.reset();

  // 1. Linearise at the start.
  lineariseTowards(t_end, k);

  // 2. Replace the data by polynomials in time, and see what that costs.
  problem_.expandData({start_.t, t_end, resolution_.dataSamplesFor(k), part_},
                      {table_.order, correction_, estimate});
  chooseEngine();
  Vector data_error;
  const ErrorEstimate data = data_error_.estimate(last_remainder_error_, data_error);
  if (data.error > 1 && !must_complete) {
    resolution_.record(k, data.error);
    return {data.error, data.order, 1};
  }

  // 3. Solve for the stages.
  ErrorEstimate remainder = stages_->solve(goal_);
  space_.linearSum(1, start_.y, 1, stages_->increments().back(), y_end);
  if (!estimate) return {};

  // 4. Look between them, if the step is so exact that it could have passed over something.
  remainder = larger(remainder, resolution_.inspect(*stages_, remainder));
  last_remainder_error_ = std::min(remainder.error, 1.0);

  // 5. Add up the errors.
  if (data_error != nullptr) space_.add(1, data_error, localError());
  const StepReport report{std::hypot(data.error, remainder.error), larger(remainder, data).order,
                          remainder.max_growth};
  resolution_.record(k, report.error);
  return report;
}

ExponentialRosenbrock::ExponentialRosenbrock(VectorSpace& space,
                                             const ProblemDefinition& definition,
                                             const MethodSettings& settings, WorkCounters& counters)
    : space_(space),
      table_(settings.table),
      problem_(space, definition, settings, counters),
      correction_(correctionFor(settings, problem_.problem())),
      data_error_(problem_),
      resolution_(problem_),
      output_(problem_) {
  if (table_.sweeps && !correction_) {
    stages_ = std::make_unique<SweepSolver>(problem_);
  } else {
    stages_ = std::make_unique<TableSolver>(problem_, settings, correction_);
  }
}

void ExponentialRosenbrock::start(double t, N_Vector y, N_Vector weights) {
  start_ = {t, 0, y, nullptr, weights};
  linearised_at_.reset();
}

// One linearisation serves all attempts from a point in one direction.
void ExponentialRosenbrock::lineariseTowards(double t_end, double step_guess) {
  const double first = justAfter(start_.t, t_end);
  if (linearised_at_ == first) return;
  linearised_at_.reset();
  problem_.linearise({first, 0, start_.y, nullptr, start_.weights}, step_guess);
  linearised_at_ = first;
}

// y changes by itself in the time |y| / |y'|. The error of a step that long is about |y|.
double ExponentialRosenbrock::suggestFirstStep(double t_far) {
  const double longest = kLongestFirstStep * (t_far - start_.t);
  lineariseTowards(t_far, longest);
  const double state = std::max(problem_.stateNorm(), 1.0);
  const double slope = problem_.slopeNorm();
  if (!(slope > 0 && slope < kInfinity)) return std::abs(longest);
  const int order = std::min(table_.order, table_.embedded_order);
  return std::min(std::abs(longest), state / slope * std::pow(state, -1.0 / (order + 1)));
}

void ExponentialRosenbrock::chooseEngine() {
  constexpr double kBelowRounding = 0.01;  // Of y, where more accuracy could not show.
  const double k = problem_.interval().length();
  const double state = std::max(problem_.stateNorm(), 1.0);
  const double move = problem_.undampedResponse(problem_.data().stages);
  goal_.engine_tolerance =
      std::max((goal_.can_cut ? kEngineTolerance : kEngineToleranceOfFixedStep) *
                   std::min(1.0, move / (kMoveOfFullStep * state)),
               kBelowRounding * kEpsilon * state);

  // The call for the data's error needs few digits, and counts for half.
  const double calls =
      stages_->engineCalls(goal_) + (problem_.data().residual.size() > 0 ? 0.5 : 0);
  const double change = std::min(std::abs(k) * problem_.slopeNorm(), state);
  const double digits = std::clamp(std::log10(change / goal_.engine_tolerance), 2.0, 14.0);
  problem_.chooseEngine({k, calls, digits}, goal_.can_cut);
}

}  // namespace

std::unique_ptr<OneStepMethod> makeExponentialRosenbrock(VectorSpace& space,
                                                         const ProblemDefinition& definition,
                                                         const MethodSettings& settings,
                                                         WorkCounters& counters) {
  return std::make_unique<ExponentialRosenbrock>(space, definition, settings, counters);
}

}  // namespace exprb
