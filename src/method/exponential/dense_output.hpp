#pragma once

#include <array>

#include "method/exponential/linearised_problem.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

// The solution inside the last step: the response to the forcing that the step was driven by, so it
// is as stable as the step. An output on its own costs a call of the engine. Where outputs are
// dense, one call gives a Chebyshev interpolant on a piece of the step, and each then costs one sum
// of vectors. A piece is halved until its last coefficients are well within the tolerance.
class DenseOutput {
 public:
  explicit DenseOutput(LinearisedProblem& problem) : problem_(problem) {}

  // Another step begins.
  void reset();

  // The times come in the order of the run.
  void statesAt(StageSolver& stages, Span<const double> times, Span<const N_Vector> states);

  static constexpr std::size_t kDegree = 8;

 private:
  double thetaOf(double t) const;
  bool covers(double theta) const { return from_ <= theta && theta <= to_; }
  void findPiece(double theta, double spacing);
  bool samplePiece(double from, double to);
  void interpolate(double theta, N_Vector state) const;
  void respond(Span<const PhiOutput> outputs);

  LinearisedProblem& problem_;
  StageSolver* stages_ = nullptr;
  double last_time_ = kInfinity;  // Of an output.

  std::array<Vector, kDegree + 1> values_;  // x at the piece's Chebyshev-Lobatto points.
  double from_ = kInfinity;
  double to_ = 0;
  int halvings_ = 0;  // Of the step, in the last piece that was tried.
};

}  // namespace exprb
