#include <sundials/sundials_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include "clients/plate.hpp"

namespace exprb::clients {
namespace {

// Factorises I + weight L + diag(shift(i)) as a band, which ARKODE never sees.
class BandSolver {
 public:
  explicit BandSolver(SUNContext context)
      : matrix_(SUNBandMatrix(Plate::kSize, Plate::kSide, Plate::kSide, context), SUNMatDestroy) {}

  template <typename Shift>
  int factorise(double weight, const Shift& shift) {
    SUNMatrix a = matrix_.get();
    SUNMatZero(a);
    for (sunindextype i = 0; i < Plate::kSize; ++i) {
      SM_ELEMENT_B(a, i, i) = 1 + shift(i);
      Plate::forEachNeighbour(i, [&](sunindextype j) {
        SM_ELEMENT_B(a, i, j) = weight * Plate::kConductance;
        SM_ELEMENT_B(a, i, i) -= weight * Plate::kConductance;
      });
    }
    const sunindextype failed_column = SUNDlsMat_bandGBTRF(
        SM_COLS_B(a), Plate::kSize, Plate::kSide, Plate::kSide, SM_SUBAND_B(a), pivots_.data());
    return failed_column == 0 ? 0 : 1;
  }

  static int solve(SUNLinearSolver solver, SUNMatrix, N_Vector x, N_Vector b, double) {
    auto& self = *static_cast<BandSolver*>(solver->content);
    N_VScale(1, b, x);
    SUNDlsMat_bandGBTRS(SM_COLS_B(self.matrix_), Plate::kSize, SM_SUBAND_B(self.matrix_),
                        Plate::kSide, self.pivots_.data(), NV_DATA_S(x));
    return 0;
  }

 private:
  std::unique_ptr<_generic_SUNMatrix, void (*)(SUNMatrix)> matrix_;
  std::vector<sunindextype> pivots_ = std::vector<sunindextype>(Plate::kSize);
};

// The matrices that ARKODE is given point to this.
struct Library {
  Form form;
  Plate plate;
  BandSolver newton;
  BandSolver mass;
};

Library& libraryOf(SUNMatrix matrix) { return *static_cast<Library*>(matrix->content); }

int setUpNewton(double, N_Vector y, N_Vector, SUNMatrix matrix, SUNMatrix, sunbooleantype,
                sunbooleantype* evaluated, double gamma, void*, N_Vector, N_Vector, N_Vector) {
  Library& library = libraryOf(matrix);
  const double* u = NV_DATA_S(y);
  const double reacting = library.form == Form::kImEx ? 0 : 3 * gamma;
  *evaluated = SUNTRUE;
  return library.newton.factorise(library.plate.coupling() - gamma,
                                  [&](sunindextype i) { return reacting * u[i] * u[i]; });
}

int setUpMass(double, SUNMatrix matrix, void*, N_Vector, N_Vector, N_Vector) {
  Library& library = libraryOf(matrix);
  return library.mass.factorise(library.plate.coupling(), [](sunindextype) { return 0.0; });
}

int multiplyByMass(SUNMatrix matrix, N_Vector x, N_Vector out) {
  const double coupling = libraryOf(matrix).plate.coupling();
  for (sunindextype i = 0; i < Plate::kSize; ++i) {
    NV_DATA_S(out)[i] = NV_DATA_S(x)[i] + coupling * Plate::laplacianAt(i, NV_DATA_S(x));
  }
  return 0;
}

auto opaqueMatrix(Library& library, SUNContext context) {
  auto matrix = owned(SUNMatNewEmpty(context), SUNMatFreeEmpty);
  matrix->content = &library;
  matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  return matrix;
}

auto opaqueSolver(BandSolver& band, SUNContext context) {
  auto solver = owned(SUNLinSolNewEmpty(context), SUNLinSolFreeEmpty);
  solver->content = &band;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_ITERATIVE; };
  solver->ops->solve = BandSolver::solve;
  return solver;
}

}  // namespace

double runWithOwnSolver(Form form, double longest_step, SUNContext context) {
  constexpr int kCalls = 20;
  constexpr double kInterval = 0.1;
  const double coupling = form == Form::kMass ? 1 / (12 * Plate::kConductance) : 0;
  Library library{form, Plate(coupling), BandSolver(context), BandSolver(context)};
  const auto y = owned(N_VNew_Serial(Plate::kSize, context), N_VDestroy);
  library.plate.writeExact(0, y.get());
  const auto matrix = opaqueMatrix(library, context);
  const auto solver = opaqueSolver(library.newton, context);
  const auto mass_matrix = opaqueMatrix(library, context);
  const auto mass_solver = opaqueSolver(library.mass, context);
  mass_matrix->ops->matvec = multiplyByMass;

  const bool split = form == Form::kImEx;
  const auto stepper =
      ownedArkStep(ARKStepCreate(split ? Plate::mildPart : nullptr,
                                 split ? Plate::stiffPart : Plate::rhs, 0, y.get(), context));
  void* memory = stepper.get();
  check(ARKStepSetUserData(memory, &library.plate));
  check(ARKStepSStolerances(memory, 1e-5, 1e-9));
  check(ARKStepSetLinearSolver(memory, solver.get(), matrix.get()));
  check(ARKStepSetLinSysFn(memory, setUpNewton));
  if (form == Form::kMass) {
    check(ARKStepSetMassLinearSolver(memory, mass_solver.get(), mass_matrix.get(), SUNFALSE));
    check(ARKStepSetMassFn(memory, setUpMass));
  }
  check(ARKStepSetMaxStep(memory, longest_step));

  double t = 0;
  double error = 0;
  for (int call = 0; call < kCalls; ++call) {
    check(ARKStepEvolve(memory, t + kInterval, y.get(), &t, ARK_NORMAL));
    double last_step = 0;
    check(ARKStepGetLastStep(memory, &last_step));
    error = std::max(error, library.plate.errorOf(t, y.get()));
  }
  return error;
}

}  // namespace exprb::clients
