#pragma once

#include <functional>
#include <string>
#include <vector>

#include "benchmark/problems/stencil.hpp"

namespace exprb::bench {

// Writes a result for each of count nodes, given their values u.
using NodeFunction = void (*)(Index count, const double* u, double* out);

// Writes the given time derivative of a field at t, at points that were fixed beforehand.
using Field = std::function<void(double t, int derivative, double* out)>;

// U' = A0 U + Psi(U) + h(t) + C g(t) from t = 0. Every integrator works on these same functions.
struct Problem {
  std::string name;
  double end_time = 1;
  Stencil stencil;
  NodeFunction reaction = nullptr;
  NodeFunction reaction_blocks = nullptr;  // Psi', row by row for each node.
  Field source;
  Field boundary_data;
  int derivatives = 0;  // The highest time derivative that both fields offer.
  std::vector<double> initial;
  std::vector<double> exact;  // U(end_time), where it is known.
  Matrix boundary_matrix;     // C
  Matrix matrix;              // A0; none if the problem is matrix-free.

  // Kinetics alone, as a single node. Its species differ in scale, so its errors are relative.
  bool isOde() const { return !boundary_data; }
  double absoluteTolerance(double tolerance) const { return (isOde() ? 1e-5 : 1) * tolerance; }

  bool isSymmetric() const { return stencil.species == 1 && stencil.velocity == 0; }

  // Tells this problem on this grid from all others, in the names of files.
  std::string key() const { return name + "-" + std::to_string(stencil.nodes); }
};

std::vector<std::string> problemNames();

// nodes, along each side, replaces the standard grid unless it is 0.
Problem makeProblem(const std::string& name, Index nodes = 0);

// The max norm of the difference, relative to each entry for an ODE. Infinite if y holds a NaN.
double errorOf(const Problem& problem, const std::vector<double>& y,
               const std::vector<double>& reference);

}  // namespace exprb::bench
