#pragma once

#include <array>

#include "method/exponential/collocation/node_history.hpp"
#include "method/exponential/iteration_error.hpp"
#include "method/exponential/linearised_problem.hpp"

namespace exprb {

constexpr std::size_t kMostNewNodes = kMostNodes - 1;

// The new nodes of one attempt, and the collocation equations for them.
//
// Let X be a polynomial near x with X(0) = 0, and S the response of the LinearisedProblem. With the
// slopes s_j at all nodes of the fit, the solution is
//
//   x = X + S[P],   where P interpolates s_j - L (x_j - X) - M X'.
//
// That solves M x' = L x + G with one polynomial for G, and has those slopes at the nodes. The
// equations are s_j = f(x_j) at the new nodes, and a correction applies the formula with these.
//
// If X interpolates the nodes, P is small. The engine then needs few digits, and each correction
// removes the errors of the last, rounding included. Where x is too far from a polynomial for that,
// X stays the extrapolation of the old nodes, and a correction adds the response to f(x_j) - s_j.
class StepNodes {
 public:
  explicit StepNodes(LinearisedProblem& problem);

  // Places this many new nodes, with x = X. `old` must last, and begin with the start.
  void place(const NodeSet& old, std::size_t count);
  // Gives their vectors back.
  void clear();

  std::size_t count() const { return count_; }
  // The new nodes, and then the old ones that the fit uses.
  const NodeSet& fit() const { return fit_; }
  const Node& end() const { return fit_[count_ - 1]; }

  // Extrapolates the slope too, and corrects x for it. That is exact for a linear problem.
  void predictFromSlopes(bool can_cut);
  // Each new node needs f before a correction. The second function calls it wherever it is lacking.
  void lineariseAt(std::size_t node);
  void evaluate(std::size_t except = kMostNewNodes);

  // Returns the norm of the change at the end.
  double correct(bool can_cut);

  // Calls f at a corrected node, which also gives the next correction its value there.
  IterationError measureDefect(std::size_t node);

  // After the last correction.
  void finish();
  // The rest needs that.
  void incrementsAt(Span<const PhiOutput> outputs);
  void appendTo(NodeHistory& history, double step);

 private:
  struct NewNode {
    Vector x;
    Vector slope;
    Vector value;   // f at x.
    Vector change;  // Of x in the last correction, until the slope has followed it.
  };

  Span<NewNode> newNodes() { return {new_.data(), count_}; }
  void updateSlope(NewNode& node, N_Vector image);
  const NodeSet& base() const { return is_polynomial_ ? fit_ : *old_; }
  bool isNearPolynomial() const;
  void setResiduals(const NodeSet& at, const NodeSet& base, Polynomial& values) const;
  double addResponse(const NodeSet& at, Polynomial& values, bool can_cut);

  LinearisedProblem& problem_;
  VectorSpace& space_;
  const NodeSet* old_ = nullptr;
  std::array<NewNode, kMostNewNodes> new_;
  std::size_t count_ = 0;
  NodeSet fit_;
  int corrections_ = 0;
  bool is_polynomial_ = true;  // Whether X interpolates the nodes.
  double move_ = 0;            // Bounds the norm of x.
  Polynomial forcing_;         // P, once an output has needed it.
};

}  // namespace exprb
