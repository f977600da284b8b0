// Statistics and settings as text.

#include <exprb/exprbstep.h>

#include <algorithm>
#include <string>

#include "api/handle.hpp"

using namespace exprb;

namespace {

// Named numbers, in ARKODE's two formats: one to a line, or all on one line with commas.
class Listing {
 public:
  Listing(std::FILE* file, bool csv) : file_(file), csv_(csv) {}

  void real(const char* name, double value) {
    if (csv_) {
      std::fprintf(file_, "%s%s,%.16g", std::exchange(separator_, ","), name, value);
    } else {
      std::fprintf(file_, "%-28s = %.16g\n", name, value);
    }
  }
  void count(const char* name, long value) { real(name, static_cast<double>(value)); }
  void countIfAny(const char* name, long value) {
    if (csv_ || value != 0) count(name, value);  // The columns of a CSV file must not change.
  }
  // CSV keeps ARKODE's name for the column, and the table has the word for this form of problem.
  void countIfAny(const char* column, const char* name, long value) {
    countIfAny(csv_ ? column : name, value);
  }
  // For rows that CSV has no column for.
  void countInTable(const char* name, long value) {
    if (!csv_) countIfAny(name, value);
  }
  void finish() {
    if (csv_) std::fputc('\n', file_);
  }

 private:
  std::FILE* file_;
  bool csv_;
  const char* separator_ = "";
};

void listSteps(Integrator& integrator, Listing& list) {
  const StepCounters& counters = integrator.stepping().counters;
  list.real("Current time", integrator.trajectory().time());
  list.count("Steps", counters.steps);
  list.countInTable("Explicit Runge-Kutta steps", counters.explicit_steps);
  list.count("Step attempts", counters.attempts);
  list.countIfAny("Stability limited steps", counters.stability_limited);
  list.count("Error test fails", counters.error_test_failures);
  list.count("Recoverable step fails", counters.recoverable_failures);
  list.countIfAny("Inequality constraint fails", counters.constraint_failures);
  list.real("Initial step size", counters.first_step);
  list.real("Last step size", counters.last_step);
  list.real("Current step size", integrator.stepping().currentStep());
  list.countIfAny("Root fn evals", integrator.roots().evaluations());
  const RelaxationCounters& relaxation = integrator.stepping().relaxation.counters;
  list.countInTable("Relax fn evals", relaxation.entropy_evals);
  list.countInTable("Relax Jac evals", relaxation.gradient_evals);
  list.countInTable("Relax fails", relaxation.failures);
}

void listSolver(const std::string& prefix, const SolverCounters& solver, Listing& list) {
  list.countIfAny((prefix + "LS setups").c_str(), solver.setups);
  list.countIfAny((prefix + "LS solves").c_str(), solver.solves);
  list.countIfAny((prefix + "LS iters").c_str(), solver.iterations);
  list.countIfAny((prefix + "LS fails").c_str(), solver.convergence_failures);
  list.countIfAny((prefix + "Prec setup evals").c_str(), solver.preconditioner_setups);
  list.countIfAny((prefix + "Prec solves").c_str(), solver.preconditioner_solves);
}

void listWork(Integrator& integrator, Listing& list) {
  const WorkCounters& work = integrator.work();
  const auto* ode = std::get_if<OdeDefinition>(&integrator.definition().equations);
  const bool is_split = work.explicit_rhs_evals > 0 && work.implicit_rhs_evals > 0;
  const char* whole = ode != nullptr ? "RHS fn evals" : "Reaction fn evals";
  list.countIfAny("Explicit RHS fn evals", is_split ? "RHS fn evals: fe" : whole,
                  work.explicit_rhs_evals);
  list.countIfAny("Implicit RHS fn evals", is_split ? "RHS fn evals: fi" : whole,
                  work.implicit_rhs_evals);
  list.countIfAny("LS RHS fn evals", "Fn evals for differences", work.difference_rhs_evals);
  list.countIfAny("Source fn evals", work.source_evals);
  list.countIfAny("Boundary fn evals", work.boundary_evals);
  list.countIfAny("Jac fn evals", work.jacobian_evals);
  list.countIfAny("Rough Jacobians", work.rough_jacobians);
  list.countIfAny("Jac-times setups", work.jacobian_product_setups);
  list.countIfAny("Jac-times evals", work.jacobian_products);
  listSolver("", work.shifted, list);
  list.countIfAny("Mass fn evals", work.mass_evals);
  list.countIfAny("Mass-times evals", work.mass_products);
  listSolver("Mass ", work.mass, list);
  for (std::size_t i = 0; i < kEngineNames.size(); ++i) {
    list.countIfAny((std::string("Engine calls: ") + kEngineNames[i]).c_str(),
                    work.engine_calls[i]);
  }
}

// Without a matrix, the products in a step grow like the square root of the stiffness.
void adviseOnMatrix(Integrator& integrator, std::FILE* file) {
  // Below these a run is short anyway, or a factorisation would cost as much as the products.
  constexpr std::size_t kLargeSystem = 200;
  constexpr long kManyProductsPerStep = 200;
  const ProblemDefinition& definition = integrator.definition();
  const WorkCounters& work = integrator.work();
  const long products = std::max(work.jacobian_products, work.difference_rhs_evals) /
                        std::max(integrator.stepping().counters.attempts, 1L);
  if (!std::holds_alternative<OdeDefinition>(definition.equations) ||
      definition.solver.matrix != nullptr || definition.solver.preconditioner_solve != nullptr ||
      integrator.space().size() < kLargeSystem || products < kManyProductsPerStep) {
    return;
  }
  std::fprintf(file,
               "Hint: a step takes %ld products with the Jacobian, because there is no matrix. "
               "Attach a band or sparse matrix (SetLinearSolver), or an iterative solver with a "
               "preconditioner (SetPreconditioner).\n",
               products);
}

void listSettings(Integrator& integrator, Listing& list) {
  StepLoop& stepping = integrator.stepping();
  const ControllerSettings& controller = stepping.controller.settings();
  if (const auto& order = integrator.method().correction_order) {
    list.count("Correction order", *order);
  }
  list.count("Greatest Krylov dimension", integrator.method().engine.max_krylov_dimension);
  list.count("Threads", integrator.space().threads());
  if (stepping.tolerances.isScalar()) {
    list.real("Relative tolerance", stepping.tolerances.relative());
    list.real("Absolute tolerance", stepping.tolerances.absolute());
  }
  list.count("Most steps in one call", integrator.maxSteps());
  if (stepping.schedule.isFixed()) {
    list.real("Fixed step size", stepping.schedule.fixedStep());
    return;
  }
  list.real("Least step size", controller.min_step);
  list.real("Greatest step size", controller.max_step);
  list.real("Safety factor", controller.safety);
  list.real("Error bias", controller.bias);
  list.real("Greatest growth", controller.max_growth);
}

}  // namespace

