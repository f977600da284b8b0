#include "phi/krylov/preconditioned_system.hpp"

namespace exprb {

void PreconditionedSystem::precondition(N_Vector b, N_Vector x) {
  if (kind_ == Preconditioning::kRowScale) return space_.multiply(b, row_scale_, x);
  work_ += original_.solver->precondition(b, x);
}

void PreconditionedSystem::Product::apply(N_Vector x, N_Vector out) {
  const Vector product = owner_.space_.borrow();
  if (factor() != nullptr) factor()->apply(x, product);
  owner_.precondition(factor() != nullptr ? product : x, out);
}

bool PreconditionedSystem::setUp(Preconditioning kind) {
  kind_ = kind;
  row_scale_.reset();
  if (kind == Preconditioning::kNone) return true;
  ShiftedSolver& solver = *original_.solver;
  if (kind == Preconditioning::kRowScale || solver.iterates()) row_scale_ = solver.rowScale();
  return kind == Preconditioning::kRowScale ? row_scale_ != nullptr : solver.canPrecondition();
}

Equations PreconditionedSystem::equations(bool exact_inverse) {
  if (kind_ == Preconditioning::kNone) return {original_.l, original_.mass};
  const bool implied = kind_ == Preconditioning::kInverse && exact_inverse;
  return {implied ? nullptr : &l_, &mass_, original_.solver->gamma()};
}

PhiRequest PreconditionedSystem::transform(const PhiRequest& request) {
  if (kind_ == Preconditioning::kNone) return request;
  for (std::size_t m = 0; m < request.forcing.size(); ++m) {
    handles_[m] = nullptr;
    if (request.forcing[m] == nullptr) continue;
    handles_[m] = forcing_[m] = space_.borrow();
    precondition(request.forcing[m], handles_[m]);
  }
  PhiRequest transformed = request;
  transformed.forcing = {handles_.data(), request.forcing.size()};
  return transformed;
}

}  // namespace exprb
