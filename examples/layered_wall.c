/* A wall of 20 cm of brick, lined with 10 cm of wood, for 30 days under an hourly table of the
 * air's temperature. The units are metres, hours and watts. Each surface exchanges heat with its
 * air:
 *
 *     c(x) u_t = (k(x) u_x)_x,    H u + k du/dn = H u_air at x = 0 (outdoors) and at x = 0.3
 * (indoors).
 *
 * The table repeats each day, so the wall settles on a cycle that a Fourier series gives exactly.
 * Usage: layered_wall [file.csv] */
#include <complex.h>
#include <math.h>

#include "common.h"

enum { kHours = 30 * 24 };
typedef struct {
  double conductivity, capacity;
} Layer;
static const Layer brick = {0.8, 440}, wood = {0.13, 220};
static const double joint = 0.2, thickness = 0.3, outer_exchange = 25, inner_exchange = 8,
                    room = 20;
static const double weather[24] = {3.1,  2.6,  2.2,  1.9,  1.5,  1.6, 2.4, 4.0, 6.2, 8.1, 9.9, 11.4,
                                   12.3, 13.0, 11.2, 12.1, 10.8, 9.0, 7.4, 6.1, 5.2, 4.6, 4.0, 3.5};

static int conductivity(sunrealtype t, const sunrealtype* x, sunrealtype* k, void* user_data) {
  k[0] = (x[0] < joint ? brick : wood).conductivity;
  return 0;
}

static int capacity(sunrealtype t, const sunrealtype* x, sunrealtype* c, void* user_data) {
  c[0] = (x[0] < joint ? brick : wood).capacity;
  return 0;
}

static int air(sunrealtype t, int side, const sunrealtype* x, sunrealtype* g, void* user_data) {
  const int hour = (int)t;
  const double before = weather[hour % 24], after = weather[(hour + 1) % 24];
  g[0] = side == EXPRB_X_LOWER ? outer_exchange * (before + (t - hour) * (after - before))
                               : inner_exchange * room;
  return 0;
}

/* Carries the temperature and k u_x of an oscillation exp(i omega t) across a layer. */
static void cross(double omega, Layer layer, double width, double complex* u,
                  double complex* flux) {
  const double complex q = csqrt(I * omega * layer.capacity / layer.conductivity),
                       c = ccosh(q * width);
  const double complex s = omega > 0 ? csinh(q * width) / q : width, old = *u;
  *u = c * old + s / layer.conductivity * *flux;
  *flux = I * omega * layer.capacity * s * old + c * *flux;
}

/* The wall's answer at x to outdoor air at exp(i omega t), if the room is at 0. */
static double complex response(double omega, double x) {
  double complex u[2] = {1, 1}, flux[2] = {-inner_exchange, -inner_exchange};
  for (int k = 0; k < 2; ++k) { /* from the room to x, and to the outer surface */
    const double end = k == 0 ? x : 0;
    cross(omega, wood, fmax(end, joint) - thickness, &u[k], &flux[k]);
    cross(omega, brick, fmin(end, joint) - joint, &u[k], &flux[k]);
  }
  return u[0] / (u[1] - flux[1] / outer_exchange);
}

static int cycle(sunrealtype t, const sunrealtype* x, sunrealtype* u, void* user_data) {
  u[0] = room;
  for (int m = 0; m < 500; ++m) {
    const double omega = 2 * acos(-1) * m / 24;
    double complex amplitude = 0;
    for (int hour = 0; hour < 24; ++hour)
      amplitude += (weather[hour] - room) * cexp(I * omega * (t - hour)) / 24;
    /* The straight lines between the entries damp each harmonic. */
    if (m > 0) amplitude *= 2 * pow(sin(omega / 2) / (omega / 2), 2);
    u[0] += creal(amplitude * response(omega, x[0]));
  }
  return 0;
}

int main(int argc, char** argv) {
  const sunindextype cells = 150; /* puts the joint on a face */
  const sunrealtype lower = 0;
  SUNContext context = newContext();
  ExpRBGrid grid = ExpRBGridCreate(1, &cells, &lower, &thickness, 1, context);
  N_Vector k = ExpRBGridNewVector(grid), c = ExpRBGridNewVector(grid);
  require(ExpRBGridFill(grid, conductivity, 0, k, NULL));
  require(ExpRBGridFill(grid, capacity, 0, c, NULL));
  require(ExpRBGridSetMaterial(grid, k, c));
  N_VDestroy(c);
  N_VDestroy(k);
  require(ExpRBGridSetCondition(grid, EXPRB_X_LOWER, 0, outer_exchange, brick.conductivity));
  require(ExpRBGridSetCondition(grid, EXPRB_X_UPPER, 0, inner_exchange, wood.conductivity));
  require(ExpRBGridSetSpeciesName(grid, 0, "temperature"));

  N_Vector u = ExpRBGridNewVector(grid);
  N_VConst(10, u);
  void* integrator = ExpRBStepCreateOnGrid(grid, air, NULL, 0, u);
  sunrealtype hours[kHours];
  for (int hour = 0; hour < kHours; ++hour) hours[hour] = hour;
  require(ExpRBStepSetBreakpoints(integrator, kHours, hours));
  require(ExpRBStepSetMaxNumSteps(integrator, 10 * kHours));
  require(ExpRBStepSStolerances(integrator, 1e-6, 1e-6));
  solve(integrator, kHours, u);
  if (argc > 1) require(ExpRBGridWriteCSV(grid, u, argv[1]));

  /* The grid's error, of order dx^2, is what remains. */
  N_Vector answer = ExpRBGridNewVector(grid);
  require(ExpRBGridFill(grid, cycle, kHours, answer, NULL));
  const int status = verdict(u, answer, 1e-3);

  ExpRBStepFree(&integrator);
  N_VDestroy(answer);
  N_VDestroy(u);
  ExpRBGridFree(&grid);
  SUNContext_Free(&context);
  return status;
}
