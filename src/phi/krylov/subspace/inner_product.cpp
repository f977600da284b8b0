#include "phi/krylov/subspace/inner_product.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace exprb {
namespace {

// Beyond this spread of the error weights, D = I costs more iterations than it saves.
constexpr double kWideSpread = 1e3;
// Advection is symmetric for a D that falls exponentially, and that overlooks errors downstream.
// The cells of a graded mesh stay within this ratio of sizes.
constexpr double kWidestScaling = 1e9;

}  // namespace

double spreadOfWeights(VectorSpace& space, N_Vector weights) {
  const Vector ones = space.borrow();
  const Vector scales = space.borrow();
  space.fill(1, ones);
  space.invert(weights, scales);
  std::array<double, 2> squares = {space.localSquaredNorm(weights, ones),
                                   space.localSquaredNorm(scales, ones)};
  space.allReduce(squares);
  return std::sqrt(squares[0]) * std::sqrt(squares[1]);
}

bool InnerProduct::takeScaling(const SymmetricScaling& scaling) {
  if (!(scaling.improves() && scaling.spread() < kWidestScaling)) return false;
  const std::vector<double>& d = scaling.diagonal();
  std::copy(d.begin(), d.end(), VectorSpace::data(d_));
  return true;
}

void InnerProduct::update(const LinearSystem& system, bool preconditioned) {
  if (d_ == nullptr) d_ = space_.borrow();
  bool scaled = false;
  const AssembledMatrix* l = preconditioned ? nullptr : system.l->assembled();
  const AssembledMatrix* m = system.mass != nullptr ? system.mass->assembled() : nullptr;
  symmetric_ = l != nullptr && l->symmetric() &&
               (system.mass == nullptr || (m != nullptr && m->symmetric()));
  if (!symmetric_ && l != nullptr && system.mass == nullptr) {
    const SymmetricScaling& scaling = system.solver->scalingOf(*l);
    scaled = takeScaling(scaling);
    symmetric_ = scaled && scaling.exact();
  }
  weighted_ = !symmetric_ && spreadOfWeights(space_, system.weights) > kWideSpread;
  if (weighted_) space_.multiply(system.weights, system.weights, d_);
  if (!weighted_ && !scaled) d_.reset();
}

}  // namespace exprb
