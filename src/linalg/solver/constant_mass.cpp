#include "linalg/solver/constant_mass.hpp"

#include "linalg/matrix/matrix_exchange.hpp"

namespace exprb {

ConstantMass::ConstantMass(VectorSpace& space, const SparseMatrix& entries, WorkCounters& counters)
    : space_(space), entries_(entries), counters_(counters) {
  matrix_.assign(entries);
}

void ConstantMass::apply(N_Vector x, N_Vector out) {
  ++counters_.mass_products;
  matrix_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
}

void ConstantMass::solve(N_Vector b, N_Vector x) {
  if (!factorised_) {
    direct_.emplace(space_, entries_.nonzeros());
    adapter_.emplace(space_, direct_->solver.get(), SolverAdapter::Hooks{},
                     SolverAdapter::kMassCodes, counters_.mass);
    writeMatrix(entries_, direct_->matrix.get());
    adapter_->setUp(direct_->matrix.get(), true);
    factorised_ = true;
  }
  adapter_->solve(direct_->view(0, b), direct_->view(1, x), 0, nullptr);
}

}  // namespace exprb
