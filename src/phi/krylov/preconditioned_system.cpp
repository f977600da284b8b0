#include "phi/krylov/preconditioned_system.hpp"

namespace exprb {

void PreconditionedSystem::Product::apply(N_Vector x, N_Vector out) {
  const Vector product = owner_.space_.borrow();
  if (factor() != nullptr) factor()->apply(x, product);
  owner_.work_ += owner_.original_.solver->precondition(factor() != nullptr ? product : x, out);
}

void PreconditionedSystem::Product::solve(N_Vector /*b*/, N_Vector /*x*/) {
  fail(ARK_MASSSOLVE_FAIL, "a preconditioned mass matrix has no solver");
}

LinearSystem PreconditionedSystem::system() {
  LinearSystem system = original_;
  system.l = &l_;
  system.mass = &mass_;
  return system;
}

PhiRequest PreconditionedSystem::transform(const PhiRequest& request) {
  for (std::size_t m = 0; m < request.forcing.size(); ++m) {
    handles_[m] = nullptr;
    if (request.forcing[m] == nullptr) continue;
    handles_[m] = forcing_[m] = space_.borrow();
    work_ += original_.solver->precondition(request.forcing[m], handles_[m]);
  }
  PhiRequest transformed = request;
  transformed.forcing = {handles_.data(), request.forcing.size()};
  return transformed;
}

}  // namespace exprb
