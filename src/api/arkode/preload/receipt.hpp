#pragma once

namespace exprb::arkode {

// Names a file of the launcher's. A process writes to it when its first integrator reaches the
// preloaded library, so that the launcher can tell if none did, in the program or in its children.
constexpr const char* kReceiptVariable = "EXPRB_RUN_RECEIPT";

}  // namespace exprb::arkode
