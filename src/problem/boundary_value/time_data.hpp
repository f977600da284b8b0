#pragma once

#include "problem/problem_definition.hpp"
#include "problem/sampling.hpp"

namespace exprb {

// One of the user's functions of time alone, h or g, as polynomials over a step.
class TimeData {
 public:
  using Addition = std::function<void(double t, N_Vector out)>;

  // addition, if not null, adds to the function's values whenever it is not empty.
  TimeData(VectorSpace& space, const TimeFunction& function, void* const& user_data,
           const char* name, long& evaluations, const Addition* addition = nullptr);

  bool present() const { return function_.callback != nullptr || added(); }
  std::size_t derivativesOffered() const;
  void evaluate(double t, N_Vector out, std::size_t derivative = 0);

  // Takes the first value of a step. The polynomials below give the change from it.
  void start(double t);
  N_Vector first() const { return first_; }

  void interpolate(const StepInterval& interval, std::size_t degree, Polynomial& change,
                   Polynomial* residual);
  // Taylor's polynomial, from the derivatives that are offered and otherwise from samples.
  void expand(const StepInterval& interval, std::size_t degree, int order, Polynomial& change);
  // out = the value at theta, less first() and the change.
  void leftOver(const StepInterval& interval, double theta, const Polynomial& change, N_Vector out);

 private:
  bool added() const { return addition_ != nullptr && *addition_; }

  VectorSpace& space_;
  const TimeFunction& function_;
  void* const& user_data_;
  const char* name_;
  long& evaluations_;
  const Addition* addition_;
  Vector first_;
  TimeInterpolation interpolation_;
};

}  // namespace exprb
