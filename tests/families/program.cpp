#include "families/program.hpp"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <cvode/cvode.h>
#include <cvode/cvode_bandpre.h>
#include <exprb/exprbstep.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <ctime>
#include <optional>
#include <stdexcept>

namespace exprb::test {
namespace {

using OwnedSolver =
    std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, int (*)(SUNLinearSolver)>;

void requireAccepted(int status) {
  if (status != 0) throw std::runtime_error("set-up returned " + std::to_string(status));
}

double processorSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

// What is the same for both integrators. It lasts for one run, and is the callbacks' user data.
class Program {
 public:
  Program(const Member& member, const Setting& setting, Values row_scales)
      : y(member.initial),
        absolute(member.initial),
        member_(member),
        setting_(setting),
        row_scales_(std::move(row_scales)),
        entries_{member.size(), member.size(), {}} {
    for (std::size_t i = 0; i < member.size(); ++i) {
      dataOf(absolute)[i] = setting.tolerance * member.small_value * member.unit(i);
    }
    if (setting.variant == Variant::kGmres) {
      const int side = member.preconditioner_width < 0 ? SUN_PREC_NONE : SUN_PREC_LEFT;
      const auto dimension = static_cast<int>(std::min<std::size_t>(member.size(), 30));
      solver.reset(SUNLinSol_SPGMR(y, side, dimension, context()));
      return;
    }
    solver = directSolver(matrix_);
    if (!row_scales_.empty()) mass_solver = directSolver(mass_);
  }

  SUNMatrix matrix() const { return matrix_ ? SUNMatrix(*matrix_) : nullptr; }
  SUNMatrix massMatrix() const { return *mass_; }

  // evolve(tout, &t) returns the integrator's status, and reset(t) restarts it from y.
  template <typename Evolve, typename Reset>
  Outcome integrate(const Evolve& evolve, const Reset& reset) {
    static_assert(ARK_ROOT_RETURN == CV_ROOT_RETURN);
    const Events& events = member_.events;
    const std::size_t count = events.count > 0 ? events.count : member_.output_times.size();
    int status = 0;
    for (std::size_t k = 0; k < count && status >= 0; ++k) {
      double t = 0;
      // After a lost event the run stands at its end, which is then recorded for each that is left.
      const bool ended = events.count > 0 && k > 0 && status != ARK_ROOT_RETURN;
      if (!ended) status = evolve(member_.output_times[events.count > 0 ? 0 : k], &t);
      for (std::size_t i = 0; i < member_.size(); ++i) {
        outcome_.record.push_back(dataOf(y)[i] / member_.unit(i));
      }
      if (events.count > 0) outcome_.record.push_back(t);
      if (status != ARK_ROOT_RETURN || k + 1 == count) continue;
      events.change(dataOf(y));
      requireAccepted(reset(t));
    }
    outcome_.succeeded = status >= 0;
    if (status < 0) outcome_.message = "status " + std::to_string(status);
    outcome_.seconds = processorSeconds() - start_;
    return outcome_;
  }

  static int rhs(double t, N_Vector y, N_Vector out, void* data) {
    Program& self = *static_cast<Program*>(data);
    double* f = dataOf(out);
    self.member_.system.rhs(t, dataOf(y), f);
    for (std::size_t i = 0; i < self.row_scales_.size(); ++i) f[i] *= self.row_scales_[i];
    return self.countCall() ? 0 : -1;
  }

  static int jacobian(double t, N_Vector y, N_Vector, SUNMatrix matrix, void* data, N_Vector,
                      N_Vector, N_Vector) {
    assign(static_cast<Program*>(data)->entriesAt(t, dataOf(y)), matrix);
    return 0;
  }

  static int mass(double, SUNMatrix matrix, void* data, N_Vector, N_Vector, N_Vector) {
    const Values& scales = static_cast<Program*>(data)->row_scales_;
    Triplets diagonal{scales.size(), scales.size(), {}};
    for (std::size_t i = 0; i < scales.size(); ++i) diagonal.entries.push_back({i, i, scales[i]});
    assign(diagonal, matrix);
    return 0;
  }

  static int root(double, N_Vector y, double* out, void* data) {
    *out = static_cast<Program*>(data)->member_.events.root(dataOf(y));
    return 0;
  }

  TestVector y;
  TestVector absolute;
  OwnedSolver solver{nullptr, SUNLinSolFree};
  OwnedSolver mass_solver{nullptr, SUNLinSolFree};

 private:
  const Triplets& entriesAt(double t, const double* state) {
    entries_.entries.clear();
    member_.system.jacobian(t, state, entries_.entries);
    if (row_scales_.empty()) return entries_;
    for (auto& [row, column, value] : entries_.entries) value *= row_scales_[row];
    return entries_;
  }

  OwnedSolver directSolver(std::optional<TestMatrix>& matrix) {
    Format format = member_.format;
    if (format == Format::kCsc && setting_.variant == Variant::kDifferences) format = Format::kBand;
    const auto make = format == Format::kDense  ? SUNLinSol_Dense
                      : format == Format::kBand ? SUNLinSol_Band
                                                : SUNLinSol_KLU;
    return {make(y, matrix.emplace(entriesAt(0, dataOf(y)), format), context()), SUNLinSolFree};
  }

  // False once the run has stalled. The clock costs more than most f, so it is seldom read.
  bool countCall() {
    const auto calls = static_cast<long>(++outcome_.calls);
    if (calls > setting_.most_calls ||
        (calls % 128 == 0 && processorSeconds() - start_ > setting_.most_seconds)) {
      outcome_.stalled = true;
    }
    return !outcome_.stalled;
  }

