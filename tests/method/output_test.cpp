// What outputs and short steps cost, in calls of the engine.

#include <gtest/gtest.h>

#include "method/convergence.hpp"

namespace exprb::test {
namespace {

long engineCalls(Integrator& integrator) {
  long sum = 0;
  for (const char* engine : {"dense", "shift-invert", "contour", "chebyshev", "arnoldi"}) {
    long calls = 0;
    integrator.check(ExpRBStepGetNumEngineCalls(integrator, engine, &calls));
    sum += calls;
  }
  return sum;
}

struct Cost {
  long calls = 0;
  long steps = 0;
  double error = 0;
};

Cost costOfRun(Description::Form form, double tolerance, int outputs, double longest_step = 0) {
  const Model model = waveModel(briskWave(200));
  Integrator integrator(model, {form});
  integrator.setTolerance(tolerance);
  integrator.check(ExpRBStepSetMaxStep(integrator, longest_step));
  Cost cost;
  for (int i = 1; i <= outputs; ++i) {
    double t = 0;
    integrator.check(
        ExpRBStepEvolve(integrator, 1.0 * i / outputs, integrator.state(), &t, ARK_NORMAL));
    cost.error = std::max(cost.error, distance(valuesOf(integrator.state()), model.exact(t)));
  }
  cost.calls = engineCalls(integrator);
  integrator.check(ExpRBStepGetNumSteps(integrator, &cost.steps));
  return cost;
}

TEST(Output, AtManyTimesIsAccurateAndNeedsFewCalls) {
  for (const Description::Form form : {Description::kIbvp, Description::kOde}) {
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
      const Cost cost = costOfRun(form, tolerance, 5000);
      EXPECT_LT(cost.error, 10 * tolerance) << "form " << form << ", tolerance " << tolerance;
      EXPECT_LT(cost.calls, 8 * cost.steps) << "form " << form << ", tolerance " << tolerance;
    }
  }
}

TEST(ShortSteps, LeaveOutTheLastSweep) {
  const Cost cost = costOfRun(Description::kIbvp, 1e-5, 1, 0.01);
  EXPECT_LT(cost.error, 1e-5);
  EXPECT_LT(cost.calls, 2.2 * static_cast<double>(cost.steps));
}

}  // namespace
}  // namespace exprb::test
