#include "problem/boundary_value/boundary_map.hpp"

namespace exprb {

BoundaryMap::BoundaryMap(VectorSpace& space, const std::optional<SparseMatrix>& matrix,
                         ExpRBProductFn product, void* const& user_data)
    : space_(space), product_(product), user_data_(user_data) {
  if (!matrix) return;
  matrix->forEach([&](Index i, Index j, Index at) {
    entries_.push_back({i, j, matrix->value[at]});
  });
}

void BoundaryMap::add(double weight, N_Vector values, N_Vector out) const {
  if (values == nullptr || !present()) return;
  if (product_ != nullptr) {
    const Vector image = space_.borrow();
    space_.fill(0, image);
    checkRhsStatus(product_(values, image, user_data_), "the product C g");
    return space_.add(weight, image, out);
  }
  const double* in = VectorSpace::data(values);
  double* sum = VectorSpace::data(out);
  for (const auto& entry : entries_) sum[entry.row] += weight * entry.value * in[entry.column];
}

}  // namespace exprb
