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

  // out = f(y) for a computed y. Where the solution is exactly zero, y has errors of either sign.
  // If f cannot take them, entries below their tolerance are set to zero, and that state is
  // returned. Otherwise the result is null.
  Vector evaluate(StateFunction f, N_Vector y, N_Vector weights, N_Vector out) const;

  bool keepsConstraints(N_Vector y) const;
  // Reverses the entries of increment with which y + 2 increment would break the constraints.
  void turnInward(N_Vector y, N_Vector increment) const;

 private:
  N_Vector constraints() const;
  Vector withinConstraints(N_Vector y, N_Vector weights) const;
  Vector withZeros(N_Vector y, N_Vector weights, double sign) const;

  VectorSpace& space_;
  const Owned<N_Vector>* constraints_;
  const char* name_;
};

}  // namespace exprb
