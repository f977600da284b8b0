#pragma once

// Return codes of features that ARKODE gained after SUNDIALS 6.4, for use with any version.

#include <arkode/arkode.h>

namespace exprb {

#ifdef ARK_RELAX_FAIL
constexpr int kRelaxationFailure = ARK_RELAX_FAIL;
constexpr int kEntropyFailure = ARK_RELAX_FUNC_FAIL;
constexpr int kEntropyGradientFailure = ARK_RELAX_JAC_FAIL;
#else
constexpr int kRelaxationFailure = ARK_CONV_FAILURE;
constexpr int kEntropyFailure = ARK_POSTPROCESS_STEP_FAIL;
constexpr int kEntropyGradientFailure = ARK_POSTPROCESS_STEP_FAIL;
#endif

#ifdef ARK_PRESTEPFN_FAIL
constexpr int kPreStepFailure = ARK_PRESTEPFN_FAIL;
constexpr int kPostStepFailure = ARK_POSTSTEPFN_FAIL;
constexpr int kPreRhsFailure = ARK_PRERHSFN_FAIL;
#else
constexpr int kPreStepFailure = ARK_POSTPROCESS_STEP_FAIL;
constexpr int kPostStepFailure = ARK_POSTPROCESS_STEP_FAIL;
constexpr int kPreRhsFailure = ARK_RHSFUNC_FAIL;
#endif

}  // namespace exprb
