#pragma once

#include <arkode/arkode.h>

#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

namespace exprb {

// The coefficients of an explicit Runge-Kutta method, as ARKODE holds them, and what follows from
// them. Stages count from 0.
class ButcherTable {
 public:
  using Shared = std::shared_ptr<const ButcherTable>;

  // ARKODE's own tables. Each is loaded once in a process, and an unknown one is refused.
  static Shared numbered(int number);
  static Shared named(const char* name);
  // The one that ARKODE uses for this order, or for the nearest that it has. 0 or less means 4.
  static Shared ofOrder(int order);

  // Copies the table. Refuses one that is incomplete or not explicit.
  explicit ButcherTable(ARKodeButcherTable table);

  ARKodeButcherTable get() const { return table_.get(); }
  std::size_t stages() const { return static_cast<std::size_t>(table_->stages); }
  int order() const { return table_->q; }
  int embeddedOrder() const { return error_weights_.empty() ? 0 : table_->p; }
  const double* row(std::size_t stage) const { return table_->A[stage]; }
  double node(std::size_t stage) const { return table_->c[stage]; }
  const double* weights() const { return table_->b; }
  // The weights minus the embedded weights.
  const double* errorWeights() const { return error_weights_.data(); }

  // The stages after these serve only the error estimate.
  std::size_t stagesOfSolution() const { return stages_of_solution_; }
  // Whether the last stage is the solution, so that its slope is the next step's first.
  bool isFirstSameAsLast() const { return first_same_as_last_; }

  // The stability function: a step multiplies the solution of y' = lambda y by R(k lambda).
  std::complex<double> stabilityFunction(std::complex<double> z) const;
  // |R(z)| <= 1 for z from minus this to 0.
  double stabilityInterval() const { return stability_interval_; }

 private:
  void analyseStability();

  std::unique_ptr<ARKodeButcherTableMem, void (*)(ARKodeButcherTable)> table_;
  std::vector<double> error_weights_;
  std::vector<double> stability_polynomial_;  // By descending powers.
  std::size_t stages_of_solution_ = 0;
  bool first_same_as_last_ = false;
  double stability_interval_ = 0;
};

}  // namespace exprb
