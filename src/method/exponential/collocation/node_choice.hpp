#pragma once

#include "method/exponential/collocation/step_nodes.hpp"
#include "method/exponential/stage_solver.hpp"

namespace exprb {

enum class Scheme {
  // A few new nodes beside old ones, and a Jacobian that may be old.
  kMultistep,
  // One new node, with the Jacobian taken there. The sweeps are then Newton's method, and converge
  // even where a stiff direction turns inside the step.
  kSingleNode,
  // No old nodes, and f and the Jacobian taken at the start. Nothing is extrapolated, so a kink
  // behind the step does no harm, nor does a switch that is narrower than the tolerance.
  kOneStep,
};

// Decides on the scheme of an adaptive step, and on its number of new nodes. More of them allow
// longer steps, but each costs a call of f in each sweep.
class NodeChoice {
 public:
  Scheme scheme() const { return steps_left_ > 0 ? fallback_ : Scheme::kMultistep; }
  // `old` nodes suit a step of this length, the start among them.
  std::size_t countFor(double step, std::size_t old, bool is_held_back) const;
  // Whether attempts have failed lately, as they do before a kink or a switch.
  bool hasHadFailures() const;
  bool hasMetKink() const { return has_met_kink_; }

  struct Outcome {
    Scheme scheme = Scheme::kMultistep;
    std::size_t count = 0;
    double step = 0;
    bool has_converged = false;
    bool diverged_at_first = false;  // On several nodes, with a new Jacobian.
    ErrorEstimate of_fit;
  };
  void record(const Outcome& outcome);

 private:
  void fallBackTo(Scheme scheme);

  Scheme fallback_ = Scheme::kOneStep;
  double steps_left_ = 0;      // In the fallback.
  double fallback_steps_ = 0;  // The length of the last one.
  double failures_ = 0;
  bool has_met_kink_ = false;
  Outcome last_;
};

}  // namespace exprb
