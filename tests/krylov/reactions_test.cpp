// Shift-and-invert on a square, with reactions that are hard for a projection. ARKODE at a tight
// tolerance gives the expected values.

#include <arkode/arkode_arkstep.h>
#include <exprb/exprbstep.h>
#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

using Solver = std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, decltype(&SUNLinSolFree)>;
using Matrix = std::unique_ptr<std::remove_pointer_t<SUNMatrix>, decltype(&SUNMatDestroy)>;

// u_t = D (u_xx + u_yy) + r(u) on the insulated unit square, with the species stored cell by cell.
struct Square {
  std::size_t side;
  Values diffusivities;
  void (*reaction)(const double* u, double* rates);
  double (*profile)(std::size_t species, double x, double y);
  double end_time;

  std::size_t species() const { return diffusivities.size(); }
  std::size_t size() const { return side * side * species(); }
  sunindextype bandwidth() const { return static_cast<sunindextype>(side * species()); }

  Values initial() const {
    const auto centre = [&](std::size_t i) {
      return (static_cast<double>(i) + 0.5) / static_cast<double>(side);
    };
    Values u(size());
    for (std::size_t i = 0; i < size(); ++i) {
      u[i] = profile(i % species(), centre(i / species() % side), centre(i / species() / side));
    }
    return u;
  }

  static int rhs(double, N_Vector y, N_Vector out, void* data) {
    const Square& square = *static_cast<Square*>(data);
    const std::size_t species = square.species();
    const double* u = dataOf(y);
    double* f = dataOf(out);
    for (std::size_t i = 0; i < square.size(); i += species) square.reaction(u + i, f + i);
    for (const std::size_t stride : {species, species * square.side}) {
      for (std::size_t i = 0; i < square.size(); ++i) {
        if (i / stride % square.side == 0) continue;
        const double flux = square.diffusivities[i % species] * (u[i] - u[i - stride]) *
                            static_cast<double>(square.side * square.side);
        f[i] -= flux;
        f[i - stride] += flux;
      }
    }
    return 0;
  }

  Matrix band() const {
    return {SUNBandMatrix(static_cast<sunindextype>(size()), bandwidth(), bandwidth(), context()),
            SUNMatDestroy};
  }

  Values reference(bool stiff) {
    const TestVector y(initial());
    void* mem = ARKStepCreate(stiff ? nullptr : rhs, stiff ? rhs : nullptr, 0, y, context());
    const Matrix matrix = band();
    const Solver solver(SUNLinSol_Band(y, matrix.get(), context()), SUNLinSolFree);
    if (stiff) ARKStepSetLinearSolver(mem, solver.get(), matrix.get());
    ARKStepSetUserData(mem, this);
    ARKStepSStolerances(mem, 1e-7, 1e-14);
    ARKStepSetMaxNumSteps(mem, -1);
    double t = 0;
    EXPECT_EQ(ARKStepEvolve(mem, end_time, y, &t, ARK_NORMAL), ARK_SUCCESS);
    ARKStepFree(&mem);
    return valuesOf(y);
  }
};

class Integration {
 public:
  enum class Linear { kBand, kGmresWithBlocks };

  Integration(Square& square, Linear linear, double relative, double absolute)
      : square_(square), y_(square.initial()) {
    mem = ExpRBStepCreate(Square::rhs, 0, y_, context());
    ExpRBStepSetUserData(mem, &square);
    ExpRBStepSStolerances(mem, relative, absolute);
    ExpRBStepSetEngine(mem, "shift-invert");
    if (linear == Linear::kBand) matrix_ = square.band();
    solver_.reset(matrix_ ? SUNLinSol_Band(y_, matrix_.get(), context())
                          : SUNLinSol_SPGMR(y_, SUN_PREC_LEFT, 30, context()));
    ExpRBStepSetLinearSolver(mem, solver_.get(), matrix_.get());
  }
  Integration(const Integration&) = delete;
  Integration& operator=(const Integration&) = delete;
  ~Integration() { ExpRBStepFree(&mem); }

  Values solve() {
    double t = 0;
    EXPECT_EQ(ExpRBStepEvolve(mem, square_.end_time, y_, &t, ARK_NORMAL), ARK_SUCCESS);
    return valuesOf(y_);
  }
  long count(int (*counter)(void*, long*)) const {
    long value = 0;
    EXPECT_EQ(counter(mem, &value), ARK_SUCCESS);
    return value;
  }
  long vectors() const {
    long reals = 0;
    long integers = 0;
    EXPECT_EQ(ExpRBStepGetWorkSpace(mem, &reals, &integers), ARK_SUCCESS);
    return reals / static_cast<long>(square_.size());
  }

  void* mem = nullptr;

