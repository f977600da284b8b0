#pragma once

#include <arkode/arkode.h>
#include <arkode/arkode_ls.h>

// The setters that under ARKODE's names also undo earlier ones. exprb's own may come in any order.
namespace exprb::arkode {

// Forgets the Jacobian, J v, the linear system function and the preconditioner.
int setLinearSolver(void* mem, SUNLinearSolver solver, SUNMatrix matrix);
// Forgets the mass matrix function, its product and its preconditioner.
int setMassLinearSolver(void* mem, SUNLinearSolver solver, SUNMatrix matrix,
                        sunbooleantype time_dependent);
// Forgets the linear system function.
int setJacFn(void* mem, ARKLsJacFn jacobian);

}  // namespace exprb::arkode
