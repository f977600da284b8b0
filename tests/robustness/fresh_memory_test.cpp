// For valgrind. exprb zeroes its own arrays, but the clones of a ManyVector stay uninitialised, so
// only with those does a read before the first write show.

#include <exprb/exprbstep.h>
#include <gtest/gtest.h>
#include <nvector/nvector_manyvector.h>

#include <cmath>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

// y' = sin 20t + 20 cos 20t - y has the solution sin 20t.
int rhs(double t, N_Vector y, N_Vector out, void* /*data*/) {
  N_VScale(-1, y, out);
  N_VAddConst(out, std::sin(20 * t) + 20 * std::cos(20 * t), out);
  return 0;
}

TEST(FreshMemory, IsNotReadWhenTheFirstAttemptFails) {
  for (const char* table : {"exprb6", "exprb43"}) {
    const TestVector part(Values(20));
    N_Vector parts[] = {part};
    N_Vector y = N_VNew_ManyVector(1, parts, context());
    void* mem = ExpRBStepCreate(rhs, 0, y, context());
    ExpRBStepSetTableName(mem, table);
    ExpRBStepSStolerances(mem, 1e-5, 1e-5);
    ExpRBStepSetInitStep(mem, 1);
    double t = 0;
    EXPECT_EQ(ExpRBStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_SUCCESS) << table;
    EXPECT_NEAR(dataOf(part)[0], std::sin(20), 1e-4) << table;
    ExpRBStepFree(&mem);
    N_VDestroy(y);
  }
}

}  // namespace
}  // namespace exprb::test