 private:
  Square& square_;
  TestVector y_;
  Matrix matrix_{nullptr, SUNMatDestroy};
  Solver solver_{nullptr, SUNLinSolFree};
};

// 2 A <-> B at a fast rate, and a slow decay of B.
constexpr double kRate = 1e5;
Square dimerisation() {
  return {10,
          {0.1, 0.02},
          [](const double* u, double* rates) {
            const double net = kRate * (u[0] * u[0] - u[1]);
            rates[0] = -2 * net;
            rates[1] = net - u[1];
          },
          [](std::size_t species, double x, double y) {
            return std::pow(0.2 + std::exp(-20 * (x * x + (y - 0.4) * (y - 0.4))), species + 1);
          },
          1};
}

// Inverts I - gamma J for the reaction and the diagonal of the diffusion.
int solveBlocks(double, N_Vector y, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
                void* data) {
  const Square& square = *static_cast<Square*>(data);
  const auto centre = static_cast<double>(4 * square.side * square.side);
  const double* in = dataOf(r);
  for (std::size_t i = 0; i < square.size(); i += 2) {
    const double forward = 2 * gamma * kRate * dataOf(y)[i];
    const double backward = gamma * kRate;
    const double first = 1 + 2 * forward + gamma * centre * square.diffusivities[0];
    const double second = 1 + backward + gamma * centre * square.diffusivities[1];
    const double determinant = first * second - 2 * forward * backward;
    dataOf(z)[i] = (second * in[i] + 2 * backward * in[i + 1]) / determinant;
    dataOf(z)[i + 1] = (forward * in[i] + first * in[i + 1]) / determinant;
  }
  return 0;
}

// A plain projection takes over a thousand solves without the matrix.
TEST(ShiftInvertOnASquare, TakesAReactionAtEquilibriumWithOrWithoutAMatrix) {
  Square square = dimerisation();
  const Values expected = square.reference(true);
  for (const auto linear : {Integration::Linear::kBand, Integration::Linear::kGmresWithBlocks}) {
    Integration run(square, linear, 1e-4, 1e-5);
    if (linear != Integration::Linear::kBand) {
      ExpRBStepSetPreconditioner(run.mem, nullptr, solveBlocks);
    }
    EXPECT_LT(distance(run.solve(), expected), 1e-4);
    EXPECT_LT(run.count(ExpRBStepGetNumLinSolves), 300);
  }
}

Square bistable() {
  return {20,
          {0.05},
          [](const double* u, double* rates) { *rates = 5 * (*u - std::pow(*u, 3)); },
          [](std::size_t, double x, double y) {
            return 0.6 * std::cos(M_PI * x) * std::cos(2 * M_PI * y) + 0.1 * x;
          },
          1};
}

// Ahead of the front, errors far below the absolute tolerance grow by e^30.
TEST(ShiftInvertOnASquare, KeepsAFrontIntoAnUnstableStateInPlace) {
  Square square{32,
                {1e-3},
                [](const double* u, double* rates) { *rates = 10 * *u * (1 - *u); },
                [](std::size_t, double x, double y) { return std::hypot(x, y) < 0.1 ? 1.0 : 0.0; },
                3};
  const Values expected = square.reference(false);
  for (const char* engine : {"shift-invert", "auto"}) {
    Integration run(square, Integration::Linear::kBand, 1e-5, 1e-9);
    ExpRBStepSetEngine(run.mem, engine);
    EXPECT_LT(distance(run.solve(), expected), 1e-4) << engine;
  }
}

// Where the state crosses zero it is below the tolerance and unstable, but that is no front.
TEST(ShiftInvertOnASquare, TakesFewerSolvesAtALooserTolerance) {
  Square square = bistable();
  long fewest = 0;
  for (const double tolerance : {1e-2, 1e-4, 1e-6}) {
    Integration run(square, Integration::Linear::kBand, tolerance, tolerance);
    run.solve();
    const long solves = run.count(ExpRBStepGetNumLinSolves);
    EXPECT_GT(solves, std::exchange(fewest, solves));
    EXPECT_LT(solves, 16 * run.count(ExpRBStepGetNumStepAttempts)) << tolerance;
  }
}

TEST(ShiftInvertOnASquare, StaysWithinItsMemory) {
  Square square = bistable();
  const Values expected = square.reference(false);
  for (const auto& [dimension, vectors] : {std::pair{0, 100}, std::pair{10, 60}}) {
    Integration run(square, Integration::Linear::kBand, 1e-6, 1e-6);
    if (dimension > 0) ExpRBStepSetMaxKrylovDim(run.mem, dimension);
    EXPECT_LT(distance(run.solve(), expected), 1e-5);
    EXPECT_LT(run.vectors(), vectors);
  }
}

}  // namespace
}  // namespace exprb::test
