#include "problem/problem.hpp"

#include "linalg/solver/solver_check.hpp"
#include "problem/boundary_value/ibvp_problem.hpp"
#include "problem/ode/ode_problem.hpp"

namespace exprb {

std::unique_ptr<Problem> makeProblem(VectorSpace& space, const ProblemDefinition& definition,
                                     WorkCounters& counters) {
  checkSolverAndMatrix(definition.solver.solver, definition.solver.matrix, space.size());
  if (const auto* ode = std::get_if<OdeDefinition>(&definition.equations)) {
    checkSolverAndMatrix(ode->mass.solver, ode->mass.matrix, space.size());
    return std::make_unique<OdeProblem>(space, definition, counters);
  }
  return std::make_unique<IbvpProblem>(space, definition, counters);
}

}  // namespace exprb
