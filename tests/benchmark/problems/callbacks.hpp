#pragma once

#include <vector>

#include "benchmark/problems/problem.hpp"
#include "benchmark/run.hpp"

namespace exprb::bench {

// A problem as C callbacks for the length of one run. The object is their user data.
class Callbacks {
 public:
  Callbacks(const Problem& problem, Deadline& deadline, int threads = 1)
      : problem_(problem), deadline_(deadline), threads_(threads), size_(problem.stencil.size()) {}

  // The parts, one by one.
  static int linearPart(N_Vector x, N_Vector out, void* self);
  static int reaction(N_Vector u, N_Vector out, void* self);
  static int reactionSlopes(N_Vector u, N_Vector out, void* self);
  static int reactionBlocks(N_Vector u, double* blocks, void* self);
  static int source(double t, int derivative, N_Vector out, void* self);
  static int boundaryData(double t, int derivative, N_Vector out, void* self);

  // Their sum f, and its Jacobian as a sparse, band or dense matrix or as a product.
  static int rhs(double t, N_Vector y, N_Vector out, void* self);
  static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void* self, N_Vector,
                      N_Vector, N_Vector);
  static int setUpJacobianTimes(double t, N_Vector y, N_Vector f, void* self);
  static int jacobianTimes(N_Vector v, N_Vector out, double t, N_Vector y, N_Vector f, void* self,
                           N_Vector);

  long rhsEvaluations() const { return rhs_evaluations_; }

 private:
  static Callbacks& of(void* self) { return *static_cast<Callbacks*>(self); }
  int status() { return deadline_.statusAfter(size_); }

  void atNodes(NodeFunction function, const double* u, double* out, int outputs) const;
  void addForcing(double t, double* out);
  void multiplyByBlocks(const double* v, double* out) const;

  const Problem& problem_;
  Deadline& deadline_;
  int threads_;
  Index size_;
  long rhs_evaluations_ = 0;
  std::vector<double> blocks_;

  // h and g are kept, since Newton iterations ask for f again at the same time.
  double forcing_time_ = kNever;
  std::vector<double> source_;
  std::vector<double> boundary_data_;
};

}  // namespace exprb::bench
