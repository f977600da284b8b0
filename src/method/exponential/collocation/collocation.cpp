#include "method/exponential/collocation/collocation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "method/exponential/iteration_error.hpp"
#include "method/exponential/residual_response.hpp"

namespace exprb {
namespace {

using Of = NodeSet::Of;

// With fewer old nodes there is no extrapolation to speak of.
constexpr std::size_t kFewestNodesToExtrapolate = 3;
// The weight of the estimate is above this for a few steps after a sign of a kink.
constexpr double kWeightAfterKink = 2;
// A first sweep that leaves less has met no curvature of f.
constexpr double kErrorOfLinearStep = 1e-4;
// After this many sweeps with a new Jacobian, a much longer step would not converge.
constexpr int kSlowSweeps = 4;
constexpr double kGrowthAfterSlowSweeps = 1.2;

}  // namespace

Collocation::Collocation(LinearisedProblem& problem)
    : problem_(problem), space_(problem.space()), history_(space_), old_(space_), nodes_(problem) {
  problem.setJacobianAccuracy(Accuracy::kForConvergence);
}

ErrorEstimate Collocation::solve(const StepGoal& goal, StepDetails& details) {
  if (std::exchange(is_in_attempt_, true)) {
    // The last one has thrown, perhaps because of where it took the Jacobian.
    renewal_.demand();
    choice_.record({});
  }
  goal_ = goal;
  sweeps_ = 0;
  problem_.problem().beginStep(problem_.interval());
  updateHistory();

  // Where the sweeps fail, a new Jacobian and a single node are tried before a shorter step.
  ConvergenceTest test = solveWith(goal.can_cut ? choice_.scheme() : Scheme::kMultistep);
  if (!test.hasConverged() && !has_new_jacobian_) test = solveWith(scheme_);
  if (!test.hasConverged() && goal.can_cut && nodes_.count() > 1 &&
      suitable_nodes_ >= kFewestNodesToExtrapolate) {
    test = solveWith(Scheme::kSingleNode);
  }
  if (!goal.can_cut || goal.must_complete) {
    requireConvergence(test.error(), problem_.norm(nodes_.end().x));
  }

  ErrorEstimate of_fit{0, static_cast<int>(nodes_.fit().size()) - 1};
  if (test.error() <= 1 || !goal.can_cut || goal.must_complete) {
    nodes_.finish();
    of_fit = errorOfFit();
    last_fit_error_ = of_fit.error;
    renewal_.recordAttempt(problem_.work() - work_before_);
    is_solved_ = true;
  }
  is_linear_ = test.sweeps() == 1 && test.error() < kErrorOfLinearStep;
  const bool is_slow = has_new_jacobian_ && test.sweeps() >= kSlowSweeps;
  max_growth_ = is_slow ? kGrowthAfterSlowSweeps : kInfinity;
  if (goal.can_cut) {
    choice_.record({scheme_, nodes_.count(), interval_.length(), test.hasConverged(),
                    test.divergedAtFirst() && has_new_jacobian_ && nodes_.count() > 1, of_fit});
  }

  is_in_attempt_ = false;
  details.new_nodes = static_cast<int>(nodes_.count());
  details.old_nodes = of_fit.order - details.new_nodes;
  details.sweeps = sweeps_;
  details.fit_error = of_fit.error;
  details.iteration_error = test.error();
  return test.hasConverged() ? of_fit : larger(of_fit, {test.error(), of_fit.order});
}

// Takes the nodes of the last attempt if this one starts at its end. The history serves as long as
// the steps go on from there, in the same direction and with the same f.
void Collocation::updateHistory() {
  const StepInterval last = std::exchange(interval_, problem_.interval());
  if (std::exchange(is_solved_, false) && interval_.start() == last.end()) {
    nodes_.appendTo(history_, last.length());
    history_.moveStart();
    start_time_ = interval_.start();
    start_defect_ = end_defect_;
  }
  nodes_.clear();
  start_value_.reset();
  local_error_.reset();
  const bool goes_on = !history_.empty() && interval_.start() == start_time_ &&
                       (interval_.length() > 0) == (last.length() > 0) && !goal_.is_at_breakpoint;
  if (goes_on && (goal_.continues || startIsUnchanged())) return;

  history_.truncate(0);
  last_fit_error_ = 0;
  lineariseAtStart();
  start_time_ = interval_.start();
  start_defect_ = 0;
  Vector slope = space_.borrow();
  problem_.problem().rhsAtPoint(slope);
  history_.append(0, {}, std::move(slope));
}

// The user may have changed y, or something that f reads. The old nodes move with y. A change of f
// that passes here is a small jump just inside the step, which the error of the fit includes.
bool Collocation::startIsUnchanged() {
  constexpr double kHarmlessChange = 0.01;  // In tolerances, over the step.
  const Vector change = space_.borrow();
  problem_.problem().rhs(interval_.timeAt(0), problem_.state(), change);
  space_.add(-1, history_.slopeAtStart(), change);
  return problem_.forcingNorm(change) <=
         2 * start_defect_ + kHarmlessChange / std::abs(interval_.length());
}

void Collocation::lineariseAtStart() {
  renewal_.demand();
  if (problem_.problem().massVaries()) {
    // The slopes hold the mass matrix of the last linearisation.
    NodeHistory kept(space_);
    kept.swap(history_);
    MassOperator& mass = *problem_.problem().mass();
    kept.forEachSlope([&](N_Vector slope) { mass.solve(slope, slope); });
    problem_.lineariseAtStart(interval_.end());
    const Vector velocity = space_.borrow();
    kept.forEachSlope([&](N_Vector slope) {
      space_.copy(slope, velocity);
      mass.apply(velocity, slope);
    });
    kept.swap(history_);
  } else {
    problem_.lineariseAtStart(interval_.end());
  }
  renewal_.recordRenewal(problem_.jacobianWork());
}

ConvergenceTest Collocation::solveWith(Scheme scheme) {
  scheme_ = scheme;
  placeNodes();
  predict();
  const ConvergenceTest test = sweep();
  if (!test.hasConverged()) renewal_.demand();
  return test;
}

void Collocation::placeNodes() {
  const double step = interval_.length();
  history_.select(step, old_);
  suitable_nodes_ = old_.size();
  if (scheme_ == Scheme::kOneStep) {
    lineariseAtStart();
    problem_.problem().rhsAtPoint(start_value_ = space_.borrow());
    old_.clear();
    old_.add({0, nullptr, start_value_});
  }
  if (goal_.can_cut) {
    const bool is_single = scheme_ == Scheme::kSingleNode;
    return nodes_.place(old_,
                        is_single ? 1 : choice_.countFor(step, old_.size(), goal_.is_held_back));
  }
  // No error test keeps a fixed step short enough for old nodes. They may only predict.
  nodes_.place(old_, kMostNewNodes);
  if (predictionIsClose()) return;
  const Node start = old_[0];
  old_.clear();
  old_.add(start);
  nodes_.place(old_, kMostNewNodes);
}

// Whether the extrapolation of x is good enough to call f there.
bool Collocation::predictionIsClose() const {
  // Its last term may be this many tolerances, or this part of the move.
  constexpr double kCloseInTolerances = 100;
  constexpr double kClosePartOfMove = 0.4;
  if (scheme_ == Scheme::kSingleNode) return true;
  if (old_.size() < kFewestNodesToExtrapolate) return false;
  const Vector last_term = space_.borrow();
  old_.lastTermAt(1, 1, Of::kIncrement, last_term);
  const double size = problem_.norm(last_term);
  return size <= kCloseInTolerances || size <= kClosePartOfMove * problem_.norm(nodes_.end().x);
}

// Renews L if that is due. Where x is not close, the slope is extrapolated too, and a correction
// makes the prediction exact for a linear problem.
void Collocation::predict() {
  // The error of a fixed step depends on L, and must not depend on what that costs.
  const bool renews = renewal_.isDue() || !goal_.can_cut || scheme_ == Scheme::kSingleNode ||
                      !problem_.canKeepJacobian();
  const bool is_close = predictionIsClose();
  if (renews && is_close && !problem_.problem().massVaries()) {
    // The sweeps contract best with L from the middle node. Its products may need f to have been
    // called there last.
    const std::size_t middle = (nodes_.count() - 1) / 2;
    nodes_.evaluate(middle);
    renewal_.demand();
    nodes_.lineariseAt(middle);
    renewal_.recordRenewal(problem_.jacobianWork());
  } else if (renews) {
    lineariseAtStart();
  }
  has_new_jacobian_ = renews || problem_.isLinearisedAtStart();
  work_before_ = problem_.work();
  if (!is_close) nodes_.predictFromSlopes(goal_.can_cut);
}

ConvergenceTest Collocation::sweep() {
  // A smooth defect is largest at the end. Near a switch, or with no old nodes, it may be anywhere.
  const bool is_wary = old_.size() == 1 || scheme_ == Scheme::kSingleNode ||
                       choice_.hasHadFailures() || kink_weight_.value() > kWeightAfterKink;
  const std::size_t first_checked = is_wary ? 0 : nodes_.count() - 1;
  ConvergenceTest test({goal_.can_cut, is_wary, problem_.isAlgebraic(), last_fit_error_});
  end_defect_ = 0;
  for (;;) {
    ++sweeps_;
    nodes_.evaluate();
    if (test.endsWith(nodes_.correct(goal_.can_cut))) return test;
    IterationError largest;
    for (std::size_t j = first_checked; j < nodes_.count(); ++j) {
      const IterationError left = nodes_.measureDefect(j);
      largest = {std::max(largest.damped, left.damped), std::max(largest.undamped, left.undamped)};
      end_defect_ = left.undamped / (kStageDuration * std::abs(interval_.length()));
    }
    if (test.endsWith(largest.damped, largest.undamped)) return test;
  }
}

// The defect is sampled before the first new node, where a smooth f makes it largest. For some
// position of a kink that sample vanishes, so the last term of the fit of G counts too.
ErrorEstimate Collocation::errorOfFit() {
  // For a smooth f the last term is of lower order than the sample, and the larger of the two.
  constexpr double kWeightOfLastTerm = 0.5;
  // Puts the error of a run near a third of the tolerance.
  constexpr double kWeightOfEstimate = 2.5;
  // An undamped bound serves if it would not hold back the next step much.
  constexpr double kHarmlessBound = 0.05;
  const NodeSet& fit = nodes_.fit();
  const double theta = interval_.positionOf(fit[0].theta / 2);
  Polynomial line(space_);
  N_Vector sample = line.overwrite(0);
  N_Vector last_term = line.overwrite(1);
  fit.lastTermAt(theta, kWeightOfLastTerm, Of::kIncrement, last_term);
  problem_.problem().jacobian().apply(last_term, sample);
  fit.lastTermAt(theta, kWeightOfLastTerm, Of::kSlope, last_term);
  space_.add(-1, sample, last_term);

  // A stiff direction that turns would put a defect into the sample which L does not damp.
  if (scheme_ == Scheme::kSingleNode || !succeeds([&] { defectAt(theta, nullptr, sample); })) {
    space_.scale(1 / kWeightOfLastTerm, last_term, sample);
  }
  usual_defect_ = problem_.forcingNorm(sample);
  space_.add(1, last_term, sample);
  space_.scale(-4, last_term, last_term);

  // A defect acts for longer if the first new node is far from the start.
  const double weight = kink_weight_.value() * kWeightOfEstimate * std::max(1.0, 2 * fit[0].theta);
  ErrorEstimate estimate{
      respondToResidual(problem_, line, weight, goal_.can_cut ? kHarmlessBound : 0, local_error_),
      static_cast<int>(fit.size()) - 1};
  if (!goal_.can_cut) return estimate;
  estimate.error =
      kink_weight_.reweigh(estimate, std::abs(interval_.length()) * fit.meanDistanceFrom(theta));
  return estimate;
}

void Collocation::interpolate(double theta, N_Vector x) const {
  nodes_.fit().valueAt(theta, Of::kIncrement, x);
}

// f - L x - G, where G is the polynomial of the slopes less L times that of the increments.
void Collocation::defectAt(double theta, N_Vector x, N_Vector out) {
  const Vector point = space_.borrow();
  const Vector part = space_.borrow();
  interpolate(theta, point);
  problem_.rhs(theta, x != nullptr ? x : point, out);
  nodes_.fit().valueAt(theta, Of::kSlope, part);
  space_.add(-1, part, out);
  if (x == nullptr) return;
  space_.add(-1, x, point);
  problem_.problem().jacobian().apply(point, part);
  space_.add(1, part, out);
}

}  // namespace exprb
