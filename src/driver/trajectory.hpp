#pragma once

#include <memory>
#include <optional>

#include "driver/control/tolerances.hpp"
#include "method/explicit/method_switch.hpp"

namespace exprb {

void requireFiniteEntries(VectorSpace& space, N_Vector x, const char* name);

// The computed solution: the current state, the step that led to it, and a candidate for the next.
// It owns the method that computes them. That only remembers its last attempt, so when output is
// wanted from a step that it has forgotten, the step is taken again.
class Trajectory {
 public:
  // The last three arguments must outlive it.
  Trajectory(double t, N_Vector y, const ProblemDefinition& definition,
             const MethodSettings& settings, WorkCounters& counters);

  VectorSpace& space() { return space_; }
  const WorkCounters& work() const { return counters_; }
  double time() const { return time_; }
  N_Vector state() const { return state_; }
  // A copy of state() whose vector stays the same, and is kept up to date from now on.
  N_Vector lastingState();
  // Where the last step ended before any truncate(). States up to there are still known.
  double endTime() const { return last_.relaxed_end; }
  // Where the last step began; time() if there is none.
  double startTime() const { return start_time_; }
  bool hasStep() const { return start_time_ != time_; }
  double rounding() const;
  bool covers(double t) const;

  // The weights of the step in progress, or else of the last one; null before the first.
  N_Vector weights() const;
  // Null while there is no method.
  const SolvePoint* solvePoint() const { return method_ ? &method_->solvePoint() : nullptr; }
  // Inside a callback of the method, the time that it is called for. Otherwise time().
  double callbackTime() const;
  bool isExplicitProgram() const { return exprb::isExplicitProgram(definition_, settings_); }
  // Of the method that made the candidate.
  int methodOrder() const;

  // ARKODE's stage index. An explicit program has the stages of its table, and any other three.
  // While a program asks for it, a step that has no such stages calls f once more for the last, on
  // its result, and once for the first unless the program is explicit. Other calls are stage 1.
  StageIndex askStage();
  // The program may ask during the next step.
  void expectStageQuestions() { marks_stages_ = true; }
  bool marksStages() const { return marks_stages_; }

  void restart(double t, N_Vector y);
  // Gives up the part of the last step that lies beyond t.
  void truncate(double t);
  // f or the state has changed, so the slope at the end of the last step cannot start the next.
  void forgetSlope() { slope_holds_ = is_consistent_ = false; }
  // To be called before the definition or the settings change.
  void discardMethod();
  // The same, but does nothing inside a step.
  void discardIdleMethod() noexcept;
  // Makes the method, which refuses a problem and settings that do not fit together.
  OneStepMethod& method();

  // A step is beginStep(), attempts until a candidate is good, and accept().
  void beginStep(const Tolerances& tolerances);
  // Solves any algebraic equations for the state, unless it goes on from the last step with the
  // same f or is within `harmless` tolerances of their solution. It needs beginStep().
  void makeConsistent(const Tolerances& tolerances, double t_far, bool data_may_jump,
                      double harmless);
  bool mayHaveAlgebraicEquations() const;
  void markFirstStage(double t_far);
  double suggestFirstStep(double t_far);
  StepReport attempt(double t_end, bool estimate, StepContext context);
  N_Vector candidate() const { return candidate_; }
  // The candidate's estimated error, in the weights of the candidate itself.
  double errorAtCandidate(const Tolerances& tolerances);
  // The solution at the attempt's start, or at times after it up to its end, in that order.
  void candidateStatesAt(Span<const double> times, Span<const N_Vector> states);
  // Scales the candidate's increment, and moves its end.
  void relaxCandidate(double factor, double t_end);
  void accept();
  // Makes the candidate the state, and leaves the time: see StepContext::part.
  void acceptPart();

  // The solution at covered times, in the order of the run. The step's ends cost nothing.
  void statesAt(Span<const double> times, Span<const N_Vector> states);
  void stateAt(double t, N_Vector state) { statesAt({&t, 1}, {&state, 1}); }
  N_Vector localError();

  void derivative(double t, N_Vector y, const Tolerances& tolerances, N_Vector out);
  // The same with weights(), for a y near the state.
  void derivative(double t, N_Vector y, N_Vector out);

 private:
  // What the method knows.
  enum class Held { kNothing, kCurrentPoint, kCandidate, kLastStep };
  class MethodCall;
  enum class Stage { kFirst, kBetween, kLast };

  // What it takes to repeat an attempt, and what relaxation has made of it.
  struct Attempt {
    double end = 0;
    bool has_estimate = false;
    bool is_explicit = false;
    StepContext context = {};
    double relaxed_end = 0;
    double relaxation = 1;
  };

  void startAtCurrentPoint();
  void finishAttempt(double t_end, const StepContext& context, bool is_explicit);
  void takeCandidate();
  void repeatLastStep(bool estimate);
  void relaxedStateAt(double t, N_Vector state);

  const ProblemDefinition& definition_;
  const MethodSettings& settings_;
  WorkCounters& counters_;
  VectorSpace space_;
  Vector start_state_, start_weights_, state_, weights_, candidate_;
  std::optional<MethodSettings> settings_of_last_step_;  // Empty while they are the current ones.
  std::unique_ptr<OneStepMethod> method_;
  bool is_consistent_ = false;       // The state has been made so since it last changed.
  bool method_is_outdated_ = false;  // It was made from those, to repeat that step.
  Held held_ = Held::kNothing;
  double start_time_ = 0;
  double time_ = 0;
  double last_length_ = 0;
  Attempt last_;
  Attempt next_;
  bool slope_holds_ = false;
  bool step_begun_ = false;
  bool in_method_ = false;
  Vector lasting_state_;  // Null until it is asked for.
  Stage stage_ = Stage::kBetween;
  bool marks_stages_ = false;
  bool stage_was_asked_ = false;
};

}  // namespace exprb
