/* A spherical particle of a battery's electrode takes up lithium at a rate that varies:
 *
 *     c_t = (r^2 c_r)_r / r^2,    c_r = 1 - cos(OMEGA t) at r = 1,    c = 0 at t = 0.
 *
 * The cells are thinner towards the surface, where the oscillation lives. The answer is a series of
 * eigenfunctions. Usage: particle [file.csv] */
#include <math.h>

#include "common.h"

#define OMEGA 100.0

enum { kCells = 200 };

static int current(sunrealtype t, int side, const sunrealtype* x, sunrealtype* g, void* user_data) {
  g[0] = 1 - cos(OMEGA * t);
  return 0;
}

/* The sum over the positive roots of tan(k) = k, after the terms that converge slowly. */
static int exact(sunrealtype t, const sunrealtype* x, sunrealtype* c, void* user_data) {
  const double r = x[0], sine = sin(OMEGA * t), cosine = cos(OMEGA * t);
  c[0] = 3 * (t - sine / OMEGA) + (1 - cosine) * (r * r / 2 - 0.3);
  for (int n = 1; n <= 300; ++n) {
    double k = n * acos(-1);
    for (int iteration = 0; iteration < 20; ++iteration) k = n * acos(-1) + atan(k);
    const double rate = k * k;
    const double lag =
        OMEGA * (rate * sine - OMEGA * (cosine - exp(-rate * t))) / (rate * rate + OMEGA * OMEGA);
    c[0] -= 2 * lag * sin(k * r) / (rate * r * sin(k));
  }
  return 0;
}

int main(int argc, char** argv) {
  const sunindextype cells = kCells;
  const sunrealtype centre = 0, radius = 1, t_end = 0.5;
  sunrealtype faces[kCells + 1];
  for (int k = 0; k <= kCells; ++k) faces[k] = tanh(1.5 * k / kCells) / tanh(1.5);
  SUNContext context = newContext();
  ExpRBGrid grid = ExpRBGridCreate(1, &cells, &centre, &radius, 1, context);
  require(ExpRBGridSetGeometry(grid, EXPRB_SPHERE));
  require(ExpRBGridSetFaces(grid, 0, kCells + 1, faces));
  require(ExpRBGridSetCondition(grid, EXPRB_X_UPPER, 0, 0, 1));
  require(ExpRBGridSetSpeciesName(grid, 0, "lithium"));

  N_Vector c = ExpRBGridNewVector(grid);
  void* integrator = ExpRBStepCreateOnGrid(grid, current, NULL, 0, c);
  require(ExpRBStepSStolerances(integrator, 1e-7, 1e-7));
  solve(integrator, t_end, c);
  if (argc > 1) require(ExpRBGridWriteCSV(grid, c, argv[1]));

  sunrealtype stored = 0;
  require(ExpRBGridIntegrate(grid, c, &stored));
  printf("stored %.7f, supplied %.7f\n", stored,
         4 * acos(-1) * (t_end - sin(OMEGA * t_end) / OMEGA));

  N_Vector answer = ExpRBGridNewVector(grid);
  require(ExpRBGridFill(grid, exact, t_end, answer, NULL));
  const int status = verdict(c, answer, 5e-5);

  ExpRBStepFree(&integrator);
  N_VDestroy(answer);
  N_VDestroy(c);
  ExpRBGridFree(&grid);
  SUNContext_Free(&context);
  return status;
}
