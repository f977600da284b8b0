#pragma once

#include <memory>
#include <optional>

#include "linalg/solver/shifted_solver.hpp"
#include "problem/jacobian/differences.hpp"
#include "problem/polynomial.hpp"
#include "problem/problem_definition.hpp"
#include "problem/step_interval.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// How the explicit dependence on time is to become a polynomial.
struct ExpansionRule {
  int order = 0;                  // Of the method.
  std::optional<int> correction;  // Empty: interpolate it all.
  bool estimate = false;
};

struct StepForcing {
  explicit StepForcing(VectorSpace& space) : stages(space), update(space), residual(space) {}

  void clear() {
    for (Polynomial* part : {&stages, &update, &residual}) part->truncate(0);
  }

  Polynomial stages;
  Polynomial update;       // What the update gets on top of that.
  Polynomial residual;     // A measure of what both leave out of the data.
  int residual_order = 0;  // It shrinks like the step to the power residual_order + 1.
};

// Either form of problem, as a step sees it: M y' = f(t, y), and a Jacobian L of f.
class Problem : public ShiftedSource {
 public:
  // at.y may move into the domain of f. step_guess gives the sign and rough size of the step.
  virtual void linearise(const SolvePoint& at, double step_guess, Accuracy accuracy) = 0;
  // About how many calls of f that is worth.
  virtual double linearisationCost() const = 0;
  // f at that point, but for terms that are small or need an interval.
  virtual N_Vector slope() const = 0;
  // Makes mass() usable ahead of a linearisation.
  virtual void prepareMass(double /*t*/, N_Vector /*weights*/) {}
  // Whether M depends on time. It is then frozen at that point, and f is scaled to make up for it.
  virtual bool massVaries() const { return false; }

  // Comes before the next two, whose times lie inside the interval.
  virtual void beginStep(const StepInterval& /*interval*/) {}
  virtual void rhs(double t, N_Vector y, N_Vector out) = 0;
  // The same at the point of linearisation, which has done most of the work.
  virtual void rhsAtPoint(N_Vector out) = 0;

  // A table takes L at the start, and splits the rest. With x = y(t + tau) - y(t):
  //
  //   M dx/dtau = L x + forcing(tau) + remainder(tau, x).
  virtual void expand(const StepInterval& interval, const ExpansionRule& rule,
                      StepForcing& forcing) = 0;
  // stage is y + x.
  virtual void remainder(double theta, N_Vector x, N_Vector stage, const StepForcing& forcing,
                         N_Vector out) = 0;

  // Whether f is known not to change with t at this many evenly spaced times of the interval.
  virtual bool hasConstantData(const StepInterval& /*interval*/, int /*samples*/) { return false; }

  // False if f is known to be linear in y.
  virtual bool hasRemainder() const { return true; }

  // Whether the boundary is known, so that the two functions below give the paper's terms.
  virtual bool hasBoundaryTerms() const { return false; }
  // out = C r, given an approximation of y'. False for zero.
  virtual bool boundaryCurvature(N_Vector /*velocity*/, N_Vector /*out*/) { return false; }
  // The vectors k^i V_i, up to the given i, that multiply a row's excess over c phi_1(c z).
  virtual void rowExcessTerms(std::size_t /*highest*/, Polynomial& /*terms*/) {}

  // The user's functions may have changed since the step was taken.
  virtual void resume() {}
  virtual void derivative(double t, N_Vector y, N_Vector weights, N_Vector out) = 0;

  SolvePoint& point() final { return point_; }

 private:
  SolvePoint point_;
};

std::unique_ptr<Problem> makeProblem(VectorSpace& space, const ProblemDefinition& definition,
                                     WorkCounters& counters);

}  // namespace exprb
