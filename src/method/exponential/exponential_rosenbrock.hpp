#pragma once

#include <memory>

#include "linalg/vector/vector_space.hpp"
#include "method/method_settings.hpp"
#include "method/one_step_method.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// An exponential Rosenbrock method. Callbacks only see times strictly inside a step.
//
// The arguments must outlive it. After a change to the settings, or to the definition other than
// its user data and outer forcing, make a new one. Refuses (ARK_ILL_INPUT) a problem and a table
// that do not fit together.
std::unique_ptr<OneStepMethod> makeExponentialRosenbrock(VectorSpace& space,
                                                         const ProblemDefinition& definition,
                                                         const MethodSettings& settings,
                                                         WorkCounters& counters);

}  // namespace exprb
