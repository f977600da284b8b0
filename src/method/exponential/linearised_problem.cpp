#include "method/exponential/linearised_problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace exprb {
namespace {

// Of the engine's tolerance. The remainder of a linear problem is rounding, and not worth a call.
constexpr double kNegligibleTerm = 1e-4;

}  // namespace

double requireFiniteRhs(double norm) {
  if (!std::isfinite(norm)) {
    failRecoverably(ARK_REPTD_RHSFUNC_ERR, "the right-hand side is not finite");
  }
  return norm;
}

LinearisedProblem::LinearisedProblem(VectorSpace& space, const ProblemDefinition& definition,
                                     const MethodSettings& settings, WorkCounters& counters)
    : space_(space),
      settings_(settings),
      problem_(makeProblem(space, definition, counters)),
      solver_(space, definition.solver, *problem_, counters.shifted),
      system_{&problem_->jacobian(), problem_->mass(), &solver_},
      engines_(space, system_, settings.engine, counters),
      data_(space) {}

void LinearisedProblem::linearise(const SolvePoint& at, double step_guess) {
  ++system_.version;
  system_.weights = at.weights;
  problem_->linearise({at.t, solver_.gamma(), at.y, nullptr, at.weights}, step_guess);
  state_norm_ = norm(at.y);
  if (system_.mass != nullptr) weighMass();
}

// M counts as the diagonal matrix that acts as it does on the tolerances. Rows of higher-order
// elements can sum to zero, so no entry is taken for less than a small part of the mean.
void LinearisedProblem::weighMass() {
  constexpr double kLeastPartOfMean = 1e-3;
  if (forcing_weights_ == nullptr) forcing_weights_ = space_.borrow();
  const Vector tolerances = space_.borrow();
  space_.errorWeights(1, 0, weights(), tolerances);
  system_.mass->apply(tolerances, forcing_weights_);
  const double mean = norm(forcing_weights_);
  if (!(mean > 0 && mean < kInfinity)) {
    failRecoverably(ARK_MASSSETUP_FAIL, "the mass matrix is zero or not finite");
  }
  space_.multiply(forcing_weights_, weights(), forcing_weights_);
  space_.errorWeights(1, kLeastPartOfMean * mean, forcing_weights_, forcing_weights_);
  space_.multiply(forcing_weights_, weights(), forcing_weights_);
}

void LinearisedProblem::expandData(const StepInterval& interval, const ExpansionRule& rule) {
  interval_ = interval;
  ++system_.attempt;
  data_.clear();
  problem_->expand(interval, rule, data_);
}

void LinearisedProblem::remainder(double theta, N_Vector x, N_Vector out) {
  const Vector stage = space_.borrow();
  space_.linearSum(1, state(), 1, x, stage);
  if (!settings_.postprocess_stage) return problem_->remainder(theta, x, stage, data_, out);
  const Vector processed = space_.borrow();
  settings_.postprocess_stage(interval_.timeAt(theta), stage);
  space_.linearSum(1, stage, -1, state(), processed);
  problem_->remainder(theta, processed, stage, data_, out);
}

bool LinearisedProblem::remainderIfDefined(double theta, N_Vector x, N_Vector out) {
  try {
    remainder(theta, x, out);
    return true;
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    return false;
  }
}

LinearisedProblem::TermSizes LinearisedProblem::undampedTerms(const Polynomial& forcing) const {
  TermSizes sizes{};
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    if (forcing[m] != nullptr) sizes[m] = space_.localSquaredNorm(forcing[m], forcingWeights());
  }
  space_.allReduce({sizes.data(), forcing.size()});
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    const double duration = std::abs(interval_.length()) / static_cast<double>(m + 1);
    sizes[m] = requireFiniteRhs(duration * std::sqrt(sizes[m]));
  }
  return sizes;
}

double LinearisedProblem::undampedResponse(const Polynomial& forcing) const {
  const TermSizes sizes = undampedTerms(forcing);
  return std::accumulate(sizes.begin(), sizes.end(), 0.0);
}

void LinearisedProblem::respond(const Polynomial& forcing, Span<const PhiOutput> outputs) {
  const TermSizes sizes = undampedTerms(forcing);
  std::array<N_Vector, kMaxForcingTerms> terms{};
  std::size_t count = 0;
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    if (sizes[m] <= kNegligibleTerm * outputs.back().tolerance) continue;
    terms[m] = forcing[m];
    count = m + 1;
  }
  if (count > 0) return engines_.solve({interval_.length(), {terms.data(), count}, outputs});
  for (const PhiOutput& output : outputs) space_.fill(0, output.x);
}

void LinearisedProblem::respondToAllTerms(const Polynomial& forcing,
                                          Span<const PhiOutput> outputs) {
  std::array<N_Vector, kMaxForcingTerms> terms{};
  for (std::size_t m = 0; m < forcing.size(); ++m) terms[m] = forcing[m];
  engines_.solve({interval_.length(), {terms.data(), forcing.size()}, outputs});
}

}  // namespace exprb
