#pragma once

#include <optional>

#include "problem/boundary_value/boundary_map.hpp"
#include "problem/boundary_value/boundary_reaction.hpp"
#include "problem/boundary_value/time_data.hpp"
#include "problem/problem.hpp"

namespace exprb {

// The terms C g(t) - D e(t), and the corrections that keep them from costing order.
// e = dg/dt - z, where z is the boundary operator applied to Psi(u) + h.
class BoundaryForcing {
 public:
  BoundaryForcing(VectorSpace& space, const IbvpDefinition& definition, void* const& user_data,
                  Reaction& reaction, WorkCounters& counters);

  // Adds C g to slope.
  void start(const SolvePoint& at, N_Vector slope);
  void expand(const StepInterval& interval, const ExpansionRule& rule, StepForcing& forcing);
  void addRemainder(double theta, N_Vector stage, N_Vector out);

  // Adds C g - D e at a time in the interval of beginStep(), which interpolates g for its slope.
  void beginStep(const StepInterval& interval);
  void addValue(double t, N_Vector y, N_Vector out);
  // The same at the point of start(), less what that has added.
  void addValueBeyondStart(N_Vector out);
  // The same at any time, for which g must offer its derivative if there is a D.
  void addValueOutsideStep(double t, N_Vector y, N_Vector out);
  bool isConstant(const StepInterval& interval, int samples);

  // Adds C r. Returns whether that covers the second derivative of h.
  bool addCurvature(N_Vector velocity, N_Vector out);
  // Keeps the rows of x that C reaches.
  void keepBoundaryRows(N_Vector x);
  void addRowExcessTerms(std::size_t highest, Polynomial& terms);

 private:
  BoundaryReaction& boundaryReaction();
  void evaluateZ(double t, N_Vector g, N_Vector y, N_Vector out);
  void addTermsWithoutSlope(double t, N_Vector y, N_Vector out);
  void addSlopeTerm(double t, N_Vector out);
  void expandE(std::size_t degree, Polynomial* residual);
  void interpolate(const ExpansionRule& rule, StepForcing& forcing);
  void correct(const ExpansionRule& rule, StepForcing& forcing);
  void addTerm(const BoundaryMap& map, double weight, N_Vector values, std::size_t m,
               Polynomial& polynomial);
  void addTerms(const BoundaryMap& map, double weight, const Polynomial& values,
                Polynomial& polynomial);

  VectorSpace& space_;
  const IbvpDefinition& definition_;
  void* const& user_data_;
  Reaction& reaction_;
  VectorSpace boundary_space_;
  BoundaryMap c_;
  BoundaryMap d_;
  TimeData g_;
  TimeData source_;
  std::optional<BoundaryReaction> boundary_reaction_;
  SolvePoint at_;
  StepInterval interval_;
  ExpansionRule rule_;
  Polynomial g_change_;
  Polynomial e_;
  TimeInterpolation z_;
};

}  // namespace exprb
