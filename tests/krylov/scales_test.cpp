// Heat conduction with rows of very different sizes, on the projection engines and the automatic
// choice.

#include <cvode/cvode.h>
#include <exprb/exprbstep.h>
#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <cmath>
#include <complex>
#include <numeric>
#include <string>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

// u_t = u_xx + u_yy on insulated rows of cells. The first cell of each also gets
// transfer (mean + amplitude sin(frequency t) - u).
struct Conductor {
  std::size_t size() const { return widths.size() * rows; }

  template <typename Visit>
  void forEachCoupling(const Visit& visit) const {
    const std::size_t n = widths.size();
    for (std::size_t cell = 0; cell < size(); ++cell) {
      const std::size_t i = cell % n;
      if (i > 0) visit(cell, cell - 1, 2 / (widths[i] + widths[i - 1]) / widths[i]);
      if (i + 1 < n) visit(cell, cell + 1, 2 / (widths[i] + widths[i + 1]) / widths[i]);
      if (cell >= n) visit(cell, cell - n, static_cast<double>(rows * rows));
      if (cell + n < size()) visit(cell, cell + n, static_cast<double>(rows * rows));
    }
  }

  Triplets jacobian() const {
    Triplets matrix{size(), size(), {}};
    for (std::size_t i = 0; i < size(); ++i) {
      matrix.entries.push_back({i, i, i % widths.size() == 0 ? -transfer : 0});
    }
    forEachCoupling([&](std::size_t i, std::size_t j, double rate) {
      matrix.entries.push_back({i, j, rate});
      matrix.entries[i].value -= rate;
    });
    return matrix;
  }

  static int rhs(double t, N_Vector y, N_Vector out, void* data) {
    const Conductor& self = *static_cast<Conductor*>(data);
    const double* u = dataOf(y);
    double* f = dataOf(out);
    const double outside = self.mean + self.amplitude * std::sin(self.frequency * t);
    for (std::size_t i = 0; i < self.size(); ++i) {
      f[i] = i % self.widths.size() == 0 ? self.transfer * (outside - u[i]) : 0;
    }
    self.forEachCoupling(
        [&](std::size_t i, std::size_t j, double rate) { f[i] += rate * (u[j] - u[i]); });
    return 0;
  }

  Values widths;
  std::size_t rows = 1;
  double transfer = 0;
  double mean = 1;
  double amplitude = 0.5;
  double frequency = 2;
};

Conductor withPenalty(std::size_t cells, std::size_t rows, double penalty) {
  return {Values(cells, 1 / static_cast<double>(cells)), rows, penalty};
}

// The last cell of a row whose first cell is prescribed, by the eigenvectors of the others.
double exactLastCell(const Conductor& conductor, const Values& start, double t) {
  const std::size_t cells = conductor.widths.size();
  const auto n = static_cast<double>(cells);
  double sum = conductor.mean;
  for (std::size_t m = 1; m < cells; ++m) {
    const double angle = M_PI * static_cast<double>(2 * m - 1) / (2 * n - 1);
    const auto mode = [&](std::size_t i) { return std::sin(angle * static_cast<double>(i)); };
    const double rate = std::pow(2 * n * std::sin(angle / 2), 2);
    double initial = 0;
    for (std::size_t i = 1; i < cells; ++i) initial += mode(i) * (start[i] - conductor.mean);
    const std::complex<double> turn(0, conductor.frequency);
    const double forced = conductor.amplitude * n * n * mode(1) *
                          ((std::exp(turn * t) - std::exp(-rate * t)) / (rate + turn)).imag();
    sum += (initial * std::exp(-rate * t) + forced) * mode(cells - 1) * 4 / (2 * n - 1);
  }
  return sum;
}

// Cells that widen geometrically, by this factor in all, with u(0, t) = sin 3t.
Conductor graded(std::size_t cells, double grading) {
  Values widths;
  for (std::size_t i = 0; i < cells; ++i) {
    widths.push_back(std::pow(grading, static_cast<double>(i) / static_cast<double>(cells - 1)));
  }
  const double length = std::accumulate(widths.begin(), widths.end(), 0.0);
  for (double& width : widths) width /= length;
  return {widths, 1, 2 / (widths[0] * widths[0]), 0, 1, 3};
}

enum class Linear { kKlu, kGmres, kGmresWithBand };

struct Outcome {
  int flag;
  std::string message;
  Values u;
};

Outcome integrate(Conductor conductor, const Values& start, double end, Linear linear,
                  const char* engine, double tolerance) {
  const TestVector y(start);
  const TestMatrix matrix(conductor.jacobian(), Format::kCsc);
  const int side = linear == Linear::kGmresWithBand ? SUN_PREC_LEFT : SUN_PREC_NONE;
  SUNLinearSolver solver = linear == Linear::kKlu ? SUNLinSol_KLU(y, matrix, context())
                                                  : SUNLinSol_SPGMR(y, side, 0, context());
  void* mem = ExpRBStepCreate(Conductor::rhs, 0, y, context());
  ExpRBStepSetUserData(mem, &conductor);
  ExpRBStepSetErrFile(mem, nullptr);
  ExpRBStepSStolerances(mem, tolerance, 1e-9);
  ExpRBStepSetEngine(mem, engine);
  ExpRBStepSetLinearSolver(mem, solver, linear == Linear::kKlu ? SUNMatrix{matrix} : nullptr);
  if (linear == Linear::kKlu) {
    ExpRBStepSetJacFn(mem, [](double, N_Vector, N_Vector, SUNMatrix out, void* data, N_Vector,
                              N_Vector, N_Vector) {
      assign(static_cast<Conductor*>(data)->jacobian(), out);
      return 0;
    });
  }
  if (side == SUN_PREC_LEFT)
    ExpRBStepBandPrecInit(mem, static_cast<sunindextype>(start.size()), 1, 1);
  double t = 0;
  const int flag = ExpRBStepEvolve(mem, end, y, &t, ARK_NORMAL);
  Outcome outcome{flag, flag < 0 ? ExpRBStepGetLastErrorMessage(mem) : "", valuesOf(y)};
  ExpRBStepFree(&mem);
  SUNLinSolFree(solver);
  return outcome;
}

