#pragma once

#include <arkode/arkode_arkstep.h>

#include <functional>
#include <list>
#include <vector>

#include "support/objects.hpp"

namespace exprb::test {

// An ARKStep program with lambdas for callbacks. It uses ARKODE's names only, so the compiler's
// flags decide whether it runs on exprb.
class Program {
 public:
  using Rhs = std::function<int(double t, const double* y, double* out)>;
  using Jacobian = std::function<Triplets(const double* y)>;

  Program(const Values& y0, Rhs implicit_part, Rhs explicit_part = nullptr,
          Storage storage = Storage::kHost);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  static Program& from(void* user_data) { return *static_cast<Program*>(user_data); }

  static ARKRhsFn implicitFunction();

  void setTolerances(double relative, double absolute) const;
  // These live as long as the program.
  SUNMatrix matrix(const Triplets& pattern, Format format);
  SUNLinearSolver keep(SUNLinearSolver solver) { return solvers_.emplace_back(solver); }
  SUNLinearSolver directSolver(SUNMatrix matrix);

  // A direct solver; without a Jacobian, differences.
  void attach(const Triplets& pattern, Format format, Jacobian jacobian = nullptr);
  void attachGmres(int side = SUN_PREC_NONE);

  int evolve(double t_out) { return ARKStepEvolve(mem, t_out, y, &t, ARK_NORMAL); }
  long count(int (*getter)(void*, long*)) const;

  TestVector y;
  double t = 0;
  void* mem = nullptr;
  long calls = 0;        // Of both parts.
  void* data = nullptr;  // For a test's own callbacks.

 private:
  Rhs implicit_part_;
  Rhs explicit_part_;
  Jacobian jacobian_;
  std::list<TestMatrix> matrices_;
  std::vector<SUNLinearSolver> solvers_;
};

// A band of this half-width, with one value on the diagonal and another beside it.
Triplets band(std::size_t size, std::size_t width, double diagonal = 1, double off = 1);

}  // namespace exprb::test
