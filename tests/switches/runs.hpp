#pragma once

// Runs of a RoughProblem on exprb, ARKODE and CVODE, and their errors.

#include <vector>

#include "robustness/solver.hpp"
#include "switches/families.hpp"

namespace exprb::test {

constexpr long kMostSteps = 200000;

struct Trace {
  std::vector<Values> states;  // At the output times; fewer if the run failed.
  long steps = 0;
  std::string message;
};

// evolve(t) advances y to t and returns a SUNDIALS status. The caller fills in the steps.
template <typename Evolve>
Trace traceOfOutputs(const RoughProblem& problem, N_Vector y, const Evolve& evolve) {
  Trace trace;
  for (const double t : problem.output_times) {
    if (evolve(t) < 0) break;
    trace.states.push_back(valuesOf(y));
  }
  return trace;
}

// The route's format is the problem's own. A null table is the default.
Trace traceOf(const RoughProblem& problem, Route route, const char* table = nullptr);
Trace traceOfErkStep(const RoughProblem& problem);
Trace traceOfCvode(const RoughProblem& problem);
// CVODE at tolerances near rounding and with short steps, so that it resolves the switch itself.
Trace referenceOf(const RoughProblem& problem);
Trace exactTraceOf(const RoughProblem& problem);

struct Verdict {
  bool failed = false;
  double tolerances = 0;  // The largest error, over atol + rtol max|y|.
  bool wrong = false;     // Success, with an error above 100 tolerances and 1e-3 of max|y|.
};

Verdict judge(const RoughProblem& problem, const Trace& trace, const Trace& reference);

}  // namespace exprb::test
