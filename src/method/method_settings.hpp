#pragma once

#include <sundials/sundials_nvector.h>

#include <functional>
#include <optional>

#include "method/explicit/butcher_table.hpp"
#include "method/table.hpp"
#include "phi/engine_settings.hpp"

namespace exprb {

// For a problem that has only an explicit right-hand side.
struct RungeKuttaSettings {
  // Only under ARKODE's names, and until one of exprb's tables or engines is chosen.
  bool allowed = false;
  int order = 0;  // Chooses the table, unless one is named. 0: ARKODE's default.
  ButcherTable::Shared named;
};

struct MethodSettings {
  Table table = tableOfOrder(6);
  std::optional<int> correction_order;  // Empty: whatever gives the table its full order.
  EngineSettings engine;
  RungeKuttaSettings runge_kutta;
  // Called on each stage value before the right-hand side sees it.
  std::function<void(double t, N_Vector stage)> postprocess_stage;
};

}  // namespace exprb
