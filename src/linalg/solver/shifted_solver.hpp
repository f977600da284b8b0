#pragma once

#include <optional>

#include "linalg/linear_operator.hpp"
#include "linalg/solver/direct_solver.hpp"
#include "linalg/solver/solver_adapter.hpp"
#include "linalg/solver/solver_definition.hpp"
#include "linalg/solver/supernodal_lu.hpp"
#include "linalg/solver/symmetric_scaling.hpp"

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

// How an iterative solver is to work. A direct one ignores it.
struct SolveGoal {
  double reduction = 0;          // Of the residual.
  double norm = 0;               // The error norm of the right-hand side; 0 if it is not known.
  N_Vector row_scale = nullptr;  // For measuring the residual; null for none.
  long weights_version = -1;     // Changes with the error weights; negative if that is not known.
  bool learn = true;             // Whether later solves and costs() may depend on this one.
};

// Approximates (M - gamma L)^-1 with the user's solver, or with one of our own: a direct one for
// matrices, and otherwise GMRES. Its answers need not be exact: the factors may be old, or of a
// part of L, and an iteration may stop early.
class ShiftedSolver {
 public:
  ShiftedSolver(VectorSpace& space, const SolverDefinition& definition, ShiftedSource& source,
                SolverCounters& counters);

  bool available() const;
  const SolvePoint& point() const { return source_.point(); }
  // Whether a set-up factorises the true M - gamma L.
  bool factorisesJacobian() const;
  // Whether a solve is an iteration, and whether that multiplies by the L of the current step.
  bool iterates() const;
  bool usesCurrentJacobian() const;
  // Those of a solve follow the iterations that recent ones took.
  FactorCosts costs() const;
  double meanIterations() const { return mean_iterations_.value_or(1); }

  struct Reuse {
    bool jacobian;  // L is that of the last set-up.
    bool pivots;    // The last factors were accurate.
  };
  void setUp(double gamma, Reuse reuse);
  // Of the last set-up; 0 before the first, and after a failed one.
  double gamma() const { return gamma_; }
  // Counts them, failed ones included.
  long setUps() const { return set_ups_; }
  // Makes solve() apply the user's preconditioner without the iteration around it, or stops that.
  // Returns whether it now does.
  bool usePreconditionerAlone(bool alone);

  // b is left as it is. These two return the work, as in support/cost_model.hpp.
  double solve(N_Vector b, N_Vector x, const SolveGoal& goal);
  // A fixed linear map near the inverse, if there is one: a solve that does not iterate, or the
  // user's preconditioner.
  double precondition(N_Vector b, N_Vector x);
  bool canPrecondition() const { return !iterates() || sides_.value_or(0) != SUN_PREC_NONE; }
  // That of findRowScale().
  Vector rowScale();

  // Solves (M - gamma L) x = b with the present L, for an error of this norm. It sets up unless L
  // and gamma are those of the last set-up. False if the solver cannot get there.
  bool solveAccurately(double gamma, bool same_jacobian, N_Vector b, double tolerance, N_Vector x);

  // The part of its first residual that the last solve left, if it fell short; otherwise 0.
  double unsolvedPart() const { return unsolved_part_; }
  // out = (M - gamma L) x.
  void applyShifted(N_Vector x, N_Vector out);
  // Of L, which the factorisation needs too.
  const SymmetricScaling& scalingOf(const AssembledMatrix& l);

 private:
  bool factoriseWithoutPivoting(double gamma);
  bool hasMatrices() const;
  bool canUseAttachedSolver() const;
  bool usesOwnFactors() const;
  bool usesOwnGmres() const { return !canUseAttachedSolver() && !hasMatrices(); }
  SUNLinearSolver solver() const;
  void connect();
  void findSides();
  void* preconditionerData() const;
  void callPreconditioner(N_Vector r, N_Vector z, double tolerance, int side);
  void applyPreconditioner(N_Vector b, double tolerance, int sides, N_Vector x);
  int iterate(N_Vector b, N_Vector x, const SolveGoal& goal);
  bool refine(N_Vector b, double tolerance, N_Vector x);
  bool fill(SUNMatrix matrix, double gamma);
  bool assemble(const AssembledMatrix& l, double gamma);
  void fillOpaque(SUNMatrix matrix, double gamma);

  VectorSpace& space_;
  const SolverDefinition& definition_;
  ShiftedSource& source_;
  SolverCounters& counters_;
  std::optional<SupernodalLu> unpivoted_;
  bool needs_pivoting_ = false;
  SymmetricScaling scaling_;
  std::optional<DirectSolver> own_;
  Owned<SUNLinearSolver> gmres_;
  std::optional<SolverAdapter> adapter_;
  mutable FactorCosts predicted_;
  mutable long predicted_pattern_ = -1;
  SparseMatrix shifted_;
  double gamma_ = 0;
  long set_ups_ = 0;
  bool same_jacobian_ = false;

  std::optional<int> sides_;  // On which the solver preconditions, as SUN_PREC_* bits.
  bool alone_ = false;
  long weights_version_ = -1;
  double goal_factor_ = 1;  // Of the residual that the solver measures, over the one we expect.
  double unsolved_part_ = 0;
  std::optional<double> mean_iterations_;
};

}  // namespace exprb
