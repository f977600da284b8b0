// The work that shift-and-invert takes with each kind of solver, on a long rod.

#include <exprb/exprbstep.h>
#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <cmath>
#include <memory>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

// u_t = u_xx - u^3 + a source that makes u = cos(3 t) sin(pi x) exact on the grid.
class Rod {
 public:
  explicit Rod(std::size_t nodes) : mode_(nodes), y_(Values(nodes)) {
    for (std::size_t i = 0; i < nodes; ++i) {
      dataOf(y_)[i] = mode_[i] = std::sin(M_PI * static_cast<double>(i + 1) * spacing());
    }
    mem = ExpRBStepCreate(rhs, 0, y_, context());
    ExpRBStepSetUserData(mem, this);
    ExpRBStepSStolerances(mem, kTolerance, kTolerance);
    ExpRBStepSetEngine(mem, "shift-invert");
  }
  Rod(const Rod&) = delete;
  Rod& operator=(const Rod&) = delete;
  ~Rod() {
    ExpRBStepFree(&mem);
    SUNLinSolFree(solver_);
  }

  N_Vector y() const { return y_; }
  double spacing() const { return 1 / static_cast<double>(mode_.size() + 1); }
  Triplets shifted(double gamma) const {
    const double weight = gamma / (spacing() * spacing());
    Triplets matrix{mode_.size(), mode_.size(), {}};
    for (std::size_t i = 0; i < mode_.size(); ++i) {
      matrix.entries.push_back({i, i, 1 + 2 * weight});
      if (i == 0) continue;
      matrix.entries.insert(matrix.entries.end(), {{i, i - 1, -weight}, {i - 1, i, -weight}});
    }
    return matrix;
  }
  void attach(SUNLinearSolver solver, SUNMatrix matrix) {
    ASSERT_EQ(ExpRBStepSetLinearSolver(mem, solver_ = solver, matrix), ARK_SUCCESS);
  }

  void expectAccurate() {
    double t = 0;
    ASSERT_EQ(ExpRBStepEvolve(mem, 2, y_, &t, ARK_NORMAL), ARK_SUCCESS);
    Values exact = mode_;
    for (double& value : exact) value *= std::cos(3 * t);
    EXPECT_LT(distance(valuesOf(y_), exact), 5 * kTolerance);
  }
  double perStep(int (*counter)(void*, long*)) const {
    long count = 0;
    long steps = 0;
    EXPECT_EQ(counter(mem, &count), ARK_SUCCESS);
    ExpRBStepGetNumStepAttempts(mem, &steps);
    return static_cast<double>(count) / static_cast<double>(steps);
  }

  void* mem = nullptr;

 private:
  static constexpr double kTolerance = 1e-5;

  static int rhs(double t, N_Vector y, N_Vector out, void* data) {
    const Rod& rod = *static_cast<Rod*>(data);
    const double dx = rod.spacing();
    const double eigenvalue = std::pow(2 / dx * std::sin(M_PI * dx / 2), 2);
    const double amplitude = std::cos(3 * t);
    const double source = eigenvalue * amplitude - 3 * std::sin(3 * t);
    const double* u = dataOf(y);
    double* f = dataOf(out);
    for (std::size_t i = 0; i < rod.mode_.size(); ++i) {
      const double sides = (i > 0 ? u[i - 1] : 0) + (i + 1 < rod.mode_.size() ? u[i + 1] : 0);
      const double exact = amplitude * rod.mode_[i];
      f[i] = (sides - 2 * u[i]) / (dx * dx) - u[i] * u[i] * u[i] + exact * exact * exact +
             source * rod.mode_[i];
    }
    return 0;
  }

  Values mode_;
  TestVector y_;
  SUNLinearSolver solver_ = nullptr;
};

// Without recycling, three calls of several digits each take some 25 solves.
constexpr double kSolvesPerStep = 12;

TEST(ShiftInvert, RecyclesDirectionsAndFactors) {
  Rod rod(2000);
  const TestMatrix matrix(rod.shifted(1), Format::kBand);
  rod.attach(SUNLinSol_Band(rod.y(), matrix, context()), matrix);
  rod.expectAccurate();
  EXPECT_LT(rod.perStep(ExpRBStepGetNumLinSolves), kSolvesPerStep);
  EXPECT_LT(rod.perStep(ExpRBStepGetNumLinSolvSetups), 0.5);
}

TEST(ShiftInvert, UsesAGoodPreconditionerOnEitherSide) {
  for (const int side : {SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
    for (const auto make : {SUNLinSol_SPGMR, SUNLinSol_PCG}) {
      Rod rod(3000);
      rod.attach(make(rod.y(), side, 0, context()), nullptr);
      ExpRBStepBandPrecInit(rod.mem, 3000, 1, 1);
      rod.expectAccurate();
      EXPECT_LT(rod.perStep(ExpRBStepGetNumPrecSolves), 2 * kSolvesPerStep) << side;
      EXPECT_LT(rod.perStep(ExpRBStepGetNumLinIters), 1) << side;
    }
  }
}

// The diagonal alone hides the smooth modes of a residual, which a left preconditioner then
// ignores.
TEST(ShiftInvert, IteratesWithAPoorPreconditioner) {
  for (const int side : {SUN_PREC_NONE, SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
    for (const int iterations : {5, 50}) {
      SCOPED_TRACE(testing::Message() << "side " << side << ", iterations " << iterations);
      Rod rod(60);
      rod.attach(SUNLinSol_SPGMR(rod.y(), side, iterations, context()), nullptr);
      ExpRBStepBandPrecInit(rod.mem, 60, 0, 0);
      rod.expectAccurate();
      EXPECT_GT(rod.perStep(ExpRBStepGetNumLinIters), 1);
    }
  }
}

// This function sets only the values, and leaves out the reaction.
TEST(ShiftInvert, LeavesThePatternOfALinearSystemAlone) {
  Rod rod(500);
  const TestMatrix matrix(rod.shifted(1), Format::kCsr);
  rod.attach(SUNLinSol_KLU(rod.y(), matrix, context()), matrix);
  ExpRBStepSetLinSysFn(
      rod.mem, [](double, N_Vector, N_Vector, SUNMatrix a, SUNMatrix, sunbooleantype,
                  sunbooleantype* current, double gamma, void* data, N_Vector, N_Vector, N_Vector) {
        const double weight = gamma / std::pow(static_cast<Rod*>(data)->spacing(), 2);
        for (sunindextype i = 0; i < SM_ROWS_S(a); ++i) {
          for (sunindextype at = SM_INDEXPTRS_S(a)[i]; at < SM_INDEXPTRS_S(a)[i + 1]; ++at) {
            SM_DATA_S(a)[at] = SM_INDEXVALS_S(a)[at] == i ? 1 + 2 * weight : -weight;
          }
        }
        *current = SUNTRUE;
        return 0;
      });
  rod.expectAccurate();
  EXPECT_LT(rod.perStep(ExpRBStepGetNumLinSolves), 2 * kSolvesPerStep);
}

}  // namespace
}  // namespace exprb::test
