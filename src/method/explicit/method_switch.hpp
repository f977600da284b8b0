#pragma once

#include <memory>

#include "linalg/vector/vector_space.hpp"
#include "method/method_settings.hpp"
#include "method/one_step_method.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// The table of the explicit steps, or null if all steps are exponential.
ButcherTable::Shared explicitTableFor(const ProblemDefinition& definition,
                                      const MethodSettings& settings);

// The exponential Rosenbrock method or, where there is such a table, a method that chooses for each
// step between that and the explicit one:
//   - A fixed step is explicit unless that would be unstable.
//   - Adaptive steps with a table that the user has named are all explicit.
//   - Other adaptive steps are explicit until stability limits them. They are then exponential for
//     as long as that takes less counted work.
// The arguments are those of makeExponentialRosenbrock.
std::unique_ptr<OneStepMethod> makeMethod(VectorSpace& space, const ProblemDefinition& definition,
                                          const MethodSettings& settings, WorkCounters& counters);

}  // namespace exprb
