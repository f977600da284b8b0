/* Equations on a box in 1, 2 or 3 dimensions: for each species i,
 *
 *     du_i/dt = div(sum_j d_ij grad(u_j) - v_i u_i - F_i) / capacity_i + r_i(t, x, u) + h_i(t, x),
 *     alpha u_i + beta du_i/dn = g_i(t, x) on each side, where n points outwards.
 *
 * A side that is periodic, has an inflow or lies at radius 0 takes nothing from g.
 * Vectors hold the species of a node together, and nodes run fastest along x, then along y.
 * A call that fails changes nothing, and ExpRBStepGetLastErrorMessage(NULL) has its message. */
#ifndef EXPRB_EXPRB_GRID_H
#define EXPRB_EXPRB_GRID_H

#include <exprb/exprbstep.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ExpRBGridMem* ExpRBGrid;

/* The sides of the box. */
#define EXPRB_X_LOWER 0
#define EXPRB_X_UPPER 1
#define EXPRB_Y_LOWER 2
#define EXPRB_Y_UPPER 3
#define EXPRB_Z_LOWER 4
#define EXPRB_Z_UPPER 5

/* In the place of a side or a species: every one. */
#define EXPRB_ALL (-1)

/* Geometries. In the last two, x is the radius. */
#define EXPRB_SLAB 0
#define EXPRB_CYLINDER 1
#define EXPRB_SPHERE 2

/* Each gives one value for each species, at the point x[0..2], whose unused coordinates are 0.
 * values is zero on entry. A point on several sides is given the first of them. */
typedef int (*ExpRBFieldFn)(sunrealtype t, const sunrealtype* x, sunrealtype* values,
                            void* user_data);
typedef int (*ExpRBSideFn)(sunrealtype t, int side, const sunrealtype* x, sunrealtype* values,
                           void* user_data);
/* u holds the species at that point. */
typedef int (*ExpRBLocalFn)(sunrealtype t, const sunrealtype* x, const sunrealtype* u,
                            sunrealtype* values, void* user_data);
/* The flux of each species through a face at x, towards larger x[axis], beside diffusion and
 * velocity. below and above are the species on its two sides, `distance` apart. On a side of the
 * box one of them is the side's value, half a cell from the other. flux is zero on entry. */
typedef int (*ExpRBFluxFn)(sunrealtype t, int axis, const sunrealtype* x, const sunrealtype* below,
                           const sunrealtype* above, sunrealtype distance, sunrealtype* flux,
                           void* user_data);

/* ---- Creation. NULL on failure. nodes, lower and upper have an entry for each dimension. ---- */

/* Finite volumes of second order. The nodes are the centres of the cells. */
EXPRB_EXPORT ExpRBGrid ExpRBGridCreate(int dimensions, const sunindextype* nodes,
                                       const sunrealtype* lower, const sunrealtype* upper,
                                       int species, SUNContext ctx);
/* Compact differences of fourth order, for constant diffusion and Dirichlet data only. The nodes
 * are the inner corners of equal cells, so each axis has one cell more than it has nodes. */
EXPRB_EXPORT ExpRBGrid ExpRBGridCreateCompact(int dimensions, const sunindextype* nodes,
                                              const sunrealtype* lower, const sunrealtype* upper,
                                              int species, SUNContext ctx);
EXPRB_EXPORT void ExpRBGridFree(ExpRBGrid* grid);

/* ---- The shape. By default a slab of equal cells. The axes are 0, 1 and 2. ---- */

/* Joins the two sides of an axis, or of EXPRB_ALL. */
EXPRB_EXPORT int ExpRBGridSetPeriodic(ExpRBGrid grid, int axis);
/* A cylinder has the radius and perhaps its axis, y. A sphere has the radius alone. */
EXPRB_EXPORT int ExpRBGridSetGeometry(ExpRBGrid grid, int geometry);
/* Cells of unequal widths, between count = nodes[axis] + 1 increasing coordinates. The first and
 * the last replace lower[axis] and upper[axis]. */
EXPRB_EXPORT int ExpRBGridSetFaces(ExpRBGrid grid, int axis, sunindextype count,
                                   const sunrealtype* faces);

/* ---- The equation. By default d = I, v = 0, the capacity is 1 and u = g on all sides. ---- */

EXPRB_EXPORT int ExpRBGridSetDiffusion(ExpRBGrid grid, int species, sunrealtype d);
/* A material that changes from cell to cell, but not with t or u. d replaces every d_ii, and the
 * fluxes into a cell are divided by its capacity, as in rho c T_t = div(k grad T). Both are laid
 * out like u and are copied. NULL removes either. */
EXPRB_EXPORT int ExpRBGridSetMaterial(ExpRBGrid grid, N_Vector d, N_Vector capacity);
/* d_ij for two different species. */
EXPRB_EXPORT int ExpRBGridSetCrossDiffusion(ExpRBGrid grid, int i, int j, sunrealtype d);
/* Central differences, which oscillate where |v| dx exceeds 2 d; Evolve then warns. v has an entry
 * for each dimension. */
