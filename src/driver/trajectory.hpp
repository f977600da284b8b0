#pragma once

#include <memory>

#include "driver/tolerances.hpp"
#include "method/exponential_rosenbrock.hpp"

namespace exprb {

void requireFiniteEntries(VectorSpace& space, N_Vector x, const char* name);

// The current state and the step that led to it. The Stepper only remembers its last attempt, so
// when output is wanted from a step that it has forgotten, that step is taken again.
class Trajectory {
 public:
  // The last three arguments must outlive it.
  Trajectory(double t, N_Vector y, const ProblemDefinition& definition,
             const MethodSettings& settings, WorkCounters& counters);

  VectorSpace& space() { return space_; }
  double time() const { return time_; }
  N_Vector state() const { return state_; }
  // Where the last step ended before any truncate(). States up to there are still known.
  double endTime() const { return step_end_; }
  // Where the last step began; time() if there is none.
  double startTime() const { return start_time_; }
  bool hasStep() const { return start_time_ != time_; }
  double rounding() const;
  bool covers(double t) const;

  // The weights of the step in progress, or else of the last one; null before the first.
  N_Vector weights() const;
  // Null while there is no Stepper.
  const SolvePoint* solvePoint() const { return stepper_ ? &stepper_->solvePoint() : nullptr; }

  void restart(double t, N_Vector y);
  // Gives up the part of the last step that lies beyond t.
  void truncate(double t);
  // To be called before the definition or the settings change.
  void discardStepper();
  // The same, but does nothing inside a step.
  void discardIdleStepper() noexcept;
  // Makes the Stepper, which refuses a problem and a method that do not fit together.
  OneStepMethod& stepper();

  // A step is beginStep(), attempts until one is good, and accept().
  void beginStep(const Tolerances& tolerances);
  double suggestFirstStep(double t_far);
  StepReport attempt(double t_end, bool estimate);
  N_Vector candidate() const { return candidate_; }
  // The candidate's estimated error, in the weights of the candidate itself.
  double errorAtCandidate(const Tolerances& tolerances);
  void accept();

  // The solution at covered times, in the order of the run. The step's ends cost nothing.
  void statesAt(Span<const double> times, Span<const N_Vector> states);
  void stateAt(double t, N_Vector state) { statesAt({&t, 1}, {&state, 1}); }
  N_Vector localError();

  void derivative(double t, N_Vector y, const Tolerances& tolerances, N_Vector out);

 private:
  enum class Held { kNothing, kCurrentPoint, kCandidate, kLastStep };
  class Use;

  void startAtCurrentPoint();
  void replay(bool estimate);

  const ProblemDefinition& definition_;
  const MethodSettings& settings_;
  WorkCounters& counters_;
  VectorSpace space_;
  Vector start_state_, start_weights_, state_, weights_, candidate_;
  std::unique_ptr<OneStepMethod> stepper_;
  Held held_ = Held::kNothing;  // What the Stepper knows.
  double start_time_ = 0;
  double time_ = 0;
  double step_end_ = 0;  // Beyond time_ after truncate().
  double last_length_ = 0;
  double candidate_time_ = 0;
  bool candidate_estimated_ = false;
  bool step_estimated_ = false;
  bool step_begun_ = false;
  bool in_use_ = false;
};

}  // namespace exprb
