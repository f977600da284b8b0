#include "method/exponential/collocation/step_nodes.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "method/exponential/stage_solver.hpp"

namespace exprb {
namespace {

using Of = NodeSet::Of;

// By the number of new nodes. The errors of the fit between them nearly cancel over the step. They
// are sixteenths from 1/4 on, which the dense and the contour engine reach most cheaply.
constexpr std::array<std::array<double, kMostNewNodes>, kMostNewNodes> kPositions = {
    {{1},
     {0.625, 1},
     {0.375, 0.75, 1},
     {0.25, 0.5625, 0.8125, 1},
     {0.25, 0.4375, 0.625, 0.8125, 1}}};

// Two corrections, and a call for the error that needs one digit.
constexpr double kUsualEngineCalls = 2.5;

}  // namespace

StepNodes::StepNodes(LinearisedProblem& problem)
    : problem_(problem), space_(problem.space()), fit_(space_), forcing_(space_) {}

void StepNodes::clear() {
  for (NewNode& node : newNodes()) node = {};
  forcing_.truncate(0);
  fit_.clear();
  count_ = 0;
}

void StepNodes::place(const NodeSet& old, std::size_t count) {
  clear();
  old_ = &old;
  count_ = count;
  corrections_ = 0;
  is_polynomial_ = true;
  move_ = 0;
  for (std::size_t j = 0; j < count; ++j) {
    const double theta =
        j + 1 < count ? problem_.interval().positionOf(kPositions.at(count - 1)[j]) : 1;
    fit_.add({theta, new_[j].x = space_.borrow(), new_[j].slope = space_.borrow()});
    old.valueAt(theta, Of::kIncrement, new_[j].x);
  }
  for (std::size_t j = 0; j < old.size() && fit_.size() < kMostNodes; ++j) fit_.add(old[j]);
}

void StepNodes::predictFromSlopes(bool can_cut) {
  for (std::size_t j = 0; j < count_; ++j) old_->valueAt(fit_[j].theta, Of::kSlope, new_[j].slope);
  Polynomial values(space_);
  setResiduals(*old_, *old_, values);
  addResponse(*old_, values, can_cut);
}

void StepNodes::lineariseAt(std::size_t node) {
  problem_.lineariseAt(fit_[node].theta, new_[node].x, new_[node].value = space_.borrow());
}

void StepNodes::evaluate(std::size_t except) {
  for (std::size_t j = 0; j < count_; ++j) {
    if (j == except || new_[j].value != nullptr) continue;
    problem_.rhs(fit_[j].theta, new_[j].x, new_[j].value = space_.borrow());
  }
}

// Sets image to L times the change.
void StepNodes::updateSlope(NewNode& node, N_Vector image) {
  problem_.problem().jacobian().apply(node.change, image);
  space_.add(1, image, node.slope);
}

void StepNodes::finish() {
  const Vector image = space_.borrow();
  for (NewNode& node : newNodes()) {
    if (node.change != nullptr) updateSlope(node, image);
    node.change.reset();
    node.value.reset();
  }
}

// s_j - M X' at each node, where X is the polynomial of base.
void StepNodes::setResiduals(const NodeSet& at, const NodeSet& base, Polynomial& values) const {
  MassOperator* mass = problem_.problem().mass();
  const Vector velocity = space_.borrow();
  for (std::size_t j = 0; j < at.size(); ++j) {
    N_Vector value = values.overwrite(j);
    base.derivativeAt(at[j].theta, 1 / problem_.interval().length(), velocity);
    if (mass != nullptr) mass->apply(velocity, value);
    space_.linearSum(1, at[j].slope, -1, mass != nullptr ? value : velocity, value);
  }
}

bool StepNodes::isNearPolynomial() const {
  // Of the move. The terms of P are some hundred times what X misses, and must not exceed it.
  constexpr double kLargestLastTerm = 0.003;
  const Vector last_term = space_.borrow();
  fit_.lastTermAt(fit_[0].theta / 2, 1, Of::kIncrement, last_term);
  return problem_.norm(last_term) <= kLargestLastTerm * problem_.norm(end().x);
}

double StepNodes::correct(bool can_cut) {
  if (corrections_ == 1) is_polynomial_ = isNearPolynomial();
  Polynomial values(space_);
  for (std::size_t j = 0; j < count_; ++j) {
    NewNode& node = new_[j];
    if (!is_polynomial_) {
      N_Vector defect = values.overwrite(j);
      if (node.change != nullptr) updateSlope(node, defect);
      space_.linearSum(1, node.value, -1, node.slope, defect);
    }
    space_.copy(node.value, node.slope);
    node.value.reset();
  }
  if (is_polynomial_) setResiduals(fit_, fit_, values);
  return addResponse(fit_, values, can_cut);
}

// To the polynomial through these values.
double StepNodes::addResponse(const NodeSet& at, Polynomial& values, bool can_cut) {
  at.interpolate(values);
  const LinearisedProblem::TermSizes sizes = problem_.undampedTerms(values);
  const double undamped = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  const bool is_first = corrections_++ == 0;
  move_ = std::max(move_, undamped + (is_first ? problem_.norm(end().x) : 0));
  problem_.setEngineTolerance(move_, can_cut);
  if (is_first) problem_.chooseEngine(kUsualEngineCalls, undamped, can_cut);

  std::array<PhiOutput, kMostNewNodes> outputs{};
  for (std::size_t j = 0; j < count_; ++j) {
    if (new_[j].change == nullptr) new_[j].change = space_.borrow();
    const double slack = j + 1 < count_ && !problem_.isAlgebraic() ? kLooserForStages : 1;
    outputs[j] = {fit_[j].theta, slack * problem_.engineTolerance(), new_[j].change};
  }
  problem_.respond(values, sizes, {outputs.data(), count_});
  for (NewNode& node : newNodes()) space_.add(1, node.change, node.x);
  return problem_.norm(new_[count_ - 1].change);
}

IterationError StepNodes::measureDefect(std::size_t node) {
  NewNode& at = new_[node];
  const Vector added = space_.borrow();
  const Vector defect = space_.borrow();
  updateSlope(at, added);
  const Vector change = std::move(at.change);
  // The forcing that L balances against that change.
  space_.scale(-1, added, added);
  problem_.rhs(fit_[node].theta, at.x, at.value = space_.borrow());
  space_.linearSum(1, at.value, -1, at.slope, defect);
  return iterationError(problem_, {fit_[node].theta, at.x, added, change, defect});
}

void StepNodes::incrementsAt(Span<const PhiOutput> outputs) {
  if (forcing_.size() == 0) {
    const Vector x = space_.borrow();
    if (corrections_ == 1) is_polynomial_ = isNearPolynomial();
    Polynomial values(space_);
    setResiduals(fit_, base(), values);
    const Vector image = space_.borrow();
    for (std::size_t j = 0; j < count_ && !is_polynomial_; ++j) {
      old_->valueAt(fit_[j].theta, Of::kIncrement, x);
      space_.add(-1, fit_[j].x, x);
      problem_.problem().jacobian().apply(x, image);
      space_.add(1, image, values[j]);
    }
    fit_.interpolate(values);
    forcing_.absorb(1, values);
  }
  problem_.respond(forcing_, outputs);
  const Vector x = space_.borrow();
  for (const PhiOutput& output : outputs) {
    base().valueAt(output.theta, Of::kIncrement, x);
    space_.add(1, x, output.x);
  }
}

void StepNodes::appendTo(NodeHistory& history, double step) {
  for (std::size_t j = 0; j < count_; ++j) {
    history.append(fit_[j].theta * step, std::move(new_[j].x), std::move(new_[j].slope));
  }
  clear();
}

}  // namespace exprb
