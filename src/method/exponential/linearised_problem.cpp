#include "method/exponential/linearised_problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linalg/solver/probe_vector.hpp"
#include "linalg/solver/singular_mass.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// Of the engine's tolerance. The remainder of a linear problem is rounding, and not worth a call.
constexpr double kNegligibleTerm = 1e-4;
// The engine's tolerance, as a part of the user's. Its errors add up over the steps, but lie well
// below what it accepts. A fixed step has no error test that would make room for them, and may be
// far more accurate.
constexpr double kEngineTolerance = 0.05;
constexpr double kEngineToleranceOfFixedStep = 0.005;
// A step that moves y by less than this part of its size gets as much less of that tolerance.
constexpr double kMoveOfFullStep = 0.05;

}  // namespace

double requireFiniteRhs(double norm) {
  if (!std::isfinite(norm)) {
    failRecoverably(ARK_REPTD_RHSFUNC_ERR, "the right-hand side is not finite");
  }
  return norm;
}

bool succeeds(FunctionRef<void()> call) {
  try {
    call();
    return true;
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    return false;
  }
}

LinearisedProblem::LinearisedProblem(VectorSpace& space, const ProblemDefinition& definition,
                                     const MethodSettings& settings, WorkCounters& counters)
    : space_(space),
      settings_(settings),
      problem_(makeProblem(space, definition, counters)),
      solver_(space, definition.solver, *problem_, counters.shifted),
      system_{&problem_->jacobian(), problem_->mass(), &solver_},
      engines_(space, system_, settings.engine, counters),
      point_(space.borrow()) {}

void LinearisedProblem::start(double t, N_Vector y, N_Vector weights) {
  start_time_ = t;
  state_ = y;
  system_.weights = problem_->point().weights = weights;
  state_norm_ = norm(y);
  if (system_.mass != nullptr && forcing_weights_ == nullptr) examineMass();
  if (system_.mass != nullptr) weighMass();
  start_linearised_at_.reset();
}

void LinearisedProblem::beginAttempt(const StepInterval& interval) {
  interval_ = interval;
  ++system_.attempt;
}

void LinearisedProblem::linearise(double t, double step_guess) {
  ++system_.version;
  start_linearised_at_.reset();
  problem_->linearise({t, solver_.gamma(), point_, nullptr, weights()}, step_guess, accuracy_);
  if (problem_->massVaries()) weighMass();
}

// The state may move into the domain of f.
void LinearisedProblem::lineariseAtStart(double t_end) {
  const double first = justAfter(start_time_, t_end);
  if (start_linearised_at_ == first) return;
  space_.copy(state_, point_);
  linearise(first, t_end - start_time_);
  space_.copy(point_, state_);
  start_linearised_at_ = first;
}

void LinearisedProblem::lineariseAt(double theta, N_Vector x, N_Vector value) {
  start_linearised_at_.reset();
  const Vector moved = stageAt(theta, x, point_);
  linearise(interval_.timeAt(theta), interval_.length());
  problem_->rhsAtPoint(value);
  subtractProduct(moved, value);
}

void LinearisedProblem::examineMass() {
  problem_->prepareMass(start_time_, weights());
  system_.singular_mass = isSingular(space_, *system_.mass, weights());
  if (isAlgebraic() && problem_->massVaries()) {
    fail(ARK_MASSSETUP_FAIL, "%s, which it may be only if it does not depend on time",
         kSingularMass);
  }
  uneven_ = randomFactors(space_, weights());
  forcing_weights_ = space_.borrow();
}

// M counts as the diagonal matrix that acts as it does on the tolerances. Rows of higher-order
// elements can sum to zero, so a product with uneven signs counts a little too. A zero row gets the
// weight 0.
void LinearisedProblem::weighMass() {
  constexpr double kPartOfUnevenProduct = 0.01;
  constexpr double kTiny = 1e-140;  // Keeps 0 / 0 away.
  const Vector tolerances = space_.borrow();
  const Vector sizes = space_.borrow();
  space_.invert(weights(), tolerances);
  system_.mass->apply(tolerances, sizes);
  space_.abs(sizes, sizes);
  space_.multiply(tolerances, uneven_, tolerances);
  system_.mass->apply(tolerances, forcing_weights_);
  space_.abs(forcing_weights_, forcing_weights_);
  space_.add(kPartOfUnevenProduct, forcing_weights_, sizes);
  if (!std::isfinite(norm(sizes))) {
    failRecoverably(ARK_MASSSETUP_FAIL, "the mass matrix is not finite");
  }
  space_.multiply(sizes, weights(), sizes);
  space_.multiply(sizes, sizes, forcing_weights_);
  space_.errorWeights(1, kTiny, forcing_weights_, forcing_weights_);
  space_.multiply(sizes, forcing_weights_, forcing_weights_);
  space_.multiply(weights(), forcing_weights_, forcing_weights_);
}

