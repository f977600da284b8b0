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
  using Roots = std::function<double(double t, const double* y)>;

  ArkProgram(On on, Rhs rhs, const Values& y0, Part part = Part::kExplicit, double t0 = 0)
      : y(y0),
        t(t0),
        rhs_(std::move(rhs)),
        mem_((on == On::kArkode ? kCreateOnArkode : ARKStepCreate)(
            part == Part::kExplicit ? callRhs : nullptr,
            part == Part::kImplicit ? callRhs : nullptr, t0, y, context())) {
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
  void setRoot(Roots root, int direction = 0) {
    root_ = std::move(root);
    ARKStepRootInit(mem_, 1, [](double time, N_Vector state, double* out, void* self) {
      *out = of(self).root_(time, dataOf(state));
      return 0;
    });
    ARKStepSetRootDirection(mem_, &direction);
  }
  // False once t_out is reached.
  bool evolveToRoot(double t_out) {
    const int status = ARKStepEvolve(mem_, t_out, y, &t, ARK_NORMAL);
    EXPECT_GE(status, 0);
    return status == ARK_ROOT_RETURN;
  }
  long count(int (*getter)(void*, long*)) const {
    long value = -1;
    EXPECT_EQ(getter(mem_, &value), ARK_SUCCESS);
    return value;
  }
  long steps() const { return count(ARKStepGetNumSteps); }
  long exponentialSteps() const { return steps() - count(ExpRBStepGetNumRungeKuttaSteps); }

  TestVector y;
  double t;
  long calls = 0;
  Values notes;  // For the test's callbacks.

 private:
  static int callRhs(double time, N_Vector state, N_Vector out, void* self) {
    ++of(self).calls;
    of(self).rhs_(time, dataOf(state), dataOf(out));
    return 0;
  }

  Rhs rhs_;
  Roots root_;
  void* mem_;
};

}  // namespace exprb::test
