#include "linalg/solver/diagonal_mass.hpp"

#include <vector>

#include "linalg/solver/singular_mass.hpp"
#include "support/cost_model.hpp"

namespace exprb {

DiagonalMass::DiagonalMass(VectorSpace& space, N_Vector id, WorkCounters& counters)
    : space_(space), counters_(counters), id_(space.borrow()), singular_(N_VMin(id) == 0) {
  space.copy(id, id_);
  if (!space.hasOneArray()) return;
  std::vector<SparseMatrix::Entry> entries;
  for (Index i = 0; i < space.size(); ++i) entries.push_back({i, i, VectorSpace::data(id)[i]});
  matrix_.emplace().assign(SparseMatrix::fromEntries(space.size(), space.size(), entries));
}

bool DiagonalMass::hasOnlyZerosAndOnes(VectorSpace& space, N_Vector id) {
  const Vector product = space.borrow();
  const Vector zero = space.borrow();
  space.fill(0, zero);
  space.fill(1, product);
  space.add(-1, id, product);
  space.multiply(product, id, product);
  return space.equal(product, zero);
}

void DiagonalMass::apply(N_Vector x, N_Vector out) {
  ++counters_.mass_products;
  space_.multiply(x, id_, out);
}

void DiagonalMass::solve(N_Vector b, N_Vector x) {
  if (singular_) failRecoverably(ARK_MASSSETUP_FAIL, "%s", kSingularMass);
  space_.copy(b, x);
}

double DiagonalMass::cost() const {
  return 3 * static_cast<double>(space_.size()) * cost::kStreamedEntry + cost::kCall;
}

}  // namespace exprb
