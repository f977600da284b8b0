#pragma once

#include <exprb/exprb_types.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "linalg/handles.hpp"
#include "linalg/matrix/sparse_matrix.hpp"
#include "linalg/solver/solver_definition.hpp"

namespace exprb {

// M(t) y' = explicit_rhs + implicit_rhs. An unsplit f is implicit_rhs. As in ARKODE, the Jacobian
// callbacks describe implicit_rhs alone.
struct OdeDefinition {
  ARKRhsFn explicit_rhs = nullptr;
  ARKRhsFn implicit_rhs = nullptr;
  ARKLsJacFn jacobian = nullptr;
  ARKLsJacTimesSetupFn jacobian_product_setup = nullptr;
  ARKLsJacTimesVecFn jacobian_product = nullptr;
  MassDefinition mass;
  // Sees each state before f does, and may throw.
  std::function<void(double t, N_Vector y)> before_rhs;
  void* rhs_data = nullptr;  // For f and its Jacobian. Null: the user data.

  void* rhsData(void* user_data) const { return rhs_data != nullptr ? rhs_data : user_data; }
};

struct TimeFunction {
  std::function<int(double t, int derivative, N_Vector out, void* user_data)> callback;
  int derivatives = 0;
};

// A constant linear map: a matrix, a product, or neither for zero.
struct LinearMap {
  std::optional<SparseMatrix> matrix;
  ExpRBProductFn product = nullptr;
};

struct ReactionDefinition {
  ExpRBPointwiseFn value = nullptr;
  ExpRBPointwiseFn derivative = nullptr;  // For one species.
  ExpRBBlockFn blocks = nullptr;
  std::size_t species = 1;
  ExpRBSecondDerivativeFn second_derivative = nullptr;
};

// One entry of g prescribes alpha u + beta du/dn at this distance from unknown number nearest.
struct BoundaryCondition {
  double alpha;
  double beta;
  std::size_t nearest;
  double distance;
};

struct BoundaryDefinition {
  TimeFunction data;
  Owned<N_Vector> model;  // A clone of the template for g.
  LinearMap c;
  std::optional<SparseMatrix> d;
  std::vector<BoundaryCondition> conditions;  // Empty: Dirichlet.
  TimeFunction source;
  ExpRBBoundaryCurvatureFn curvature = nullptr;
  ExpRBBoundaryPowersFn powers = nullptr;
};

// M U' = A0 U + C g + M (Psi(U) + h) - D e.
struct IbvpDefinition {
  LinearMap a0;
  std::optional<SparseMatrix> mass;
  ReactionDefinition reaction;
  TimeFunction source;
  BoundaryDefinition boundary;
};

// Everything that the user registered, as plain data.
struct ProblemDefinition {
  std::variant<OdeDefinition, IbvpDefinition> equations;
  // If set, M = diag(id) stands before y', and multiplies nothing else.
  Owned<N_Vector> id;
  SolverDefinition solver;
  void* user_data = nullptr;
  // Where the driver keeps ARKODE's sign constraints, which may change between steps.
  const Owned<N_Vector>* constraints = nullptr;
  // Adds an outer integrator's forcing at time t to a right-hand side.
  std::function<void(double t, N_Vector rhs)> add_outer_forcing;
};

}  // namespace exprb
