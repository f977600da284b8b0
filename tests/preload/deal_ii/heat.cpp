// M u' = -K u - M u^3 + s(t) with bilinear elements, by deal.II's own ARKode class, vectors and
// solvers. The source makes u = cos(3 t) p the exact solution on the mesh.

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_interpolate.h>
#include <deal.II/sundials/arkode.h>

#include <cmath>
#include <cstdio>
#include <ctime>
#include <stdexcept>
#include <string>

namespace {

using Field = dealii::Vector<double>;
using Stepper = dealii::SUNDIALS::ARKode<Field>;

class HeatProblem {
 public:
  HeatProblem() {
    dealii::GridGenerator::hyper_cube(mesh_);
    mesh_.refine_global(5);
    dofs_.distribute_dofs(element_);
    dealii::DynamicSparsityPattern couplings(dofs_.n_dofs());
    dealii::DoFTools::make_sparsity_pattern(dofs_, couplings);
    pattern_.copy_from(couplings);
    mass_.reinit(pattern_);
    stiffness_.reinit(pattern_);
    dealii::MatrixCreator::create_mass_matrix(dofs_, dealii::QGauss<2>(2), mass_);
    dealii::MatrixCreator::create_laplace_matrix(dofs_, dealii::QGauss<2>(2), stiffness_);
    profile_.reinit(dofs_.n_dofs());
    const dealii::ScalarFunctionFromFunctionObject<2> bump([](const dealii::Point<2>& x) {
      return std::exp(-20 * x.distance_square(dealii::Point<2>(0.3, 0.6)));
    });
    dealii::VectorTools::interpolate(dofs_, bump, profile_);
  }

  Field exactAt(double t) const {
    Field u = profile_;
    return u *= std::cos(3 * t);
  }

  int rhs(double t, const Field& u, Field& out) const {
    Field lag = exactAt(t);
    Field pointwise(u.size());
    for (unsigned i = 0; i < u.size(); ++i) {
      pointwise[i] = std::pow(lag[i], 3) - std::pow(u[i], 3) - 3 * std::sin(3 * t) * profile_[i];
    }
    lag -= u;
    mass_.vmult(out, pointwise);
    stiffness_.vmult_add(out, lag);
    return 0;
  }

  int jacobianTimes(const Field& v, Field& out, const Field& u) const {
    Field pointwise(u.size());
    for (unsigned i = 0; i < u.size(); ++i) pointwise[i] = 3 * u[i] * u[i] * v[i];
    mass_.vmult(out, pointwise);
    stiffness_.vmult_add(out, v);
    out *= -1;
    return 0;
  }

  const dealii::SparseMatrix<double>& mass() const { return mass_; }

 private:
  dealii::Triangulation<2> mesh_;
  dealii::FE_Q<2> element_{1};
  dealii::DoFHandler<2> dofs_{mesh_};
  dealii::SparsityPattern pattern_;
  dealii::SparseMatrix<double> mass_;
  dealii::SparseMatrix<double> stiffness_;
  Field profile_;
};

int conjugateGradients(dealii::SUNDIALS::SundialsOperator<Field>& matrix,
                       dealii::SUNDIALS::SundialsPreconditioner<Field>&, Field& x, const Field& b,
                       double) {
  dealii::ReductionControl control(2000, 0, 1e-10, false, false);
  dealii::SolverCG<Field>(control).solve(matrix, x, b, dealii::PreconditionIdentity());
  return 0;
}

// f throws after failure_time.
double largestError(const HeatProblem& problem, double failure_time) {
  Stepper::AdditionalData settings;
  settings.final_time = 1;
  settings.output_period = 0.25;
  settings.minimum_step_size = 1e-12;
  settings.absolute_tolerance = settings.relative_tolerance = 1e-6;
  settings.mass_is_time_independent = true;
  Stepper stepper(settings);
  stepper.implicit_function = [&](double t, const Field& u, Field& out) {
    if (t > failure_time) throw std::domain_error("from f");
    return problem.rhs(t, u, out);
  };
  stepper.jacobian_times_vector = [&](const Field& v, Field& out, double, const Field& u,
                                      const Field&) { return problem.jacobianTimes(v, out, u); };
  stepper.mass_times_vector = [&](double, const Field& v, Field& out) {
    problem.mass().vmult(out, v);
    return 0;
  };
  stepper.solve_linearized_system = conjugateGradients;
  stepper.solve_mass = conjugateGradients;
  double error = 0;
  stepper.output_step = [&](double t, const Field& u, unsigned) {
    Field difference = problem.exactAt(t);
    difference -= u;
    error = std::max(error, difference.linfty_norm());
  };
  Field u = problem.exactAt(0);
  stepper.solve_ode(u);
  u -= problem.exactAt(1);
  return std::max(error, u.linfty_norm());
}

}  // namespace

// With the argument "throw" it passes if f's exception arrives, and otherwise if it is accurate.
int main(int argc, char** argv) {
  const bool throwing = argc > 1 && std::string(argv[1]) == "throw";
  const HeatProblem problem;
  const std::clock_t start = std::clock();
  try {
    const double error = largestError(problem, throwing ? 0.5 : INFINITY);
    std::printf("error %.1e in %.2f s\n", error, double(std::clock() - start) / CLOCKS_PER_SEC);
    return error < 1e-5 && !throwing ? 0 : 1;
  } catch (const std::domain_error& error) {
    std::printf("caught %s\n", error.what());
    return throwing ? 0 : 1;
  }
}
