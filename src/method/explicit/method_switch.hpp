#pragma once

#include <memory>

#include "linalg/vector/vector_space.hpp"
#include "method/method_settings.hpp"
#include "method/one_step_method.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// Whether the program calls under ARKODE's names, gives an explicit f alone, and has chosen none of
// exprb's tables and engines.
bool isExplicitProgram(const ProblemDefinition& definition, const MethodSettings& settings);

// The table of such a program, and null for any other.
ButcherTable::Shared explicitTableFor(const ProblemDefinition& definition,
                                      const MethodSettings& settings);

// The exponential Rosenbrock method or, under ARKODE's names, a method that chooses for each step
// between that and an explicit one. In an explicit program:
//   - A fixed step is explicit unless that would be unstable.
//   - Adaptive steps with a table that the user has named are all explicit.
//   - Other adaptive steps are explicit until stability limits them. They are then exponential for
//     as long as that takes less counted work.
// In any other, a fixed step is explicit if it is so short that an explicit one is nearly exact.
// The arguments are those of makeExponentialRosenbrock.
std::unique_ptr<OneStepMethod> makeMethod(VectorSpace& space, const ProblemDefinition& definition,
                                          const MethodSettings& settings, WorkCounters& counters);

}  // namespace exprb
