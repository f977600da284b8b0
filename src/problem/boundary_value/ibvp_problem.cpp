#include "problem/boundary_value/ibvp_problem.hpp"

#include <array>

namespace exprb {
namespace {

const IbvpDefinition& ibvpOf(const ProblemDefinition& definition) {
  return std::get<IbvpDefinition>(definition.equations);
}

}  // namespace

IbvpProblem::IbvpProblem(VectorSpace& space, const ProblemDefinition& definition,
                         WorkCounters& counters)
    : space_(space),
      definition_(definition),
      reaction_(space, ibvpOf(definition).reaction, definition.user_data, counters,
                definition.constraints),
      jacobian_(space, ibvpOf(definition), definition.user_data, reaction_, counters),
      source_(space, ibvpOf(definition).source, definition.user_data, "the source h",
              counters.source_evals, &definition.add_outer_forcing),
      slope_(space.borrow()),
      source_line_(space) {
  const IbvpDefinition& ibvp = ibvpOf(definition);
  if (definition.id) id_.emplace(space, definition.id.get(), counters);
  if (ibvp.boundary.data.callback != nullptr) {
    boundary_.emplace(space, ibvp, definition.user_data, reaction_, counters);
  } else if (ibvp.boundary.d) {
    fail(ARK_ILL_INPUT, "D needs boundary data, even if they are zero: call ExpRBStepSetBoundary");
  }
}

// out += M x.
void IbvpProblem::addMassTimes(N_Vector x, N_Vector out) {
  if (jacobian_.mass() == nullptr) return space_.add(1, x, out);
  const Vector product = space_.borrow();
  mass()->apply(x, product);
  space_.add(1, product, out);
}

// Multiplies each coefficient by M.
void IbvpProblem::multiplyTermsByMass(Polynomial& polynomial) {
  for (std::size_t m = 0; m < polynomial.size(); ++m) {
    if (polynomial[m] != nullptr) jacobian_.multiplyByMass(polynomial[m]);
  }
}

void IbvpProblem::linearise(const SolvePoint& at, double step_guess, Accuracy /*accuracy*/) {
  point() = at;
  point().f = slope_;
  jacobian_.applyA0(at.y, slope_);
  // C g nearly cancels A0 U, so the small terms come after it.
  if (boundary_) boundary_->start(at, slope_);
  if (reaction_.present()) {
    reaction_.linearise(at.y, at.weights, step_guess);
    jacobian_.update();
    addMassTimes(reaction_.value(), slope_);
  }
  if (source_.present()) {
    source_.start(at.t);
    addMassTimes(source_.first(), slope_);
  }
}

void IbvpProblem::expand(const StepInterval& interval, const ExpansionRule& rule,
                         StepForcing& forcing) {
  interval_ = interval;
  rule_ = rule;
  forcing.residual_order = rule.order;
  source_line_.truncate(0);
  if (source_.present() && rule.correction) {
    source_.expand(interval, 1, rule.order, source_line_);
    forcing.stages.add(1, source_line_);
  } else if (source_.present()) {
    source_.interpolate(interval, static_cast<std::size_t>(rule.order), forcing.stages,
                        rule.estimate ? &forcing.residual : nullptr);
  }
  multiplyTermsByMass(forcing.stages);
  multiplyTermsByMass(forcing.residual);
  forcing.stages.add(0, 1, slope_);
  if (boundary_) boundary_->expand(interval, rule, forcing);
}

void IbvpProblem::remainder(double theta, N_Vector x, N_Vector stage,
                            const StepForcing& /*forcing*/, N_Vector out) {
  const Vector part = space_.borrow();
  if (reaction_.present()) {
    reaction_.evaluate(stage, out);
    reaction_.apply(x, part);
    const std::array<N_Vector, 3> terms = {out, reaction_.value(), part};
    space_.combine(std::array{1.0, -1.0, -1.0}.data(), terms, out);
  } else {
    space_.fill(0, out);
  }
  if (source_.present() && rule_.correction) {
    source_.leftOver(interval_, theta, source_line_, part);
    space_.add(1, part, out);
  }
  jacobian_.multiplyByMass(out);
  if (boundary_) boundary_->addRemainder(theta, stage, out);
}

bool IbvpProblem::boundaryCurvature(N_Vector velocity, N_Vector out) {
  if (!boundary_) return false;
  space_.fill(0, out);
  if (boundary_->addCurvature(velocity, out) || !source_.present()) return true;
  // Beside the boundary A0 v and C (v's boundary values) are large and cancel, for any smooth v.
  Polynomial change(space_);
  source_.expand(interval_, 2, rule_.order, change);
  if (change[2] == nullptr) return true;
  const Vector image = space_.borrow();
  jacobian_.applyA0(change[2], image);
  boundary_->keepBoundaryRows(image);
  space_.add(-2 / (interval_.length() * interval_.length()), image, out);
  return true;
}

// V_0 = Psi + h - t dh/dt - Psi' U and V_1 = dh/dt. The plain method counts C g as part of h.
void IbvpProblem::rowExcessTerms(std::size_t highest, Polynomial& terms) {
  const Vector part = space_.borrow();
  terms.truncate(0);
  if (rule_.correction == 0) {
    StepForcing line(space_);
    expand(interval_, rule_, line);
    jacobian_.apply(point().y, part);
    terms.add(1, line.stages);
    terms.add(0, -1, part);
  } else {
    terms.add(1, source_line_);
    if (source_.present()) terms.add(0, 1, source_.first());
    if (reaction_.present()) {
      reaction_.apply(point().y, part);
      terms.add(0, 1, reaction_.value());
      terms.add(0, -1, part);
    }
    multiplyTermsByMass(terms);
  }
  terms.add(0, -interval_.start() / interval_.length(), terms[1]);
  if (boundary_) boundary_->addRowExcessTerms(highest, terms);
}

void IbvpProblem::addReactionAndSource(double t, N_Vector y, bool times_mass, N_Vector out) {
  const Vector part = space_.borrow();
  const auto add = [&] { times_mass ? addMassTimes(part, out) : space_.add(1, part, out); };
  if (reaction_.present()) {
    reaction_.evaluate(y, part);
    add();
  }
  if (source_.present()) {
    source_.evaluate(t, part);
    add();
  }
}

void IbvpProblem::rhs(double t, N_Vector y, N_Vector out) {
  jacobian_.applyA0(y, out);
  if (boundary_) boundary_->addValue(t, y, out);
  addReactionAndSource(t, y, true, out);
}

void IbvpProblem::rhsAtPoint(N_Vector out) {
  space_.copy(slope_, out);
  if (boundary_) boundary_->addValueBeyondStart(out);
}

void IbvpProblem::derivative(double t, N_Vector y, N_Vector /*weights*/, N_Vector out) {
  jacobian_.applyA0(y, out);
  if (boundary_) boundary_->addValueOutsideStep(t, y, out);
  if (jacobian_.mass() != nullptr) mass()->solve(out, out);
  addReactionAndSource(t, y, false, out);
}

}  // namespace exprb
