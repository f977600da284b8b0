// In each cell, eight species recombine into a ninth at Arrhenius rates. The temperature is last.

#include <arkode/arkode_erkstep.h>

#include <algorithm>
#include <cmath>

#include "clients/client.hpp"

namespace exprb::clients {
namespace {

constexpr int kReactants = 8;
constexpr int kCellSize = kReactants + 2;
constexpr sunindextype kAllCells = 1024;
constexpr double kFirstFraction = 0.1;
constexpr double kFlowStep = 1e-6;

double rateOf(int species, double temperature) {
  return 1e9 * std::exp(-(4000 + 500 * species) / temperature);
}

int recombine(double, N_Vector y, N_Vector out, void*) {
  for (sunindextype first = 0; first < NV_LENGTH_S(y); first += kCellSize) {
    const double* u = NV_DATA_S(y) + first;
    double* f = NV_DATA_S(out) + first;
    f[kReactants] = f[kReactants + 1] = 0;
    for (int s = 0; s < kReactants; ++s) {
      f[s] = -rateOf(s, u[kReactants + 1]) * u[s] * u[s];
      f[kReactants] -= f[s];
    }
  }
  return 0;
}

double errorInCell(const double* u) {
  double error = 0;
  double total = u[kReactants];
  for (int s = 0; s < kReactants; ++s) {
    const double exact = 1 / (1 / kFirstFraction + rateOf(s, u[kReactants + 1]) * kFlowStep);
    error = std::max(error, std::abs(u[s] / exact - 1));
    total += u[s];
  }
  return std::isnan(total) ? INFINITY : std::max(error, std::abs(total - 1));
}

double react(sunindextype first_cell, sunindextype cells, SUNContext context) {
  const auto y = owned(N_VNew_Serial(cells * kCellSize, context), N_VDestroy);
  const auto atol = owned(N_VClone(y.get()), N_VDestroy);
  N_VConst(1e-10, atol.get());
  for (sunindextype cell = 0; cell < cells; ++cell) {
    double* u = NV_DATA_S(y) + cell * kCellSize;
    std::fill_n(u, kReactants, kFirstFraction);
    u[kReactants] = 1 - kReactants * kFirstFraction;
    u[kReactants + 1] = 800 + static_cast<double>(first_cell + cell);
    NV_DATA_S(atol)[cell * kCellSize + kReactants + 1] = 1e-7;
  }
  const auto stepper = owned(ERKStepCreate(recombine, 0, y.get(), context),
                             [](void* memory) { ERKStepFree(&memory); });
  check(ERKStepSVtolerances(stepper.get(), 1e-6, atol.get()));
  check(ERKStepSetTableNum(stepper.get(), ARKODE_ZONNEVELD_5_3_4));
  check(ERKStepSetAdaptivityMethod(stepper.get(), 0, 1, 0, nullptr));
  double t = 0;
  check(ERKStepEvolve(stepper.get(), kFlowStep, y.get(), &t, ARK_NORMAL));
  long evaluations = 0;
  check(ERKStepGetNumRhsEvals(stepper.get(), &evaluations));
  double error = 0;
  for (sunindextype cell = 0; cell < cells; ++cell) {
    error = std::max(error, errorInCell(NV_DATA_S(y) + cell * kCellSize));
  }
  return error;
}

}  // namespace

double runChemistry(sunindextype cells_per_integrator, SUNContext context) {
  double error = 0;
  for (sunindextype first = 0; first < kAllCells; first += cells_per_integrator) {
    error = std::max(error, react(first, cells_per_integrator, context));
  }
  return error;
}

}  // namespace exprb::clients