int ExpRBStepPrintAllStats(void* mem, FILE* outfile, SUNOutputFormat fmt) {
  return guarded(mem, __func__, [&](Handle& handle) {
    if (fmt != SUN_OUTPUTFORMAT_TABLE && fmt != SUN_OUTPUTFORMAT_CSV) {
      fail(ARK_ILL_INPUT, "fmt is neither SUN_OUTPUTFORMAT_TABLE nor SUN_OUTPUTFORMAT_CSV");
    }
    Listing list(required(outfile, "outfile"), fmt == SUN_OUTPUTFORMAT_CSV);
    listSteps(handle.integrator, list);
    listWork(handle.integrator, list);
    list.finish();
    if (fmt == SUN_OUTPUTFORMAT_TABLE) adviseOnMatrix(handle.integrator, outfile);
  });
}

int ExpRBStepSetProgressFile(void* mem, FILE* file) {
  return guarded(mem, __func__,
                 [&](Handle& handle) { handle.integrator.progress().setFile(file); });
}

int ExpRBStepSetTraceFile(void* mem, FILE* file) {
  return guarded(mem, __func__, [&](Handle& handle) { handle.integrator.setTraceFile(file); });
}

int ExpRBStepWriteParameters(void* mem, FILE* fp) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const MethodSettings& method = handle.integrator.method();
    const std::optional<EngineKind>& engine = method.engine.forced;
    std::fprintf(required(fp, "fp"), "exprb: table %s of order %d, engine %s\n",
                 method.table.name.c_str(), method.table.order,
                 engine ? kEngineNames[indexOf(*engine)] : "auto");
    if (const auto table = explicitTableFor(handle.integrator.definition(), method)) {
      std::fprintf(fp, "exprb: while not stiff, an explicit method of order %d with %zu stages\n",
                   table->order(), table->stages());
    }
    Listing list(fp, false);
    listSettings(handle.integrator, list);
  });
}
