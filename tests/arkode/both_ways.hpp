#pragma once

// One ARKStep program, on ARKODE itself or on exprb. The aliases pass ARKODE's own handles on.

#include <arkode/arkode_arkstep.h>
#include <exprb/exprbstep.h>
#include <gtest/gtest.h>

#include <functional>
#include <utility>

#include "support/objects.hpp"

#pragma push_macro("ARKStepCreate")
#undef ARKStepCreate
extern "C" decltype(ExpRB_ARKStepCreate) ARKStepCreate;
inline constexpr auto kCreateOnArkode = ARKStepCreate;
#pragma pop_macro("ARKStepCreate")

namespace exprb::test {

enum class On { kArkode, kExprb };
enum class Part { kExplicit, kImplicit };

class ArkProgram {
 public:
  using Rhs = std::function<void(double t, const double* y, double* out)>;

  ArkProgram(On on, Rhs rhs, const Values& y0, Part part = Part::kExplicit)
      : y(y0),
        rhs_(std::move(rhs)),
        mem_((on == On::kArkode ? kCreateOnArkode : ARKStepCreate)(
            part == Part::kExplicit ? callRhs : nullptr,
            part == Part::kImplicit ? callRhs : nullptr, 0, y, context())) {
    ARKStepSetUserData(mem_, this);
    ARKStepSetMaxNumSteps(mem_, 1000000);
  }
  ArkProgram(const ArkProgram&) = delete;
  ArkProgram& operator=(const ArkProgram&) = delete;
  ~ArkProgram() { ARKStepFree(&mem_); }

  static ArkProgram& of(void* user_data) { return *static_cast<ArkProgram*>(user_data); }
  operator void*() const { return mem_; }

  // The first unknown at t_out.
  double evolve(double t_out, int task = ARK_NORMAL) {
    EXPECT_GE(ARKStepEvolve(mem_, t_out, y, &t, task), 0);
    return dataOf(y)[0];
  }
  long count(int (*getter)(void*, long*)) const {
    long value = -1;
    EXPECT_EQ(getter(mem_, &value), ARK_SUCCESS);
    return value;
  }
  long steps() const { return count(ARKStepGetNumSteps); }
  long exponentialSteps() const { return steps() - count(ExpRBStepGetNumRungeKuttaSteps); }

  TestVector y;
  double t = 0;
  long calls = 0;
  Values notes;  // For the test's callbacks.

 private:
  static int callRhs(double time, N_Vector state, N_Vector out, void* self) {
    ++of(self).calls;
    of(self).rhs_(time, dataOf(state), dataOf(out));
    return 0;
  }

  Rhs rhs_;
  void* mem_;
};

}  // namespace exprb::test
