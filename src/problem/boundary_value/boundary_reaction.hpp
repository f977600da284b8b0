#pragma once

#include <vector>

#include "problem/boundary_value/reaction.hpp"

namespace exprb {

// The boundary operator applied to Psi(u): alpha Psi(u) + beta Psi'(u) du/dn at each entry of g.
//
// u and du/dn at the boundary follow from the condition and the nearest unknown. Psi only takes
// whole states, so boundary values ride in a copy of the state, in the place of their nearest node.
class BoundaryReaction {
 public:
  BoundaryReaction(VectorSpace& space, VectorSpace& boundary_space,
                   const IbvpDefinition& definition, Reaction& reaction);

  // Whether the result depends on the state, and not on g alone.
  bool readsState() const { return reads_state_; }
  void evaluate(N_Vector g, N_Vector state, N_Vector out);

  // The second derivative along (g + s g_slope, state + s velocity): the part of r that is Psi's.
  void curvature(N_Vector g, N_Vector g_slope, N_Vector state, N_Vector velocity, double step,
                 N_Vector out);

 private:
  // A field's values and normal derivatives at the entries of g.
  struct Trace {
    N_Vector field = nullptr;
    std::vector<double> value;
    std::vector<double> normal;
  };

  void groupIntoPasses();
  void takeTrace(N_Vector g, N_Vector field, Trace& trace) const;
  // With second, Psi''(u)(v, v) takes the place of Psi(u).
  void applyOperator(bool second, N_Vector out);
  void addPsi(bool second, double weight, double along_normal, bool normal_part, double* out);

  VectorSpace& space_;
  VectorSpace& boundary_space_;
  Reaction& reaction_;
  std::vector<BoundaryCondition> conditions_;
  // Entries of g, in groups within which no two share their nearest unknown.
  std::vector<std::vector<std::size_t>> passes_;
  bool reads_state_ = false;
  Trace u_;
  Trace v_;
};

}  // namespace exprb
