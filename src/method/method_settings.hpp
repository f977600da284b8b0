#pragma once

#include <sundials/sundials_nvector.h>

#include <functional>
#include <optional>

#include "method/table.hpp"
#include "phi/engine_settings.hpp"

namespace exprb {

struct MethodSettings {
  Table table = tableOfOrder(6);
  std::optional<int> correction_order;  // Empty: whatever gives the table its full order.
  EngineSettings engine;
  // Called on each stage value before the right-hand side sees it.
  std::function<void(double t, N_Vector stage)> postprocess_stage;
};

}  // namespace exprb
