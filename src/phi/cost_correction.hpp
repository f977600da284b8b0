#pragma once

namespace exprb {

// The factor by which an engine's counted work exceeds its prediction, as learnt in this run.
//
// While the engine rests, the factor drifts back to its most favourable value, so that an engine
// that has lost, or was never tried, gets a chance. It drifts more slowly each time that the engine
// loses, so that all such chances together cost a small part of a run.
class CostCorrection {
 public:
  // step counts the attempted steps of the run.
  double at(long step, double most_favourable) const;

  // The engine works in this step, or has just failed in it.
  void set(long step, double factor);
  // From a step that it has finished.
  void learn(double counted_over_predicted);
  // Another engine has taken over.
  void slowDrift();

 private:
  // In so many steps a try that costs one step too many is lost in the noise.
  static constexpr double kFirstDriftSteps = 10;

  double factor_ = 1;
  double steps_learnt_ = 0;
  long step_ = 0;                          // Of the last change.
  double drift_steps_ = kFirstDriftSteps;  // In which the logarithm's distance shrinks by e.
};

}  // namespace exprb
