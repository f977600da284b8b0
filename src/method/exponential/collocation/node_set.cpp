#include "method/exponential/collocation/node_set.hpp"

#include <cmath>

namespace exprb {

void NodeSet::add(const Node& node) {
  for (std::size_t j = 0; j < size_; ++j) barycentric_[j] /= nodes_[j].theta - node.theta;
  barycentric_[size_] = 1 / productWithout(node.theta, size_, size_);
  nodes_[size_++] = node;
}

double NodeSet::productWithout(double theta, std::size_t one, std::size_t other) const {
  double product = 1;
  for (std::size_t i = 0; i < size_; ++i) {
    if (i != one && i != other) product *= theta - nodes_[i].theta;
  }
  return product;
}

void NodeSet::combine(const Weights& weights, Of which, N_Vector out) const {
  Weights kept{};
  std::array<N_Vector, kMostNodes> vectors{};
  std::size_t count = 0;
  for (std::size_t j = 0; j < size_; ++j) {
    N_Vector vector = which == Of::kSlope ? nodes_[j].slope : nodes_[j].x;
    if (vector == nullptr) continue;
    kept[count] = weights[j];
    vectors[count++] = vector;
  }
  space_.combine(kept.data(), {vectors.data(), count}, out);
}

void NodeSet::interpolate(Polynomial& values) const {
  Weights thetas{};
  for (std::size_t j = 0; j < size_; ++j) thetas[j] = nodes_[j].theta;
  values.interpolate({thetas.data(), size_});
}

void NodeSet::valueAt(double theta, Of which, N_Vector out) const {
  Weights weights = barycentric_;
  for (std::size_t j = 0; j < size_; ++j) weights[j] *= productWithout(theta, j, j);
  combine(weights, which, out);
}

void NodeSet::derivativeAt(double theta, double factor, N_Vector out) const {
  Weights weights{};
  for (std::size_t j = 0; j < size_; ++j) {
    double product = 1;
    double derivative = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      if (i == j) continue;
      derivative = derivative * (theta - nodes_[i].theta) + product;
      product *= theta - nodes_[i].theta;
    }
    weights[j] = factor * barycentric_[j] * derivative;
  }
  combine(weights, Of::kIncrement, out);
}

void NodeSet::lastTermAt(double theta, double factor, Of which, N_Vector out) const {
  Weights weights = barycentric_;
  factor *= productWithout(theta, size_ - 1, size_ - 1);
  for (double& weight : weights) weight *= factor;
  combine(weights, which, out);
}

double NodeSet::meanDistanceFrom(double theta) const {
  return std::pow(std::abs(productWithout(theta, size_, size_)), 1 / static_cast<double>(size_));
}

}  // namespace exprb
