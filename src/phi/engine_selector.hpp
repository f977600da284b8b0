#pragma once

#include <array>
#include <memory>

#include "phi/cost_correction.hpp"
#include "phi/engine_settings.hpp"
#include "phi/phi_engine.hpp"
#include "phi/spectrum_estimate.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// Gives each step to the engine with the least expected cost.
//
// 1. An engine that cannot work on this kind of system, such as the contour without a matrix,
//    refuses and is left out.
// 2. Each of the others predicts the cost of the step from the size, pattern and spectrum. Its
//    expected cost is that times a CostCorrection, learnt from the work of its earlier steps.
// 3. The cheapest keeps the following steps, until a comparison is due again.
// 4. It may spend a few times what the next best is expected to. If it has done so, or declines a
//    request, its correction rises and the choice is made again. If all others are far dearer, the
//    step is cut instead.
//
// A bad prediction thus costs a few steps. No clock is read, so the choices repeat from run to run.
//
// A new engine needs a PhiEngine in a folder beside this file, a name in support/engine_kind.hpp
// and a line in the constructor.
class EngineSelector {
 public:
  EngineSelector(VectorSpace& space, const LinearSystem& system, const EngineSettings& settings,
                 WorkCounters& counters);

  // Starts a step. can_cut: a shorter step is an alternative to a far dearer engine.
  void choose(const Workload& load, bool can_cut);

  // The step has been taken and can no longer be cut, so any engine may help with its output.
  // Such requests change nothing that a later step can see.
  void insist() { for_output_ = true; }

  EngineKind kind() const { return current_->kind; }
  // What all requests so far have cost, in the units of support/cost_model.hpp.
  double work() const { return load_.work_of_run; }

  // Fails recoverably if no engine meets the tolerances.
  void solve(const PhiRequest& request);

 private:
  // What is known beforehand of an engine's predictions.
  struct Traits {
    double least_correction = 1;  // How much better than predicted it may do.
    double first_budget = 1;      // A factor for the budget when it takes over.
    long settling_steps = 0;      // Until its cost is typical.
    double start_up = 0;          // What it costs to take over, in its own steps.
  };
  struct Candidate {
    EngineKind kind{};
    std::unique_ptr<PhiEngine> engine;
    Traits traits{};
    CostCorrection correction{};
    bool predicted = false;  // In this run.
    bool declined = false;   // In this step.
  };

  double correctionOf(const Candidate& candidate) const;
  void chooseForced();
  bool comparisonIsDue() const;
  bool isLeftToDense() const;
  bool chooseCheapest(double limit);
  bool replaceEngine(double work_of_request, double budget);
  void learnFromStep();
  bool solveToFewerDigits(PhiRequest request);
  bool solveByAnyEngine(const PhiRequest& request);
  bool solveForOutput(PhiRequest request);
  void checkJacobian();

  VectorSpace& space_;
  const LinearSystem& system_;
  const EngineSettings& settings_;
  WorkCounters& counters_;
  SpectrumEstimate spectrum_;
  std::array<Candidate, kEngineNames.size()> candidates_;

  long step_ = 0;
  bool for_output_ = false;
  Workload load_{};
  bool can_cut_ = true;
  double dearest_substitute_ = 0;  // Over the expected cost of an engine that declines.

  Candidate* current_ = nullptr;
  long current_since_ = 0;  // A step.
  double predicted_ = 0;    // For this step, without the correction.
  double calls_ = 0;        // In this step.
  double counted_ = 0;      // In this step.
  bool learning_ = false;   // Whether the two can be compared.

  // From the last comparison.
  double least_cost_ = 0;
  double next_least_cost_ = 0;
  double compared_at_work_ = 0;
};

}  // namespace exprb
