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
// cost does not depend on the stiffness, and it needs no inverse of M.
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
  void release() override;

 private:
  using Errors = ContourCall::Errors;

  // How one pack of poles has fared in the last steps.
  struct PackHistory {
    int failures = 0;  // In a row.
    double gain = 0;   // Its last error over that of two packs, from which the next is estimated.
  };

  // The last factors that a step has paid for.
  struct Factors {
    long version = -1;
    double step = 0;
    ContourShape shape = 0;
    std::size_t packs = 0;
  };

  // All that a request can leave behind for later ones. A request for output leaves it as it was.
  struct Memory {
    RegionChoice regions;
    Factors factors{};
    double longest_substep = kInfinity;
    std::array<PackHistory, kMaxStages> histories{};  // For each call of a step.
    std::size_t call = 0;
    long attempt = -1;
  };

  bool sharesFactors() const;
  int substepsFor(const Rectangle& spectrum, double step) const;
  bool solveAnyhow(const PhiRequest& request);
  bool solveBySubsteps(const PhiRequest& request);
  double firstWindow(const PhiRequest& request) const;
  bool solveByRules(const PhiRequest& request);
  bool solveWindow(const PhiRequest& request, double step);
  bool isLastResort(const PhiRequest& request, double error) const;
  Errors applyFewestPacks(PackHistory& history, FunctionRef<Errors(std::size_t)> apply);
  Errors applyRule(const PhiRequest& request, const Factors& wanted, bool proven);

  VectorSpace& space_;
  const LinearSystem& system_;
  SolverCounters& counters_;
  PoleSolver solver_;
  RecentWeights recent_weights_;
  Memory memory_;
  bool outside_region_ = false;  // Why the last window failed.
};

}  // namespace exprb
