#pragma once

#include "problem/polynomial.hpp"
#include "problem/step_interval.hpp"
#include "support/function_ref.hpp"

namespace exprb {

// For smooth data the difference b below is of higher order than the mean a, so it can count this
// much more at little cost.
constexpr double kWeightOfDifference = 4;

using TimeSampler = FunctionRef<void(double t, N_Vector out)>;

// The Chebyshev-Lobatto points on [0, 1] have the indices 0 to degree.
double lobattoPoint(double index, std::size_t degree);

// The degree whose interpolant gives a function's Taylor coefficients up to the given one as well
// as a method of this order needs them.
std::size_t degreeForTaylor(std::size_t highest, int order);

// Interpolates one function of time, step after step.
class TimeInterpolation {
 public:
  explicit TimeInterpolation(VectorSpace& space) : space_(space) {}

  // Sets change to the polynomial through q(t) - first at the Chebyshev-Lobatto points of the step,
  // where first is q at interval.timeAt(0). It stays empty if q is constant.
  //
  // Unless it is null, residual then receives a measure of the interpolation error. One more sample
  // would not do: for some position of a kink it lies on the polynomial. So there are two, placed
  // symmetrically. Their mean a, signed as the error of smooth data is, and their difference b
  // never vanish together. The residual is the line a + kWeightOfDifference b (1 - 4 theta).
  void interpolate(const StepInterval& interval, std::size_t degree, TimeSampler q, N_Vector first,
                   Polynomial& change, Polynomial* residual);

 private:
  VectorSpace& space_;
  // Data that switch on and off can look constant at a few times, so they get every sample.
  bool has_varied_ = false;
};

}  // namespace exprb