Vector LinearisedProblem::stageAt(double theta, N_Vector x, N_Vector y) {
  space_.linearSum(1, state_, 1, x, y);
  if (!settings_.postprocess_stage) return {};
  Vector moved = space_.borrow();
  space_.copy(y, moved);
  settings_.postprocess_stage(interval_.timeAt(theta), y);
  space_.linearSum(1, y, -1, moved, moved);
  return moved;
}

// out -= L x, where x may be null.
void LinearisedProblem::subtractProduct(N_Vector x, N_Vector out) {
  if (x == nullptr) return;
  const Vector image = space_.borrow();
  system_.l->apply(x, image);
  space_.add(-1, image, out);
}

void LinearisedProblem::rhs(double theta, N_Vector x, N_Vector out) {
  const Vector y = space_.borrow();
  const Vector moved = stageAt(theta, x, y);
  problem_->rhs(interval_.timeAt(theta), y, out);
  subtractProduct(moved, out);
  ++rhs_calls_;
}

double LinearisedProblem::work() const {
  return engines_.work() + rhs_calls_ * cost::callback(space_.size());
}

double LinearisedProblem::jacobianWork() const {
  return problem_->linearisationCost() * cost::callback(space_.size());
}

void LinearisedProblem::setEngineTolerance(double move, bool can_cut) {
  constexpr double kBelowRounding = 0.01;  // Of y, where more accuracy could not show.
  const double state = std::max(state_norm_, 1.0);
  if (isAlgebraic()) move = state;
  engine_tolerance_ = std::max((can_cut ? kEngineTolerance : kEngineToleranceOfFixedStep) *
                                   std::min(1.0, move / (kMoveOfFullStep * state)),
                               kBelowRounding * kEpsilon * state);
}

void LinearisedProblem::chooseEngine(double calls, double answer, bool can_cut) {
  // What a correction usually is, in tolerances.
  constexpr double kUnboundedAnswer = 1e3;
  if (isAlgebraic()) answer = std::max(answer, kUnboundedAnswer);
  const double change = std::min(answer, std::max(state_norm_, 1.0));
  const double digits = std::clamp(std::log10(change / engine_tolerance_), 2.0, 14.0);
  engines_.choose({interval_.length(), calls, digits}, can_cut);
}

LinearisedProblem::TermSizes LinearisedProblem::undampedTerms(const Polynomial& forcing) const {
  std::array<N_Vector, kMaxForcingTerms> terms{};
  std::size_t count = 0;
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    if (forcing[m] != nullptr) terms[count++] = forcing[m];
  }
  TermSizes norms{};
  space_.norms({terms.data(), count}, forcingWeights(), norms.data());
  TermSizes sizes{};
  for (std::size_t m = forcing.size(); m-- > 0;) {
    const double duration = std::abs(interval_.length()) / static_cast<double>(m + 1);
    if (forcing[m] != nullptr) sizes[m] = requireFiniteRhs(duration * norms[--count]);
  }
  return sizes;
}

double LinearisedProblem::undampedResponse(const Polynomial& forcing) const {
  const TermSizes sizes = undampedTerms(forcing);
  return std::accumulate(sizes.begin(), sizes.end(), 0.0);
}

void LinearisedProblem::respond(const Polynomial& forcing, const TermSizes& sizes,
                                Span<const PhiOutput> outputs) {
  std::array<N_Vector, kMaxForcingTerms> terms{};
  std::size_t count = 0;
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    const bool is_negligible = sizes[m] <= kNegligibleTerm * outputs.back().tolerance;
    if (isAlgebraic() ? forcing[m] == nullptr : is_negligible) continue;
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
