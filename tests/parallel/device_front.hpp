#pragma once

// Fisher's equation u_t = u_xx + u_yy + u (1 - u) on a closed square of side 4, matrix-free, on the
// imitation device. A bump near one corner spreads and grows until t = 5.

#include "parallel/device_vector.hpp"
#include "support/objects.hpp"

namespace exprb::test {

enum class FrontSolver { kExprb, kCvodeGmres, kCvodeCg };

struct FrontProgram {
  std::size_t side = 0;  // In cells.
  bool product = false;  // J v is given.
  bool jacobi = false;   // So is a diagonal preconditioner.
  bool fused_operations = true;
  const char* engine = nullptr;  // Null: exprb chooses.
};

struct FrontRun {
  Device device;
  long callbacks = 0;  // Of f and J v.
  Values u;            // Empty if the run failed.
};

FrontRun runFront(const FrontProgram& program, FrontSolver solver, double tolerance);
// By CVODE at a tight tolerance.
Values frontReference(std::size_t side);
// At the loosest of the tolerances 10^(-j/2) whose largest error is within the target.
FrontRun runFrontToError(const FrontProgram& program, FrontSolver solver, const Values& reference,
                         double target);

}  // namespace exprb::test
