#include "problem/problem.hpp"

#include "linalg/solver/solver_check.hpp"
#include "problem/boundary_value/ibvp_problem.hpp"
#include "problem/ode/ode_problem.hpp"

namespace exprb {

std::unique_ptr<Problem> makeProblem(VectorSpace& space, const ProblemDefinition& definition,
                                     WorkCounters& counters) {
  checkSolverAndMatrix(definition.solver.solver, definition.solver.matrix, space.size());
  const auto* ode = std::get_if<OdeDefinition>(&definition.equations);
  if (definition.id) {
    if (ode != nullptr ? ode->mass.solver != nullptr
                       : std::get<IbvpDefinition>(definition.equations).mass.has_value()) {
      fail(ARK_ILL_INPUT, "ExpRBStepSetId gives the mass matrix, but another one is set too");
    }
    if (!space.contains(definition.id.get())) {
      fail(ARK_ILL_INPUT, "id has the length from before a resize: call ExpRBStepSetId again");
    }
  }
  if (ode != nullptr) {
    checkSolverAndMatrix(ode->mass.solver, ode->mass.matrix, space.size());
    return std::make_unique<OdeProblem>(space, definition, counters);
  }
  return std::make_unique<IbvpProblem>(space, definition, counters);
}

}  // namespace exprb
