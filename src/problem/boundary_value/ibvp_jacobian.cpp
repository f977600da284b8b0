#include "problem/boundary_value/ibvp_jacobian.hpp"

#include <algorithm>

#include "linalg/vector/host_kernels.hpp"
#include "support/cost_model.hpp"

namespace exprb {

IbvpJacobian::IbvpJacobian(VectorSpace& space, const IbvpDefinition& definition,
                           void* const& user_data, const Reaction& reaction, WorkCounters& counters)
    : space_(space),
      definition_(definition),
      user_data_(user_data),
      reaction_(reaction),
      counters_(counters) {
  const bool has_matrices = definition.a0.matrix || definition.mass ||
                            definition.boundary.c.matrix || definition.boundary.d;
  if (has_matrices && !space.addressable()) {
    fail(ARK_ILL_INPUT,
         "matrices need a serial vector with an array in host memory; "
         "for any other, give A0 and C as products");
  }
  for (const auto* matrix : {&definition.a0.matrix, &definition.mass, &definition.boundary.c.matrix,
                             &definition.boundary.d}) {
    if (*matrix && (*matrix)->rows() != space.size()) {
      fail(ARK_ILL_INPUT, "A0, C, M and D must have the solution's %zu rows, not %zu", space.size(),
           (*matrix)->rows());
    }
  }
  if (definition.mass) mass_.emplace(space, *definition.mass, counters);
  if (!definition.a0.matrix) return;
  matrix_.assign(*definition.a0.matrix);
  if (reaction.present()) a0_diagonal_ = matrix_.diagonal();
}

void IbvpJacobian::assemble() {
  const auto addAll = [](const SparseMatrix& matrix, const auto& add) {
    matrix.forEach([&](Index i, Index j, Index at) { add(i, j, matrix.value[at]); });
  };
  entries_.clear(space_.size());
  entries_.accumulate([&](const auto& add) {
    addAll(*definition_.a0.matrix, add);
    if (!mass_) {
      for (Index i = 0; i < space_.size(); ++i) reaction_.forEach(i, add);
      return;
    }
    addAll(*definition_.mass, [&](Index i, Index middle, double weight) {
      reaction_.forEach(middle, [&](Index, Index j, double value) { add(i, j, weight * value); });
    });
  });
  if (!mass_) reserveCouplings();
  matrix_.assign(entries_);
}

// Two species that couple at any node get an entry at all. Otherwise the pattern would grow behind
// a front, and be analysed again in every step.
void IbvpJacobian::reserveCouplings() {
  const std::size_t s = reaction_.species();
  std::vector<bool> coupled(s * s);
  for (Index row = 0; row < space_.size(); ++row) {
    reaction_.forEach(row, [&](Index i, Index j, double value) {
      if (value != 0) coupled[i % s * s + j % s] = true;
    });
  }
  std::vector<SparseMatrix::Entry> zeros;
  for (Index row = 0; row < space_.size(); ++row) {
    reaction_.forEach(row, [&](Index i, Index j, double /*value*/) {
      if (coupled[i % s * s + j % s] && entries_.find(i, j) == entries_.nonzeros())
        zeros.push_back({i, j, 0});
    });
  }
  if (!zeros.empty()) entries_.insert(zeros);
}

void IbvpJacobian::placeBlocks() {
  const SparseMatrix& a0 = *definition_.a0.matrix;
  const SparseMatrix& couplings = matrix_.couplings();
  places_.clear();
  unplaced_.clear();
  std::size_t in_blocks = 0;
  for (Index row = 0; row < space_.size(); ++row) {
    reaction_.forEach(row, [&](Index i, Index j, double) {
      if (const std::size_t at = couplings.find(i, j); at < couplings.nonzeros()) {
        const std::size_t in_a0 = a0.find(i, j);
        places_.push_back({in_blocks, at, in_a0 < a0.nonzeros() ? a0.value[in_a0] : 0});
      } else if (i != j) {
        unplaced_.push_back(in_blocks);
      }
      ++in_blocks;
    });
  }
  placed_pattern_ = matrix_.patternVersion();
}

// False if the pattern has no room for the blocks.
bool IbvpJacobian::updateBlocks() {
  if (placed_pattern_ != matrix_.patternVersion()) placeBlocks();
  const double* blocks = reaction_.blocks();
  const auto is_needed = [&](std::size_t at) { return blocks[at] != 0; };
  if (std::any_of(unplaced_.begin(), unplaced_.end(), is_needed)) return false;
  const std::size_t s = reaction_.species();
  double* diagonal = matrix_.changeDiagonal();
  for (std::size_t j = 0; j < s; ++j) {
    for (std::size_t i = j; i < space_.size(); i += s)
      diagonal[i] = a0_diagonal_[i] + blocks[i * s + j];
  }
  if (places_.empty()) return true;
  double* couplings = matrix_.changeCouplings();
  for (const Place& place : places_)
    couplings[place.in_couplings] = place.a0 + blocks[place.in_blocks];
  return true;
}

void IbvpJacobian::update() {
  if (!definition_.a0.matrix || !reaction_.present()) return;
  if (!onlyDiagonalVaries()) {
    if (mass_ || entries_.rows() == 0 || !updateBlocks()) assemble();
    return;
  }
  host::linearSum(space_.size(), 1, a0_diagonal_.data(), 1, VectorSpace::data(reaction_.diagonal()),
                  matrix_.changeDiagonal());
}

void IbvpJacobian::applyA0(N_Vector x, N_Vector out) {
  if (definition_.a0.matrix && onlyDiagonalVaries()) {
    return matrix_.multiplyWith(a0_diagonal_.data(), VectorSpace::data(x), VectorSpace::data(out),
                                space_.threads());
  }
  if (definition_.a0.matrix) {
    return definition_.a0.matrix->multiply(VectorSpace::data(x), VectorSpace::data(out));
  }
  checkRhsStatus(definition_.a0.product(x, out, user_data_), "the product A0 x");
}

void IbvpJacobian::multiplyByMass(N_Vector x) {
  if (!mass_) return;
  const Vector plain = space_.borrow();
  space_.copy(x, plain);
  mass_->apply(plain, x);
}

N_Vector IbvpJacobian::applyExceptDiagonal(N_Vector x, N_Vector out) {
  if (definition_.a0.matrix || !onlyDiagonalVaries()) {
    return LinearOperator::applyExceptDiagonal(x, out);
  }
  ++counters_.jacobian_products;
  applyA0(x, out);
  return reaction_.diagonal();
}

void IbvpJacobian::apply(N_Vector x, N_Vector out) {
  ++counters_.jacobian_products;
  if (definition_.a0.matrix) {
    return matrix_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
  }
  applyA0(x, out);
  if (!reaction_.present()) return;
  const Vector reacted = space_.borrow();
  reaction_.apply(x, reacted);
  multiplyByMass(reacted);
  space_.add(1, reacted, out);
}

const AssembledMatrix* IbvpJacobian::assembled() const {
  return definition_.a0.matrix ? &matrix_ : nullptr;
}

double IbvpJacobian::cost() const {
  if (definition_.a0.matrix) return matrix_.productCost();
  return cost::callback(space_.size());
}

}  // namespace exprb
