#pragma once

#include <array>

#include "phi/contour/contour_call.hpp"
#include "phi/contour/elimination/pole_solver.hpp"
#include "phi/contour/region_choice.hpp"
#include "phi/contour/rule/contour_poles.hpp"
#include "phi/phi_engine.hpp"
#include "support/function_ref.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// For matrices whose factors have little fill, and whose spectrum lies near the negative or the
// imaginary axis: a quadrature rule on a contour, with one complex solve in each SIMD lane. Its
// cost does not depend on the stiffness.
//
// RegionChoice says where the spectrum lies, ContourRule gives poles and weights for that region,
// ContourCall turns a request into numbers for the lanes, and PoleSolver does the solves.
class ContourEngine final : public PhiEngine {
 public:
  ContourEngine(VectorSpace& space, const LinearSystem& system, SolverCounters& counters,
                ContourHardware hardware = {});

  const char* refusal() const override;
  double predictCost(const Workload& load, double limit) override;
  bool solve(const PhiRequest& request) override;
  void release() override { solver_.release(); }

 private:
  // Parts of the bound on the error, in units of the tolerances.
  struct Errors {
    double sum() const { return inside + outside; }
    double inside;   // From eigenvalues in the rule's region,
    double outside;  // and from all others.
  };

  // How one pack of poles has fared in the last steps.
  struct PackHistory {
    int failures = 0;  // In a row.
    double gain = 0;   // Its last error over that of two packs, from which the next is estimated.
  };

  bool representable(double step) const;
  bool maySplit(double step) const;
  int substepsFor(double step) const;
  bool solveBySubsteps(const PhiRequest& request);
  bool solveByRules(const PhiRequest& request);
  bool solveWindow(const PhiRequest& request, double window);
  Errors applyFewestPacks(PackHistory& history, FunctionRef<Errors(std::size_t)> apply);
  Errors applyRule(const ContourRule& rule, const PhiRequest& request, double window, bool proven);
  double relativeTolerance(const PhiRequest& request) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  SolverCounters& counters_;
  PoleSolver solver_;
  RegionChoice regions_;
  RecentWeights recent_weights_;

  double longest_substep_ = kInfinity;
  bool outside_region_ = false;  // Why the last window failed.

  // What the solver's factors belong to.
  const ContourRule* factorised_rule_ = nullptr;
  double factorised_step_ = 0;
  bool indefinite_ = false;

  std::array<PackHistory, kMaxStages> histories_{};  // For each call of a step.
  std::size_t call_ = 0;
  long version_ = -1;
};

}  // namespace exprb
