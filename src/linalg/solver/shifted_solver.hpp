#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/solver/direct_solver.hpp"
#include "linalg/solver/solver_adapter.hpp"
#include "linalg/solver/solver_definition.hpp"

namespace exprb {

// What a ShiftedSolver needs to know about the problem at the start of the current step.
class ShiftedSource {
 public:
  virtual ~ShiftedSource() = default;

  virtual LinearOperator& jacobian() = 0;
  virtual MassOperator* mass() = 0;  // Null: the identity.
  // L, or the nearest matrix to it; null if there is none to read.
  virtual const AssembledMatrix* matrixToFactor() const = 0;
  // The user's own kinds of matrix, which only their operations can combine. Null if absent.
  virtual SUNMatrix opaqueJacobian() const { return nullptr; }
  virtual SUNMatrix massMatrix() const { return nullptr; }
  virtual SolvePoint& point() = 0;
  virtual void* userData() const = 0;
};

// Approximates (M - gamma L)^-1 with the user's solver, or with a DirectSolver. Its answers need
// not be exact: the factors may be old, or of a part of L, and an iteration may stop early.
class ShiftedSolver {
 public:
  ShiftedSolver(VectorSpace& space, const SolverDefinition& definition, ShiftedSource& source,
                SolverCounters& counters);

  bool available() const;
  // Whether solves use the current L and cost more as the tolerance tightens.
  bool iterates() const;
  bool preconditioned() const;
  FactorCosts predictCosts() const;

  // distrust: the last factors were inaccurate, so choose new pivots.
  void setUp(double gamma, bool distrust);
  // Of the last set-up; 0 before the first, and after a failed one.
  double gamma() const { return gamma_; }

  // Returns the number of inner iterations.
  int solve(N_Vector b, N_Vector x, double tolerance);

 private:
  void connect();
  void applyShifted(N_Vector x, N_Vector out);
  void* preconditionerData() const;
  bool fill(SUNMatrix matrix, double gamma);
  bool assemble(const AssembledMatrix& l, double gamma);
  void fillOpaque(SUNMatrix matrix, double gamma);

  VectorSpace& space_;
  const SolverDefinition& definition_;
  ShiftedSource& source_;
  SolverCounters& counters_;
  std::optional<DirectSolver> own_;
  std::optional<SolverAdapter> adapter_;
  SparseMatrix shifted_;
  double gamma_ = 0;
};

}  // namespace exprb
