#pragma once

#include <exception>
#include <functional>

#include "linalg/vector/vector_space.hpp"
#include "support/work_counters.hpp"

namespace exprb {

inline constexpr const char* kSingularPencil =
    "M - gamma J is singular, so the equations do not determine every unknown";

// Drives a SUNLinearSolver of any type with one pair of calls, and carries exceptions from our
// callbacks around its C code.
class SolverAdapter {
 public:
  struct Hooks {
    std::function<void(N_Vector x, N_Vector out)> product;
    // These two may be empty.
    std::function<void()> set_up_preconditioner;
    std::function<void(N_Vector r, N_Vector z, double tolerance, int side)> precondition;
  };
  struct Codes {
    int initialize;
    int setup;
    int solve;
    int singular;  // For a recoverable failure with this message.
    const char* singular_message;
  };
  static const Codes kShiftedCodes;
  static const Codes kMassCodes;

  SolverAdapter(VectorSpace& space, SUNLinearSolver solver, Hooks hooks, Codes codes,
                SolverCounters& counters);
  SolverAdapter(const SolverAdapter&) = delete;
  SolverAdapter& operator=(const SolverAdapter&) = delete;

  SUNLinearSolver_Type type() const { return type_; }
  bool iterates() const {
    return type_ == SUNLINEARSOLVER_ITERATIVE || type_ == SUNLINEARSOLVER_MATRIX_ITERATIVE;
  }

  // May overwrite matrix. Unless told to start afresh, KLU keeps its pattern and its pivots.
  void setUp(SUNMatrix matrix, bool afresh);

  // Whether the weights are those of the last solve, which can save a reduction.
  void expectSameWeights(bool same) { same_weights_ = same; }

  struct Outcome {
    int iterations = 0;
    double excess = 0;  // The residual over the tolerance, if the solver fell short; otherwise 0.
  };
  // An iterative solver aims at a residual of this weighted norm. Its unknowns have the same
  // weights, unless others are given.
  Outcome solve(N_Vector b, N_Vector x, double tolerance, N_Vector weights,
                N_Vector weights_of_unknowns = nullptr);

 private:
  template <typename Action>
  static int guarded(void* self, const Action& action);
  void connect();
  void check(int status, const char* name, int code);
  double residualGoal(double tolerance, N_Vector weights, N_Vector weights_of_unknowns);

  VectorSpace& space_;
  SUNLinearSolver solver_;
  SUNLinearSolver_Type type_;
  Hooks hooks_;
  Codes codes_;
  SolverCounters& counters_;
  SUNMatrix matrix_ = nullptr;
  bool initialized_ = false;
  bool same_weights_ = false;
  double mean_weight_ = 0;
  std::exception_ptr pending_;
};

}  // namespace exprb
