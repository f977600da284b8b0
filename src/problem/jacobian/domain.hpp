#pragma once

#include "linalg/vector/vector_space.hpp"
#include "support/function_ref.hpp"

namespace exprb {

using StateFunction = FunctionRef<void(N_Vector y, N_Vector out)>;

// The states at which a function of the user's may be evaluated. They keep the constraints, and the
// function refuses any other by a recoverable failure or by a value that is not finite.
class Domain {
 public:
  // constraints may be null, or point to null. name is the function's, for messages.
  Domain(VectorSpace& space, const Owned<N_Vector>* constraints, const char* name)
      : space_(space), constraints_(constraints), name_(name) {}

  const char* name() const { return name_; }

  // out = f(y), or false if f refuses y. Null weights skip the test of the values, and with it a
  // reduction.
  bool tryAt(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const;

  // out = f(y) for a computed y. Where the solution rests on a bound, such as zero, y has errors
  // of either sign. If f cannot take them, it gets a state inside, within the tolerance of y.
  void evaluate(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const;
  // The same at the start of a step, where y becomes that state.
  void evaluateAccepted(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const;

  bool keepsConstraints(N_Vector y) const;
  // Reverses the entries of increment with which y + 2 increment would break the constraints.
  void turnInward(N_Vector y, N_Vector increment) const;

 private:
  N_Vector constraints() const;
  Vector withinConstraints(N_Vector y, N_Vector weights) const;
  Vector shrunk(N_Vector y, N_Vector weights, double part) const;
  Vector evaluateNear(StateFunction f, N_Vector y, N_Vector weights, double most_shrinkage,
                      N_Vector out) const;
  Vector withZeros(N_Vector y, N_Vector weights, double sign) const;

  VectorSpace& space_;
  const Owned<N_Vector>* constraints_;
  const char* name_;
};

}  // namespace exprb
