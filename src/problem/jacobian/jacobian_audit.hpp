#pragma once

#include <optional>

#include "problem/jacobian/differences.hpp"

namespace exprb {

// Holds a Jacobian against its function during a run. An audit, now and then, decides whether the
// Jacobian is wrong. A test, in each step, finds differences that no longer suit the function.
class JacobianAudit {
 public:
  using Function = Differences::Function;
  using Increment = Differences::Increment;
  using Use = Differences::Use;

  explicit JacobianAudit(Differences& differences)
      : space_(differences.space()), differences_(differences) {}

  // To be called once the differences have moved to a new point. Returns whether an audit is due:
  // after some steps, or once they are far longer.
  bool beginStep();
  // Whether the claimed derivative differs from f's by more than differences can err, and by
  // enough to matter in a step. At a kink, the slope of either side passes.
  bool refutes(const Function& f, StateFunction claimed);
  // After an audit has refuted a Jacobian. The next one, which tries it again, comes ever later.
  void postpone();

  // True unless the tests have kept failing without a remedy.
  bool testDue() const { return auditing_ || steps_to_test_ < 0; }
  // Whether a derivative from differences predicts the change of f over a longer increment. If it
  // does not, f has noise or a kink, or the pattern is too small. It costs one evaluation.
  bool predicts(const Function& f, StateFunction derivative);
  // Ends the test. If need be, it fits the increments to the noise of f and to the distance of its
  // kinks. True if they have changed.
  bool adaptIncrements(bool predicted, const Function& f, Use use);

 private:
  // An audit costs two evaluations of f, and a step about ten.
  static constexpr int kStepsBetweenAudits = 20;

  bool refutesAtAllScales(const Function& f, N_Vector v, N_Vector claim);
  bool productsAreLinear(const Function& f);
  void lengthenAgainstRounding(const Function& f);
  bool isRoughBeside(const Function& f, N_Vector increment, N_Vector rows, double error);
  std::optional<Increment> bestIncrement(const Function& f, Increment standard);

  VectorSpace& space_;
  Differences& differences_;
  bool auditing_ = false;
  long steps_to_audit_ = 0;
  long postponement_ = kStepsBetweenAudits;
  double audited_step_ = 0;
  long steps_to_test_ = 0;
  long pause_ = 0;
};

}  // namespace exprb
