#include "problem/boundary_value/reaction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace exprb {
namespace {

// Species is a number or, so that the short loops are unrolled, an integral_constant.
template <typename Species>
void multiplyBlocks(Species s, const std::vector<double>& blocks, const double* x,
                    double* __restrict out) {
  const std::size_t length = blocks.size() / s;
  for (std::size_t first = 0; first < length; first += s) {
    for (std::size_t i = 0; i < s; ++i) {
      const double* row = &blocks[(first + i) * s];
      double sum = row[0] * x[first];
      for (std::size_t j = 1; j < s; ++j) sum += row[j] * x[first + j];
      out[first + i] = sum;
    }
  }
}

}  // namespace

Reaction::Reaction(VectorSpace& space, const ReactionDefinition& definition, void* const& user_data,
                   WorkCounters& counters, const Owned<N_Vector>* constraints)
    : space_(space),
      definition_(definition),
      user_data_(user_data),
      counters_(counters),
      domain_(space, constraints, "the reaction Psi"),
      differences_(space, domain_) {
  if (!present()) return;
  value_ = space.borrow();
  if (species() == 1 && definition.blocks == nullptr) {
    diagonal_ = space.borrow();
    return;
  }
  if (!space.onHost() && !space.addressable()) {
    fail(ARK_ILL_INPUT, "a reaction with blocks needs a vector with an array in host memory");
  }
  const std::size_t length = space.arrayLength();
  if (length % species() != 0) {
    fail(ARK_ILL_INPUT, "%zu unknowns do not make nodes of %zu species", length, species());
  }
  blocks_.resize(length * species());
}

void Reaction::call(N_Vector u, N_Vector out) {
  ++counters_.implicit_rhs_evals;
  checkRhsStatus(definition_.value(u, out, user_data_), domain_.name());
}

void Reaction::evaluate(N_Vector u, N_Vector out) {
  if (weights_ == nullptr) return call(u, out);
  domain_.evaluate([this](N_Vector x, N_Vector result) { call(x, result); }, u, weights_, out);
}

void Reaction::secondDerivative(N_Vector u, N_Vector v, N_Vector out) const {
  checkRhsStatus(definition_.second_derivative(u, v, out, user_data_),
                 "the reaction's second derivative");
}

// False if differences must stand in.
bool Reaction::askUser(N_Vector u) {
  std::fill(blocks_.begin(), blocks_.end(), 0.0);
  const int status = diagonal_ != nullptr ? definition_.derivative(u, diagonal_, user_data_)
                                          : definition_.blocks(u, blocks_.data(), user_data_);
  checkStatus(status, "the reaction's derivative", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
  // Through a product, so that all processes of a distributed vector agree.
  const Vector image = space_.borrow();
  if (diagonal_ == nullptr) apply(weights_, image);
  if (std::isfinite(space_.norm(diagonal_ != nullptr ? diagonal_ : image, weights_))) return true;
  if (audit_.excusesState()) return false;
  failRecoverably(ARK_CONV_FAILURE, "the reaction's derivative is not finite");
}

// All nodes move at once, one species at a time.
void Reaction::differentiate(const Differences::Function& psi) {
  const Vector all = space_.borrow();
  differences_.columnIncrements(all);
  if (diagonal_ != nullptr) {
    if (!differences_.along(psi, all, diagonal_)) differences_.failOutsideDomain();
    space_.invert(all, all);
    return space_.multiply(diagonal_, all, diagonal_);
  }
  const Vector increment = space_.borrow();
  const Vector change = space_.borrow();
  const std::size_t s = species();
  const std::size_t length = blocks_.size() / s;
  double* moved = VectorSpace::data(increment);
  std::size_t immobile = 0;
  for (std::size_t j = 0; j < s; ++j) {
    space_.fill(0, increment);
    for (std::size_t i = j; i < length; i += s) moved[i] = VectorSpace::data(all)[i];
    // In a corner of the domain a species cannot move alone, so its column is zero.
    if (!differences_.along(psi, increment, change)) {
      if (++immobile == s) differences_.failOutsideDomain();
      space_.fill(0, change);
    }
    const double* changed = VectorSpace::data(change);
    for (std::size_t i = 0; i < length; ++i) blocks_[i * s + j] = changed[i] / moved[i - i % s + j];
  }
}

void Reaction::linearise(N_Vector u, N_Vector weights, double step_guess) {
  const auto evaluate = [this](N_Vector x, N_Vector out) { call(x, out); };
  const auto derivative = [this](N_Vector x, N_Vector out) { apply(x, out); };
  const Differences::Function psi{evaluate, value_};
  weights_ = weights;
  domain_.evaluateAccepted(evaluate, u, weights, value_);
  ++counters_.jacobian_evals;
  differences_.moveTo(u, weights, step_guess, value_, Accuracy::kForOrder);
  if (audit_.beginUpdate()) {
    from_user_ = definition_.derivative != nullptr || definition_.blocks != nullptr;
  }
  const auto has_no_pattern = [] { return false; };
  const auto take_differences = [this] {
    counters_.rough_jacobians += from_user_ ? 1 : 0;
    return std::exchange(from_user_, false);
  };
  const auto use = [this] {
    return from_user_ ? Differences::Use::kTests : Differences::Use::kColumns;
  };
  do {
    from_user_ = from_user_ && askUser(u);
    if (!from_user_) differentiate(psi);
  } while (audit_.appliesRemedy({psi, derivative, use(), psi}, has_no_pattern, take_differences));
}

void Reaction::apply(N_Vector x, N_Vector out) const {
  if (diagonal_ != nullptr) return space_.multiply(diagonal_, x, out);
  const auto multiply = [&](auto s) {
    multiplyBlocks(s, blocks_, VectorSpace::data(x), VectorSpace::data(out));
  };
  if (species() == 2) return multiply(std::integral_constant<std::size_t, 2>());
  if (species() == 3) return multiply(std::integral_constant<std::size_t, 3>());
  multiply(species());
}

}  // namespace exprb
