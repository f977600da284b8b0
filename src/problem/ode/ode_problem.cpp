#include "problem/ode/ode_problem.hpp"

namespace exprb {

OdeProblem::OdeProblem(VectorSpace& space, const ProblemDefinition& definition,
                       WorkCounters& counters)
    : space_(space),
      definition_(definition),
      ode_(std::get<OdeDefinition>(definition.equations)),
      jacobian_(space, definition, counters),
      interpolation_(space) {
  if (ode_.mass.solver != nullptr)
    mass_.emplace(space, ode_.mass, definition.user_data, point(), counters);
  if (definition.id) id_.emplace(space, definition.id.get(), counters);
}

MassOperator* OdeProblem::mass() {
  if (id_) return &*id_;
  return mass_ ? &*mass_ : nullptr;
}

void OdeProblem::evaluate(double t, N_Vector y, N_Vector out) {
  const StageTime time(point(), t);
  jacobian_.evaluate(t, y, out);
  if (definition_.add_outer_forcing) definition_.add_outer_forcing(t, out);
}

void OdeProblem::rhs(double t, N_Vector y, N_Vector out) {
  evaluate(t, y, out);
  if (!massVaries()) return;
  const Vector velocity = space_.borrow();
  mass_->solveAt(t, point().weights, out, velocity);
  mass_->apply(velocity, out);
}

void OdeProblem::linearise(const SolvePoint& at, double step_guess, Accuracy accuracy) {
  point() = at;
  prepareMass(at.t, at.weights);
  jacobian_.moveTo(point());
  jacobian_.update(step_guess, accuracy);
  forced_.reset();
  if (!definition_.add_outer_forcing) return;
  forced_ = space_.borrow();
  space_.copy(jacobian_.value(), forced_);
  definition_.add_outer_forcing(at.t, forced_);
}

void OdeProblem::expand(const StepInterval& interval, const ExpansionRule& rule,
                        StepForcing& forcing) {
  interval_ = interval;
  const auto q = [this](double t, N_Vector out) { rhs(t, point().y, out); };
  forcing.residual_order = rule.correction.value_or(rule.order);
  if (forcing.residual_order == 0) {
    // The plain method has f's derivative in t, and leaves the rest to the remainder.
    interpolation_.interpolate(interval, degreeForTaylor(1, rule.order), q, slope(), forcing.stages,
                               nullptr);
    forcing.stages.truncate(2);
  } else {
    interpolation_.interpolate(interval, static_cast<std::size_t>(forcing.residual_order), q,
                               slope(), forcing.stages,
                               rule.estimate ? &forcing.residual : nullptr);
  }
  forcing.stages.add(0, 1, slope());
}

void OdeProblem::remainder(double theta, N_Vector x, N_Vector stage, const StepForcing& forcing,
                           N_Vector out) {
  const double t = interval_.timeAt(theta);
  const Vector linear = space_.borrow();
  jacobian_.apply(x, linear);
  forcing.stages.addValue(1, interval_.thetaOf(t), linear);
  rhs(t, stage, out);
  space_.add(-1, linear, out);
}

// A difference against a value from before a change of parameters would be noise.
void OdeProblem::resume() {
  if (jacobian_.productsCallRhs()) jacobian_.moveTo(point());
}

void OdeProblem::derivative(double t, N_Vector y, N_Vector weights, N_Vector out) {
  evaluate(t, y, out);
  if (mass_) mass_->solveAt(t, weights, out, out);
}

}  // namespace exprb
