#include "problem/boundary_value/reaction.hpp"

#include <algorithm>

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
                   WorkCounters& counters)
    : space_(space),
      definition_(definition),
      user_data_(user_data),
      counters_(counters),
      differences_(space),
      trusted_(definition.derivative != nullptr || definition.blocks != nullptr) {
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

void Reaction::evaluate(N_Vector u, N_Vector out) {
  ++counters_.implicit_rhs_evals;
  checkRhsStatus(definition_.value(u, out, user_data_), "the reaction Psi");
}

void Reaction::secondDerivative(N_Vector u, N_Vector v, N_Vector out) const {
  checkRhsStatus(definition_.second_derivative(u, v, out, user_data_),
                 "the reaction's second derivative");
}

void Reaction::askUser(N_Vector u) {
  std::fill(blocks_.begin(), blocks_.end(), 0.0);
  const int status = diagonal_ != nullptr ? definition_.derivative(u, diagonal_, user_data_)
                                          : definition_.blocks(u, blocks_.data(), user_data_);
  checkStatus(status, "the reaction's derivative", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
}

void Reaction::differentiate() {
  const auto psi = [this](N_Vector u, N_Vector out) { evaluate(u, out); };
  const Vector all = space_.borrow();
  differences_.increments(all);
  if (diagonal_ != nullptr) {
    differences_.alongIncrement(psi, value_, all, diagonal_);
    N_VInv(all, all);
    return space_.multiply(diagonal_, all, diagonal_);
  }
  const Vector increment = space_.borrow();
  const Vector change = space_.borrow();
  const std::size_t s = species();
  const std::size_t length = blocks_.size() / s;
  double* moved = VectorSpace::data(increment);
  for (std::size_t j = 0; j < s; ++j) {
    space_.fill(0, increment);
    for (std::size_t i = j; i < length; i += s) moved[i] = VectorSpace::data(all)[i];
    differences_.alongIncrement(psi, value_, increment, change);
    const double* changed = VectorSpace::data(change);
    for (std::size_t i = 0; i < length; ++i) blocks_[i * s + j] = changed[i] / moved[i - i % s + j];
  }
}

void Reaction::linearise(N_Vector u, N_Vector weights, double step_guess) {
  evaluate(u, value_);
  ++counters_.jacobian_evals;
  differences_.moveTo(u, weights);
  differences_.allowFor(step_guess, value_);
  if (trusted_) {
    askUser(u);
    const auto psi = [this](N_Vector x, N_Vector out) { evaluate(x, out); };
    const auto claimed = [this](N_Vector x, N_Vector out) { apply(x, out); };
    if (!audits_.due(step_guess) || !differences_.contradicts(psi, value_, claimed, step_guess))
      return;
    trusted_ = false;
    ++counters_.rough_jacobians;
  }
  differentiate();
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