  const Member& member_;
  const Setting& setting_;
  Values row_scales_;
  Triplets entries_;
  std::optional<TestMatrix> matrix_;
  std::optional<TestMatrix> mass_;
  Outcome outcome_;
  double start_ = processorSeconds();
};

template <typename Getter>
double countOf(const Getter& get, void* mem) {
  long count = 0;
  get(mem, &count);
  return static_cast<double>(count);
}

void attachMass(void* mem, const Member& member, const Program& program) {
  requireAccepted(
      ARKStepSetMassLinearSolver(mem, program.mass_solver.get(), program.massMatrix(), SUNFALSE));
  requireAccepted(ARKStepSetMassFn(mem, Program::mass));
  const TestVector residuals(member.row_scales);
  N_VProd(residuals, program.absolute, residuals);
  requireAccepted(ARKStepResVtolerance(mem, residuals));
}

}  // namespace

const char* nameOf(Variant variant) {
  constexpr std::array kNames = {"jacobian", "differences", "gmres"};
  return kNames.at(static_cast<std::size_t>(variant));
}

Outcome runOnExprb(const Member& member, const Setting& setting) {
  const bool gmres = setting.variant == Variant::kGmres;
  Program program(member, setting, gmres ? Values() : member.row_scales);
  void* mem = ARKStepCreate(nullptr, Program::rhs, 0, program.y, context());
  const std::unique_ptr<void*, void (*)(void**)> owner(&mem, ARKStepFree);
  requireAccepted(ExpRBStepSetEngine(mem, setting.engine.c_str()));
  requireAccepted(ExpRBStepSetErrFile(mem, nullptr));
  requireAccepted(ARKStepSetUserData(mem, &program));
  requireAccepted(ARKStepSVtolerances(mem, setting.tolerance, program.absolute));
  requireAccepted(ARKStepSetMaxNumSteps(mem, -1));
  requireAccepted(ARKStepSetLinearSolver(mem, program.solver.get(), program.matrix()));
  if (setting.variant == Variant::kJacobian)
    requireAccepted(ARKStepSetJacFn(mem, Program::jacobian));
  if (const int width = member.preconditioner_width; gmres && width >= 0) {
    requireAccepted(ARKBandPrecInit(mem, static_cast<sunindextype>(member.size()), width, width));
  }
  if (program.mass_solver) attachMass(mem, member, program);
  if (member.events.count > 0) requireAccepted(ARKStepRootInit(mem, 1, Program::root));

  Outcome outcome = program.integrate(
      [&](double tout, double* t) { return ARKStepEvolve(mem, tout, program.y, t, ARK_NORMAL); },
      [&](double t) { return ARKStepReset(mem, t, program.y); });
  if (!outcome.succeeded) outcome.message = ExpRBStepGetLastErrorMessage(mem);
  outcome.steps = countOf(ExpRBStepGetNumSteps, mem);
  outcome.jacobians = countOf(gmres ? ExpRBStepGetNumPrecEvals : ExpRBStepGetNumJacEvals, mem);
  for (const char* engine : {"dense", "shift-invert", "contour", "chebyshev", "arnoldi"}) {
    long calls = 0;
    ExpRBStepGetNumEngineCalls(mem, engine, &calls);
    outcome.engine_calls += static_cast<double>(calls);
  }
  return outcome;
}

Outcome runOnCvode(const Member& member, const Setting& setting) {
  const bool gmres = setting.variant == Variant::kGmres;
  Program program(member, setting, {});
  void* mem = CVodeCreate(CV_BDF, context());
  const std::unique_ptr<void*, void (*)(void**)> owner(&mem, CVodeFree);
  requireAccepted(CVodeInit(mem, Program::rhs, 0, program.y));
#if SUNDIALS_VERSION_MAJOR < 7
  requireAccepted(CVodeSetErrFile(mem, nullptr));
#else
  requireAccepted(SUNContext_ClearErrHandlers(context()));
#endif
  requireAccepted(CVodeSetUserData(mem, &program));
  requireAccepted(CVodeSVtolerances(mem, setting.tolerance, program.absolute));
  requireAccepted(CVodeSetMaxNumSteps(mem, -1));
  requireAccepted(CVodeSetMaxHnilWarns(mem, -1));
  requireAccepted(CVodeSetMaxStep(mem, setting.longest_step));
  if (setting.longest_step > 0) requireAccepted(CVodeSetMaxErrTestFails(mem, 50));
  requireAccepted(CVodeSetLinearSolver(mem, program.solver.get(), program.matrix()));
  if (setting.variant == Variant::kJacobian) requireAccepted(CVodeSetJacFn(mem, Program::jacobian));
  if (const int width = member.preconditioner_width; gmres && width >= 0) {
    requireAccepted(CVBandPrecInit(mem, static_cast<sunindextype>(member.size()), width, width));
  }
  if (member.events.count > 0) requireAccepted(CVodeRootInit(mem, 1, Program::root));

  // A restart clears CVODE's counters.
  Outcome totals;
  const auto addCounts = [&] {
    totals.steps += countOf(CVodeGetNumSteps, mem);
    totals.jacobians += countOf(gmres ? CVodeGetNumPrecEvals : CVodeGetNumJacEvals, mem);
    totals.engine_calls += countOf(CVodeGetNumNonlinSolvIters, mem);
  };
  Outcome outcome = program.integrate(
      [&](double tout, double* t) { return CVode(mem, tout, program.y, t, CV_NORMAL); },
      [&](double t) {
        addCounts();
        return CVodeReInit(mem, t, program.y);
      });
  addCounts();
  outcome.steps = totals.steps;
  outcome.jacobians = totals.jacobians;
  outcome.engine_calls = totals.engine_calls;
  return outcome;
}

}  // namespace exprb::test
