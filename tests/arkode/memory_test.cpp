// Requests for more memory than a limit allows.

#include <arkode/arkode_bandpre.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sys/resource.h>

#include <fstream>
#include <string>

#include "arkode/both_ways.hpp"

// The sanitizers end a process whose allocation fails.
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

namespace exprb::test {
namespace {

// Allows 100 MB more than the process has now.
class MemoryLimit {
 public:
  MemoryLimit() {
    rlim_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    getrlimit(RLIMIT_AS, &before_);
    const rlimit limit{pages * static_cast<rlim_t>(getpagesize()) + 100000000, before_.rlim_max};
    EXPECT_EQ(setrlimit(RLIMIT_AS, &limit), 0);
  }
  MemoryLimit(const MemoryLimit&) = delete;
  MemoryLimit& operator=(const MemoryLimit&) = delete;
  ~MemoryLimit() { setrlimit(RLIMIT_AS, &before_); }

 private:
  rlimit before_{};
};

constexpr sunindextype kUnknowns = 20000;

void decayAll(double, const double* y, double* out) {
  for (sunindextype i = 0; i < kUnknowns; ++i) out[i] = -y[i];
}

TEST(NoMemory, ForABandPreconditionerIsAnErrorThatLosesNothing) {
  ArkProgram program(On::kExprb, decayAll, Values(kUnknowns, 1), Part::kImplicit);
  ExpRBStepSetErrFile(program, nullptr);
  SUNLinearSolver solver = SUNLinSol_SPGMR(program.y, SUN_PREC_LEFT, 0, context());
  ARKStepSetLinearSolver(program, solver, nullptr);
  {
    const MemoryLimit limit;
    EXPECT_EQ(ARKBandPrecInit(program, kUnknowns, kUnknowns, kUnknowns), ARK_MEM_FAIL);
  }
  EXPECT_NE(std::string(ExpRBStepGetLastErrorMessage(program)).find("band"), std::string::npos);
  EXPECT_NEAR(program.evolve(1), std::exp(-1), 1e-4);
  SUNLinSolFree(solver);
}

TEST(NoMemory, ForTheCloneOfAMatrixIsAnError) {
  ArkProgram program(On::kExprb, decayAll, Values(kUnknowns, 1), Part::kImplicit);
  ExpRBStepSetErrFile(program, nullptr);
  SUNMatrix wide = SUNBandMatrix(kUnknowns, 1000, 1000, context());  // 480 MB, never touched.
  ASSERT_EQ(ExpRBStepSetLinearSolver(program, nullptr, wide), ARK_SUCCESS);
  ARKStepSetJacFn(program, [](double, N_Vector, N_Vector, SUNMatrix, void*, N_Vector, N_Vector,
                              N_Vector) { return 0; });
  {
    const MemoryLimit limit;
    EXPECT_EQ(ARKStepEvolve(program, 1, program.y, &program.t, ARK_NORMAL), ARK_MEM_FAIL);
  }
  SUNMatDestroy(wide);
}

}  // namespace
}  // namespace exprb::test

#endif
