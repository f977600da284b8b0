#pragma once

#include <sundials/sundials_nvector.h>

#include <functional>
#include <optional>

#include "method/explicit/butcher_table.hpp"
#include "method/table.hpp"
#include "phi/engine_settings.hpp"

namespace exprb {

// Sees a state, and may change it or throw.
using StateHook = std::function<void(double t, N_Vector y)>;

// For a problem that has only an explicit right-hand side.
struct RungeKuttaSettings {
  // Only under ARKODE's names, and until one of exprb's tables or engines is chosen.
  bool allowed = false;
  int order = 0;  // Chooses the table, unless one is named. 0: ARKODE's default.
  ButcherTable::Shared named;
  bool lacks_estimate = false;  // Whether a table that was named, implicit or explicit, has none.
};

struct MethodSettings {
  Table table = tableOfOrder(6);
  std::optional<int> correction_order;  // Empty: whatever gives the table its full order.
  EngineSettings engine;
  RungeKuttaSettings runge_kutta;
  // Called on each stage value before the right-hand side sees it.
  StateHook postprocess_stage;
  // Called on the result of each attempt, in place of that if the result is also the last stage.
  StateHook postprocess_attempt;
};

}  // namespace exprb
