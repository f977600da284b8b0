#include <arkode/arkode_bbdpre.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "clients/plate.hpp"

namespace exprb::clients {

double runWithBandBlocks(double longest_step, SUNContext context) {
  constexpr int kOutputs = 20;
  constexpr double kInterval = 0.1;
  Plate plate;
  const auto y = owned(N_VNew_Serial(Plate::kSize, context), N_VDestroy);
  plate.writeExact(0, y.get());
  const auto gmres = owned(SUNLinSol_SPGMR(y.get(), SUN_PREC_LEFT, 0, context), SUNLinSolFree);
  const auto stepper =
      ownedArkStep(ARKStepCreate(Plate::mildPart, Plate::stiffPart, 0, y.get(), context));
  void* memory = stepper.get();
  check(ARKStepSetImEx(memory));
  check(ARKStepSetUserData(memory, &plate));
  check(ARKStepSetOrder(memory, 4));
  check(ARKStepSetCFLFraction(memory, -1));
  check(ARKStepSetAdaptivityMethod(memory, 0, 1, 1, nullptr));
  check(ARKStepSStolerances(memory, 1e-5, 1e-12));
  check(ARKStepSetMaxNumSteps(memory, 500));
  check(ARKStepSetMaxStep(memory, longest_step));
  check(ARKStepSetLinearSolver(memory, gmres.get(), nullptr));
  const ARKLocalFn local = [](sunindextype, double t, N_Vector u, N_Vector out, void* self) {
    return Plate::stiffPart(t, u, out, self);
  };
  constexpr sunindextype kBand = Plate::kSide;
  check(ARKBBDPrecInit(memory, Plate::kSize, kBand, kBand, kBand, kBand, 0, local, nullptr));

  double error = 0;
  for (int output = 1; output <= kOutputs; ++output) {
    const double time = output * kInterval;
    double reached = 0;
    check(ARKStepGetCurrentTime(memory, &reached));
    while (reached < time) {
      check(ARKStepEvolve(memory, time, y.get(), &reached, ARK_ONE_STEP));
      check(ARKStepGetCurrentTime(memory, &reached));
    }
    check(ARKStepGetDky(memory, time, 0, y.get()));
    error = std::max(error, plate.errorOf(time, y.get()));
  }
  return error;
}

}  // namespace exprb::clients
