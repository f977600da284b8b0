// Programs that call ARKODE in the ways of well-known libraries. Each returns its largest error.
#pragma once

#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>

#include <memory>
#include <stdexcept>
#include <string>

namespace exprb::clients {

enum class Form { kImplicit, kImEx, kMass };

// In both of these, a longest_step of 0 is no limit.

// As MFEM: an opaque matrix, SetLinSysFn and an exact solver of its own.
double runWithOwnSolver(Form form, double longest_step, SUNContext context);

// As BOUT++: IMEX, GMRES with ARKBBDPrecInit on the left, single steps and GetDky.
double runWithBandBlocks(double longest_step, SUNContext context);

// As AMReX: a named SSP table on a ManyVector, with Reset and one fixed step in each call.
double runStepByStep(SUNContext context);

// As PelePhysics: an ERKStep integrator is created and freed for each group of cells.
double runChemistry(sunindextype cells_per_integrator, SUNContext context);

// Frees a handle of SUNDIALS.
template <typename Pointer, typename Free>
auto owned(Pointer pointer, Free free) {
  if (pointer == nullptr) throw std::runtime_error("a constructor failed");
  return std::unique_ptr<std::remove_pointer_t<Pointer>, Free>(pointer, free);
}

inline auto ownedArkStep(void* memory) {
  return owned(memory, [](void* stepper) { ARKStepFree(&stepper); });
}

inline void check(int status) {
  if (status < 0) throw std::runtime_error("a call failed with " + std::to_string(status));
}

}  // namespace exprb::clients