EXPRB_EXPORT int ExpRBGridSetVelocity(ExpRBGrid grid, int species, const sunrealtype* v);
EXPRB_EXPORT int ExpRBGridSetCondition(ExpRBGrid grid, int side, int species, sunrealtype alpha,
                                       sunrealtype beta);
/* The species has 0 in the place of du/dt, as a potential has. Its start is only a guess. A side or
 * its reaction must fix its level. */
EXPRB_EXPORT int ExpRBGridSetElliptic(ExpRBGrid grid, int species);

/* ---- Terms that depend on t, x and u. The grid differentiates them. NULL removes each. ---- */

EXPRB_EXPORT int ExpRBGridSetReactionFn(ExpRBGrid grid, ExpRBLocalFn reaction);
/* Replaces every d_ii. It is called at the centres of the cells, whose faces take harmonic means,
 * and on the sides. Put a jump in the material on a face. */
EXPRB_EXPORT int ExpRBGridSetDiffusivityFn(ExpRBGrid grid, ExpRBLocalFn d);
/* F, for drift in a field, chemotaxis, a nonlinear flux or upwinding. */
EXPRB_EXPORT int ExpRBGridSetFluxFn(ExpRBGrid grid, ExpRBFluxFn flux);
/* sum_j d_ij du_j/dn = q_i(t, x, u) for all species, with u on the side, in the place of the side's
 * conditions. EXPRB_ALL leaves out the sides that are periodic or lie at radius 0. q is not the
 * total inflow: v and F pass the side on top of it, and Evolve warns if a velocity does. */
EXPRB_EXPORT int ExpRBGridSetInflowFn(ExpRBGrid grid, int side, ExpRBLocalFn q);

/* An integrator with a copy of the grid's equation, which does not need the grid afterwards. Later
 * settings of the grid do not reach it, and its Evolve warns of them. g and h may be NULL for zero.
 * All callbacks get the integrator's user data, and ExpRBStepReInit takes f = NULL.
 * Without any of the four functions above, it is as if from ExpRBStepCreateIBVP, and takes a
 * reaction Psi(u). With one, the grid supplies f(t, y) and its Jacobian, and the functions that
 * would change either are refused. */
EXPRB_EXPORT void* ExpRBStepCreateOnGrid(ExpRBGrid grid, ExpRBSideFn g, ExpRBFieldFn h,
                                         sunrealtype t0, N_Vector y0);

/* ---- Vectors. ---- */

/* A serial vector of zeros, for the caller to destroy. NULL on failure. */
EXPRB_EXPORT N_Vector ExpRBGridNewVector(ExpRBGrid grid);
/* Sets u to a field at time t. */
EXPRB_EXPORT int ExpRBGridFill(ExpRBGrid grid, ExpRBFieldFn field, sunrealtype t, N_Vector u,
                               void* user_data);
/* totals receives the integral of each species. A cylinder without y has length 1. */
EXPRB_EXPORT int ExpRBGridIntegrate(ExpRBGrid grid, N_Vector u, sunrealtype* totals);

/* ---- Output. It keeps every digit, and does not depend on the locale. ---- */

/* 1 to 80 bytes of UTF-8, without control characters. The defaults are u0, u1 and so on. */
EXPRB_EXPORT int ExpRBGridSetSpeciesName(ExpRBGrid grid, int species, const char* name);
/* A row of coordinates and species for each node. */
EXPRB_EXPORT int ExpRBGridWriteCSV(ExpRBGrid grid, N_Vector u, const char* path);
/* A legacy VTK file with a scalar for each species. */
EXPRB_EXPORT int ExpRBGridWriteVTK(ExpRBGrid grid, N_Vector u, const char* path);
/* Adds the state at time t to an animation for ParaView. path is NAME.pvd, which lists the frames
 * NAME_000000.vtr and so on. A grid's first call with a path begins the list anew. A call that
 * fails leaves the list and its frames as they were. */
EXPRB_EXPORT int ExpRBGridWriteFrame(ExpRBGrid grid, N_Vector u, sunrealtype t, const char* path);

/* ---- The parts, for use without ExpRBStepCreateOnGrid. Any output may be NULL. ---- */

/* g holds the species of a boundary point together. */
EXPRB_EXPORT int ExpRBGridGetSize(ExpRBGrid grid, sunindextype* nodes,
                                  sunindextype* boundary_points);
/* x receives three coordinates. */
EXPRB_EXPORT int ExpRBGridGetNode(ExpRBGrid grid, sunindextype node, sunrealtype* x);
EXPRB_EXPORT int ExpRBGridGetBoundaryPoint(ExpRBGrid grid, sunindextype point, int* side,
                                           sunrealtype* x);
/* New sparse matrices, for the caller to destroy. M and D are NULL unless the grid is compact, and
 * C if there is no boundary point. A grid with a diffusivity, flux or inflow function has none. */
EXPRB_EXPORT int ExpRBGridNewMatrices(ExpRBGrid grid, SUNMatrix* A0, SUNMatrix* C, SUNMatrix* M,
                                      SUNMatrix* D);

#ifdef __cplusplus
}
#endif

#endif
