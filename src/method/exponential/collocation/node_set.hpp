#pragma once

#include <array>

#include "problem/polynomial.hpp"

namespace exprb {

// The fit has degree 5, which gives order 6.
constexpr std::size_t kMostNodes = 6;

// The solution at one time, in the terms of the present step.
struct Node {
  double theta = 0;
  N_Vector x = nullptr;      // y less y at the step's start; null at the start itself.
  N_Vector slope = nullptr;  // M y'.
};

// The two polynomials in theta that interpolate x and the slope at a few nodes. It does not own the
// vectors, whose contents may change.
class NodeSet {
 public:
  enum class Of { kIncrement, kSlope };

  explicit NodeSet(const VectorSpace& space) : space_(space) {}

  std::size_t size() const { return size_; }
  const Node& operator[](std::size_t i) const { return nodes_[i]; }
  void clear() { size_ = 0; }
  void add(const Node& node);

  // Takes term j for the value at node j, and makes it the polynomial through those values.
  void interpolate(Polynomial& values) const;
  void valueAt(double theta, Of which, N_Vector out) const;
  // The derivative of x by theta, times a factor.
  void derivativeAt(double theta, double factor, N_Vector out) const;
  // What the last node adds to the polynomial at theta, times a factor: the highest coefficient
  // times the product of theta less each other node.
  void lastTermAt(double theta, double factor, Of which, N_Vector out) const;
  // The geometric mean of the distances from theta to the nodes.
  double meanDistanceFrom(double theta) const;

 private:
  using Weights = std::array<double, kMostNodes>;

  // The product of theta less each node, but for these two.
  double productWithout(double theta, std::size_t one, std::size_t other) const;
  void combine(const Weights& weights, Of which, N_Vector out) const;

  const VectorSpace& space_;
  std::array<Node, kMostNodes> nodes_{};
  Weights barycentric_{};  // For each node, 1 over the product of its distances to the others.
  std::size_t size_ = 0;
};

}  // namespace exprb
