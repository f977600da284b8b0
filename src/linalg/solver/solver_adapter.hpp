#pragma once

#include <exception>
#include <functional>

#include "linalg/vector/vector_space.hpp"
#include "support/work_counters.hpp"

namespace exprb {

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
  };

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

  // Promises that the weights stay the same until this is called again, which saves a reduction.
  void renewWeights() {
    keeps_mean_weight_ = true;
    mean_weight_ = 0;
  }

  struct Outcome {
    int iterations = 0;
    double excess = 0;  // The residual over the tolerance, if the solver fell short; otherwise 0.
  };
  // An iterative solver aims at a residual of this weighted norm.
  Outcome solve(N_Vector b, N_Vector x, double tolerance, N_Vector weights);

 private:
  template <typename Action>
  static int guarded(void* self, const Action& action);
  void connect();
  void check(int status, const char* name, int code);
  double residualGoal(double tolerance, N_Vector weights);

  VectorSpace& space_;
  SUNLinearSolver solver_;
  SUNLinearSolver_Type type_;
  Hooks hooks_;
  Codes codes_;
  SolverCounters& counters_;
  SUNMatrix matrix_ = nullptr;
  bool initialized_ = false;
  bool keeps_mean_weight_ = false;
  double mean_weight_ = 0;
  std::exception_ptr pending_;
};

}  // namespace exprb
