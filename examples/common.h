/* What the C examples have in common. Each takes one optional argument, a file for its final state,
 * and fails if that state is not as close to the known answer as it should be. */
#ifndef EXAMPLES_COMMON_H
#define EXAMPLES_COMMON_H

#include <exprb/exprb_grid.h>

/* Ends the program after an error, which exprb has printed already. */
void require(int status);

SUNContext newContext(void);

/* Advances u to t_end. A progress line shows how far a long run has come. */
void solve(void* integrator, sunrealtype t_end, N_Vector u);

/* Prints the largest difference of two vectors, and returns the program's exit status. */
int verdict(N_Vector u, N_Vector answer, double allowed);

#endif
