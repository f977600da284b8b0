#include "benchmark/wide/program.hpp"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>

#include "benchmark/report/text.hpp"

namespace exprb::bench {

Program::Program(const WideProblem& problem, const Layouts& layouts, const std::string& solver,
                 Deadline& deadline)
    : problem_(problem),
      layouts_(layouts),
      deadline_(deadline),
      state_(problem.initial),
      y_(vectorOver(state_)),
      gives_jacobian_(solver != kDifferences),
      solver_name_(gives_jacobian_ ? solver : problem.difference_solver),
      solver_(solver.empty() ? AttachedSolver{} : makeSolverNamed(solver_name_)) {}

AttachedSolver Program::makeSolverNamed(const std::string& name) const {
  const bool offered = std::count(problem_.solvers.begin(), problem_.solvers.end(), name) != 0;
  const bool possible = name == "klu" || (name == "dense" && !layouts_.jacobian.dense.empty()) ||
                        (name == "band" && !layouts_.jacobian.band.empty());
  if (!offered && !possible) {
    throw std::invalid_argument(problem_.name + " does not take the solver " +
                                (name.empty() ? kDifferences : name));
  }
  const auto entries = static_cast<Index>(layouts_.columns.values.size());
  return makeSolver(name, {layouts_.half_bandwidth, entries}, y(), SUN_PREC_LEFT);
}

std::vector<double> Program::integrate(const std::function<int(double)>& advance) {
  constexpr std::size_t kSampleStride = 37;
  std::vector<double> record;
  for (int output = 1; output <= problem_.outputs; ++output) {
    const double time = problem_.end_time * output / problem_.outputs;
    const int status = advance(time);
    if (status < 0) throw RunFailure(format("failed with %d before t = %g", status, time));
    const std::size_t stride = output < problem_.outputs ? kSampleStride : 1;
    for (std::size_t i = static_cast<std::size_t>(output) % stride; i < state_.size();
         i += stride) {
      record.push_back(state_[i]);
    }
  }
  return record;
}

// Every integrator sets the matrix to zero first, which erases a sparse pattern.
Terms Program::termsOf(SUNMatrix matrix, const Places& places) const {
  const SUNMatrix_ID kind = SUNMatGetID(matrix);
  if (kind == SUNMATRIX_DENSE) return {places.dense, SM_DATA_D(matrix)};
  if (kind == SUNMATRIX_BAND) return {places.band, SM_DATA_B(matrix)};
  const RowMatrix& columns = layouts_.columns;
  std::copy(columns.starts.begin(), columns.starts.end(), SM_INDEXPTRS_S(matrix));
  std::copy(columns.columns.begin(), columns.columns.end(), SM_INDEXVALS_S(matrix));
  return {places.sparse, SM_DATA_S(matrix)};
}

void Program::addMass(double scale, SUNMatrix matrix) const {
  Terms terms = termsOf(matrix, layouts_.mass);
  for (Index row = 0; row < problem_.mass.size(); ++row) {
    problem_.mass.forEachIn(
        row, [&](Index column, double value) { terms.add(row, column, scale * value); });
  }
}

int Program::rhs(double t, N_Vector y, N_Vector out, void* self) {
  ++of(self).rhs_evaluations_;
  of(self).layouts_.model.rhs(t, NV_DATA_S(y), NV_DATA_S(out));
  return of(self).status();
}

int Program::nonlinearPart(double, N_Vector y, N_Vector out, void* self) {
  of(self).problem_.model->nonlinearPart(NV_DATA_S(y), NV_DATA_S(out));
  return of(self).status();
}

int Program::spectralRadius(double, N_Vector y, N_Vector, double* real, double* imaginary,
                            void* self, N_Vector row_sums, N_Vector, N_Vector) {
  const Layouts& layouts = of(self).layouts_;
  std::vector<double> values(layouts.columns.values.size());
  Terms terms(layouts.jacobian.sparse, values.data());
  layouts.model.jacobian(NV_DATA_S(y), terms);
  N_VConst(0, row_sums);
  for (std::size_t k = 0; k < values.size(); ++k) {
    NV_DATA_S(row_sums)[layouts.columns.columns[k]] += std::abs(values[k]);
  }
  *real = -N_VMaxNorm(row_sums);
  *imaginary = 0;
  return 0;
}

int Program::jacobian(double, N_Vector y, N_Vector, SUNMatrix matrix, void* self, N_Vector,
                      N_Vector, N_Vector) {
  const Layouts& layouts = of(self).layouts_;
  Terms terms = of(self).termsOf(matrix, layouts.jacobian);
  layouts.model.jacobian(NV_DATA_S(y), terms);
  return of(self).status();
}

int Program::jacobianTimes(N_Vector v, N_Vector out, double, N_Vector y, N_Vector, void* self,
                           N_Vector) {
  of(self).layouts_.model.jacobianTimes(NV_DATA_S(y), NV_DATA_S(v), NV_DATA_S(out));
  return of(self).status();
}

// Inverts the diagonal blocks of I - gamma J, for one species or two.
int Program::setUpJacobi(double, N_Vector y, N_Vector, sunbooleantype reuse,
                         sunbooleantype* evaluated, double gamma, void* self) {
  Program& program = of(self);
  const Index species = program.problem_.species;
  const auto length = static_cast<std::size_t>(program.problem_.size() * species);
  std::vector<double>& blocks = program.blocks_;
  *evaluated = !reuse || blocks.empty();
  if (*evaluated) {
    blocks.assign(length + 1, 0);
    Terms terms(program.layouts_.blocks, blocks.data());
    program.layouts_.model.jacobian(NV_DATA_S(y), terms);
  }
  program.inverses_.resize(length);
  double* inverse = program.inverses_.data();
  for (std::size_t i = 0; species == 1 && i < length; ++i) inverse[i] = 1 / (1 - gamma * blocks[i]);
  for (std::size_t i = 0; species == 2 && i < length; i += 4) {
    const double first = 1 - gamma * blocks[i];
    const double second = 1 - gamma * blocks[i + 3];
    const double scale = 1 / (first * second - gamma * gamma * blocks[i + 1] * blocks[i + 2]);
    inverse[i] = scale * second;
    inverse[i + 1] = scale * gamma * blocks[i + 1];
    inverse[i + 2] = scale * gamma * blocks[i + 2];
    inverse[i + 3] = scale * first;
  }
  return program.status();
}

int Program::solveJacobi(double, N_Vector, N_Vector, N_Vector r, N_Vector z, double, double, int,
                         void* self) {
  const WideProblem& problem = of(self).problem_;
  const Index size = problem.size();
  const double* inverse = of(self).inverses_.data();
  const double* in = NV_DATA_S(r);
  double* out = NV_DATA_S(z);
  if (problem.species == 1) {
    for (Index i = 0; i < size; ++i) out[i] = inverse[i] * in[i];
    return 0;
  }
  for (Index i = 0; i < size; i += 2, inverse += 4) {
    const double first = inverse[0] * in[i] + inverse[2] * in[i + 1];
    out[i + 1] = inverse[1] * in[i] + inverse[3] * in[i + 1];
    out[i] = first;
  }
  return 0;
}

int Program::mass(double, SUNMatrix matrix, void* self, N_Vector, N_Vector, N_Vector) {
  of(self).addMass(1, matrix);
  return 0;
}

int Program::residual(double t, N_Vector y, N_Vector slope, N_Vector out, void* self) {
  const int status = rhs(t, y, out, self);
  const RowMatrix& mass = of(self).problem_.mass;
  for (Index i = 0; i < mass.size(); ++i) NV_DATA_S(out)[i] -= mass.rowTimes(i, NV_DATA_S(slope));
  return status;
}

int Program::residualJacobian(double t, double shift, N_Vector y, N_Vector, N_Vector,
                              SUNMatrix matrix, void* self, N_Vector, N_Vector, N_Vector) {
  of(self).addMass(-shift, matrix);
  return jacobian(t, y, nullptr, matrix, self, nullptr, nullptr, nullptr);
}

}  // namespace exprb::bench
