// Upwind advection of a sine and of a square wave on a ring, by Heun's method.

#include <nvector/nvector_manyvector.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <vector>

#include "clients/client.hpp"

namespace exprb::clients {
namespace {

constexpr int kRingCells = 4000;
constexpr double kWaveAngle = 2 * M_PI * 5 / kRingCells;  // Of the sine, from cell to cell.

using Fields = std::array<std::vector<double>, 2>;

int advect(double, N_Vector y, N_Vector out, void*) {
  for (sunindextype field = 0; field < 2; ++field) {
    const double* u = N_VGetSubvectorArrayPointer_ManyVector(y, field);
    double* f = N_VGetSubvectorArrayPointer_ManyVector(out, field);
    f[0] = u[kRingCells - 1] - u[0];
    for (int i = 1; i < kRingCells; ++i) f[i] = u[i - 1] - u[i];
  }
  return 0;
}

// A library fills its ghost cells here.
int afterStage(double, N_Vector, void*) { return 0; }

int afterStep(double, N_Vector, void* steps) {
  ++*static_cast<int*>(steps);
  return 0;
}

// Wraps the library's arrays for the length of one call.
template <typename Use>
auto withVector(Fields& fields, SUNContext context, const Use& use) {
  const auto sine = owned(N_VMake_Serial(kRingCells, fields[0].data(), context), N_VDestroy);
  const auto square = owned(N_VMake_Serial(kRingCells, fields[1].data(), context), N_VDestroy);
  std::array<N_Vector, 2> parts = {sine.get(), square.get()};
  return use(owned(N_VNew_ManyVector(2, parts.data(), context), N_VDestroy).get());
}

}  // namespace

// The error is the distance from Heun's own answer on the sine, or the square wave's overshoot.
double runStepByStep(SUNContext context) {
  constexpr int kSteps = 500;
  constexpr double kStep = 0.8;
  Fields state;
  for (int i = 0; i < kRingCells; ++i) {
    state[0].push_back(std::sin(kWaveAngle * i));
    state[1].push_back(i < kRingCells / 4 ? 1 : 0);
  }
  const auto stepper = withVector(state, context, [&](N_Vector y) {
    return ownedArkStep(ARKStepCreate(advect, nullptr, 0, y, context));
  });
  void* memory = stepper.get();
  int steps = 0;
  check(ARKStepSetTableName(memory, "ARKODE_DIRK_NONE", "ARKODE_HEUN_EULER_2_1_2"));
  check(ARKStepSetUserData(memory, &steps));
  check(ARKStepSetPostprocessStageFn(memory, afterStage));
  check(ARKStepSetPostprocessStepFn(memory, afterStep));
  check(ARKStepSetMaxNumSteps(memory, 0));

  Fields next = state;
  for (int step = 0; step < kSteps; ++step) {
    double t = step * kStep;
    check(withVector(state, context, [&](N_Vector y) { return ARKStepReset(memory, t, y); }));
    check(ARKStepSetFixedStep(memory, kStep));
    check(withVector(next, context, [&](N_Vector y) {
      return ARKStepEvolve(memory, t + kStep, y, &t, ARK_ONE_STEP);
    }));
    state.swap(next);
  }
  if (steps != kSteps) throw std::runtime_error("the steps were not each postprocessed once");

  const std::complex<double> z = kStep * (std::polar(1.0, -kWaveAngle) - 1.0);
  const std::complex<double> growth = std::pow(1.0 + z + z * z / 2.0, kSteps);
  double error = 0;
  for (int i = 0; i < kRingCells; ++i) {
    const double sine = (growth * std::polar(1.0, kWaveAngle * i)).imag();
    const double square = state[1].data()[i];
    if (std::isnan(square + state[0].data()[i])) return INFINITY;
    error = std::max({error, std::abs(state[0].data()[i] - sine), square - 1, -square});
  }
  return error;
}

}  // namespace exprb::clients