void expectLastCell(const Outcome& outcome, double expected, double tolerance) {
  ASSERT_EQ(outcome.flag, ARK_SUCCESS) << outcome.message;
  EXPECT_NEAR(outcome.u.back(), expected, tolerance);
}

TEST(ExtremeScales, APenaltyOnASquareHidesNoError) {
  constexpr double kEnd = 7.0 / 6;
  for (const auto& [cells, penalty] :
       {std::pair<std::size_t, double>{60, 1e18}, {30, 1e16}, {30, 1e20}, {30, 1e10}}) {
    const Conductor square = withPenalty(cells, cells, penalty);
    const Values start(square.size(), 1.0);
    for (const char* engine : {"auto", "shift-invert"}) {
      SCOPED_TRACE(testing::Message() << engine << ", " << cells << " cells, penalty " << penalty);
      expectLastCell(integrate(square, start, kEnd, Linear::kKlu, engine, 1e-5),
                     exactLastCell(square, start, kEnd), 2e-5);
    }
  }
}

TEST(ExtremeScales, APenaltyNeedsNoPreconditioner) {
  for (const auto& [cells, rows] : {std::pair<std::size_t, std::size_t>{12, 1}, {14, 14}}) {
    const Conductor conductor = withPenalty(cells, rows, 1e18);
    Values start(conductor.size());
    for (std::size_t i = 0; i < start.size(); ++i) {
      start[i] = 1 - static_cast<double>(i % cells) / static_cast<double>(cells - 1);
    }
    for (const char* engine : {"auto", "shift-invert"}) {
      SCOPED_TRACE(testing::Message() << engine << ", " << rows << " rows");
      expectLastCell(integrate(conductor, start, 1, Linear::kGmres, engine, 1e-6),
                     exactLastCell(conductor, start, 1), 5e-6);
    }
  }
}

TEST(ExtremeScales, ArnoldiStopsAtAPenalty) {
  Values start(12);
  for (std::size_t i = 0; i < start.size(); ++i) start[i] = 1 - static_cast<double>(i) / 11;
  const Outcome outcome =
      integrate(withPenalty(12, 1, 1e18), start, 1, Linear::kGmres, "arnoldi", 1e-6);
  EXPECT_EQ(outcome.flag, ARK_TOO_MUCH_WORK) << outcome.message;
}

double lastCellByCvode(Conductor rod) {
  const TestVector y{Values(rod.size())};
  const TestMatrix matrix(rod.jacobian(), Format::kBand);
  SUNLinearSolver solver = SUNLinSol_Band(y, matrix, context());
  void* mem = CVodeCreate(CV_BDF, context());
  CVodeInit(mem, Conductor::rhs, 0, y);
  CVodeSetUserData(mem, &rod);
  CVodeSStolerances(mem, 1e-9, 1e-9);
  CVodeSetLinearSolver(mem, solver, matrix);
  CVodeSetMaxNumSteps(mem, -1);
  double t = 0;
  EXPECT_EQ(CVode(mem, 1, y, &t, CV_NORMAL), CV_SUCCESS);
  CVodeFree(&mem);
  SUNLinSolFree(solver);
  return valuesOf(y).back();
}

TEST(ExtremeScales, AGradedMeshHidesNoError) {
  for (const auto& [cells, grading] :
       {std::pair<std::size_t, double>{50, 1e8}, {200, 1e6}, {80, 1e10}}) {
    const Conductor rod = graded(cells, grading);
    const Values start(cells);
    const double expected = lastCellByCvode(rod);
    for (const char* engine : {"auto", "shift-invert"}) {
      for (const Linear linear : {Linear::kKlu, Linear::kGmresWithBand}) {
        SCOPED_TRACE(testing::Message() << engine << ", graded by " << grading);
        expectLastCell(integrate(rod, start, 1, linear, engine, 1e-6), expected, 5e-6);
      }
    }
  }
}

TEST(ExtremeScales, AClosedGradedRodKeepsItsHeat) {
  for (const double grading : {1e2, 1e5, 1e10}) {
    Conductor rod = graded(60, grading);
    rod.transfer = 0;
    Values start(rod.size(), 1.0);
    start.back() = 3;
    const auto heat = [&](const Values& u) {
      return std::inner_product(u.begin(), u.end(), rod.widths.begin(), 0.0);
    };
    const Outcome outcome = integrate(rod, start, 20, Linear::kKlu, "shift-invert", 1e-6);
    ASSERT_EQ(outcome.flag, ARK_SUCCESS) << outcome.message;
    EXPECT_NEAR(heat(outcome.u), heat(start), 1e-6) << grading;
  }
}

}  // namespace
}  // namespace exprb::test
