#include "api/supplier.hpp"

#include "api/handle.hpp"

namespace exprb {

void attachSupplier(void* mem, std::unique_ptr<Supplier> supplier) {
  Handle& handle = *Handle::find(mem);
  handle.supplier = std::move(supplier);
  Supplier* data = handle.supplier.get();
  auto& equations = handle.integrator.editDefinition().equations;
  if (auto* ode = std::get_if<OdeDefinition>(&equations)) {
    ode->rhs_data = data;
    return;
  }
  auto& ibvp = std::get<IbvpDefinition>(equations);
  for (TimeFunction* function : {&ibvp.source, &ibvp.boundary.data, &ibvp.boundary.source}) {
    if (!function->callback) continue;
    function->callback = [data, own = function->callback](double t, int derivative, N_Vector out,
                                                          void* /*user_data*/) {
      return own(t, derivative, out, data);
    };
  }
}

void warn(void* mem, const char* function, const std::string& message) {
  Handle::find(mem)->reporter.warn(function, message.c_str());
}

}  // namespace exprb
