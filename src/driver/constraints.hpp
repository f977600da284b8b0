#pragma once

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// ARKODE's sign constraints: an entry 1 asks for y >= 0, 2 for y > 0, -1 and -2 for the opposite.
class Constraints {
 public:
  // Null removes them.
  void set(N_Vector signs);

  // For ProblemDefinition::constraints.
  const Owned<N_Vector>* signs() const { return &signs_; }

  bool holdFor(VectorSpace& space, N_Vector y) const;

  // Whether they hold for the end of a step, once a violation far below the tolerance has been
  // removed from it. No shorter step would remove that: beside exact zeros, errors have any sign.
  bool enforce(VectorSpace& space, N_Vector y, N_Vector weights) const;

  // The fraction of the step from start to a violating end that is likely to keep them.
  double safeFraction(VectorSpace& space, N_Vector start, N_Vector end) const;

 private:
  Owned<N_Vector> signs_;
};

}  // namespace exprb
