#include <gtest/gtest.h>

#include "parallel/device_front.hpp"

namespace exprb::test {
namespace {

constexpr std::size_t kSide = 64;
constexpr double kError = 1e-3;

TEST(Device, IsNeverReadByTheHost) {
  const Values reference = frontReference(32);
  for (const char* engine : {"chebyshev", "arnoldi", "shift-invert"}) {
    for (const bool product : {false, true}) {
      const FrontRun run = runFront({32, product, true, true, engine}, FrontSolver::kExprb, 1e-5);
      EXPECT_LT(distance(run.u, reference), kError) << engine;
      EXPECT_EQ(run.device.host_accesses, 0) << engine;
      EXPECT_EQ(run.device.live_vectors, 0) << engine;
    }
  }
}

TEST(Device, WaitsLessOftenForChebyshevThanForCvode) {
  const Values reference = frontReference(kSide);
  for (const bool product : {false, true}) {
    SCOPED_TRACE(product ? "J v is given" : "by differences");
    const FrontProgram program{kSide, product, false, true, "chebyshev"};
    const FrontRun run = runFrontToError(program, FrontSolver::kExprb, reference, kError);
    const Device cvode = runFrontToError(program, FrontSolver::kCvodeCg, reference, kError).device;
    ASSERT_FALSE(run.u.empty());
    EXPECT_LE(run.device.reductions, cvode.reductions);
    EXPECT_LE(run.device.passes, 3 * cvode.passes);
    EXPECT_LE(run.device.most_vectors, 50);
  }
}

TEST(Device, FusedOperationsSaveLaunchesAndReductions) {
  const FrontRun fused = runFront({32, true, false, true, "chebyshev"}, FrontSolver::kExprb, 1e-5);
  const FrontRun plain = runFront({32, true, false, false, "chebyshev"}, FrontSolver::kExprb, 1e-5);
  EXPECT_LT(distance(fused.u, frontReference(32)), kError);
  EXPECT_LT(distance(plain.u, fused.u), kError);
  EXPECT_LT(2 * fused.device.launches, plain.device.launches);
  EXPECT_LT(fused.device.reductions, plain.device.reductions);
}

}  // namespace
}  // namespace exprb::test
