#pragma once

#include <string>
#include <vector>

#include "benchmark/problems/problem.hpp"

namespace exprb::bench {

// A linear solver of SUNDIALS, with its matrix if it is a direct one.
struct AttachedSolver {
  Matrix matrix;
  LinearSolver solver;
};

// The solvers that suit the problem, the likeliest winner first: "dense", "band", "klu" (with
// AMD), and "pcg", "gmres" or "bicgstab" followed by the most iterations of one solve.
std::vector<std::string> solverNames(const Problem& problem);

struct MatrixShape {
  Index half_bandwidth = 0;
  Index entries = 0;
};

// side is that of an iterative solver's preconditioner.
AttachedSolver makeSolver(const std::string& name, MatrixShape shape, N_Vector y, int side);

// Without a preconditioner.
AttachedSolver makeSolver(const std::string& name, const Problem& problem, N_Vector y);

}  // namespace exprb::bench
