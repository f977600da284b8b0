#include "benchmark/exprb_method.hpp"

#include <exprb/exprbstep.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>

#include "benchmark/peers/linear_solvers.hpp"
#include "benchmark/problems/callbacks.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

// One integration by exprb. A call that it refuses fails the run, with exprb's message.
class ExprbRun {
 public:
  ExprbRun(const ExprbSettings& settings, const Problem& problem, Deadline& deadline, N_Vector y)
      : settings_(settings), problem_(problem), callbacks_(problem, deadline, settings.threads) {
    if (settings.form == "f" || problem.isOde()) {
      createFromRhs(y);
    } else {
      createFromParts(y);
    }
    call(ExpRBStepSetUserData, static_cast<void*>(&callbacks_));
    call(ExpRBStepSetStopTime, problem.end_time);
    call(ExpRBStepSetMaxNumSteps, -1L);
    call(ExpRBStepSetNumThreads, settings.threads);
    if (!settings.table.empty()) call(ExpRBStepSetTableName, settings.table.c_str());
    if (!settings.engine.empty()) call(ExpRBStepSetEngine, settings.engine.c_str());
    if (settings.correction >= 0) call(ExpRBStepSetCorrectionOrder, settings.correction);
  }

  void evolve(double tolerance, N_Vector y) {
    if (settings_.fixed_step_tolerance > 0) {
      call(ExpRBStepSetFixedStep, problem_.end_time / std::ceil(std::pow(tolerance, -0.4)));
      tolerance = settings_.fixed_step_tolerance;
    }
    call(ExpRBStepSStolerances, tolerance, problem_.absoluteTolerance(tolerance));
    double reached = 0;
    call(ExpRBStepEvolve, problem_.end_time, y, &reached, ARK_NORMAL);
  }

  void report(Run& run) { readExprbCounts(integrator_.get(), run); }

 private:
  template <typename Function, typename... Arguments>
  void call(Function function, Arguments... arguments) {
    if (function(integrator_.get(), arguments...) < 0) throwLastError();
  }

  [[noreturn]] void throwLastError() const {
    throw RunFailure(ExpRBStepGetLastErrorMessage(integrator_.get()));
  }

  void adopt(void* memory) {
    integrator_.reset(memory);
    if (memory == nullptr) throwLastError();
    call(ExpRBStepSetErrFile, nullptr);
  }

  // As a program written for ARKODE would, with its linear solver attached.
  void createFromRhs(N_Vector y) {
    adopt(ExpRBStepCreate(Callbacks::rhs, 0, y, context()));
    const std::string solver = !settings_.solver.empty()         ? settings_.solver
                               : problem_.stencil.dimension == 2 ? "klu"
                                                                 : solverNames(problem_).front();
    if (solver != "none") {
      attached_ = makeSolver(solver, problem_, y);
      call(ExpRBStepSetLinearSolver, attached_.solver.get(), attached_.matrix.get());
    }
    if (attached_.matrix) {
      call(ExpRBStepSetJacFn, Callbacks::jacobian);
    } else {
      call(ExpRBStepSetJacTimes, Callbacks::setUpJacobianTimes, Callbacks::jacobianTimes);
    }
  }

  void createFromParts(N_Vector y) {
    adopt(problem_.matrix && settings_.form != "product"
              ? ExpRBStepCreateIBVP(problem_.matrix.get(), 0, y, context())
              : ExpRBStepCreateIBVPProduct(Callbacks::linearPart, 0, y, context()));
    if (problem_.stencil.species > 1) {
      call(ExpRBStepSetSystemReaction, problem_.stencil.species, Callbacks::reaction,
           Callbacks::reactionBlocks);
    } else if (problem_.reaction) {
      call(ExpRBStepSetReaction, Callbacks::reaction, Callbacks::reactionSlopes);
    }
    const int derivatives = std::min(settings_.derivatives, problem_.derivatives);
    if (problem_.source) call(ExpRBStepSetSource, Callbacks::source, derivatives);
    std::vector<double> g(static_cast<std::size_t>(SM_COLUMNS_S(problem_.boundary_matrix)));
    call(ExpRBStepSetBoundary, problem_.boundary_matrix.get(), vectorOver(g).get(),
         Callbacks::boundaryData, derivatives);
  }

  const ExprbSettings& settings_;
  const Problem& problem_;
  Callbacks callbacks_;
  AttachedSolver attached_;
  Integrator integrator_{nullptr, {ExpRBStepFree}};
};

}  // namespace

std::string ExprbSettings::describe() const {
  std::string text;
  const auto mention = [&text](bool departs, const char* name, const std::string& value) {
    if (departs) text += format("%s%s=%s", text.empty() ? "" : ",", name, value.c_str());
  };
  mention(!form.empty(), "form", form);
  mention(!solver.empty(), "solver", solver);
  mention(!table.empty(), "table", table);
  mention(!engine.empty(), "engine", engine);
  mention(correction >= 0, "p", std::to_string(correction));
  mention(derivatives > 0, "derivatives", std::to_string(derivatives));
  mention(threads > 1, "threads", std::to_string(threads));
  return text;
}

Method exprbMethod(const Problem& problem, const ExprbSettings& settings) {
  return [&problem, settings](Deadline& deadline, Run& run) {
    std::vector<double> values = problem.initial;
    const Vector y = vectorOver(values);
    ExprbRun exprb(settings, problem, deadline, y.get());
    exprb.evolve(run.tolerance, y.get());
    exprb.report(run);
    return values;
  };
}

void readExprbCounts(void* memory, Run& run) {
  Counts& counts = run.counts;
  ExpRBStepGetNumSteps(memory, &counts.steps);
  ExpRBStepGetNumStepAttempts(memory, &counts.rejections);
  counts.rejections -= counts.steps;
  ExpRBStepGetNumRhsEvals(memory, &counts.evaluations);
  ExpRBStepGetNumJacEvals(memory, &counts.jacobians);
  ExpRBStepGetNumLinSolves(memory, &counts.solves);
  ExpRBStepGetNumLinSolvSetups(memory, &counts.factorisations);
  ExpRBStepGetNumJtimesEvals(memory, &counts.products);
  for (const char* engine : kEngines) {
    long calls = 0;
    ExpRBStepGetNumEngineCalls(memory, engine, &calls);
    counts.engine_calls += calls;
    if (calls > 0) run.remark += format("%s%s=%ld", run.remark.empty() ? "" : ",", engine, calls);
  }
}

}  // namespace exprb::bench
