// Times the equations of four examples on a grid, and written by hand as an ARKStep program has
// them. Both get the same tolerances and breakpoints. Usage: grid_speed [repetitions] [problem]

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <exprb/exprb.hpp>
#include <numeric>

namespace {

using Eigen::VectorXd;
using exprb::Grid;
using exprb::Input;
using exprb::Integrator;
using exprb::Output;

struct Run {
  VectorXd start;
  double tolerance;
  double end;
  int outputs = 1;
  std::vector<double> breakpoints = {};
};

VectorXd integrate(Integrator& integrator, const Run& run) {
  integrator.setTolerances(run.tolerance, run.tolerance);
  integrator.setBreakpoints(run.breakpoints);
  integrator.call(ExpRBStepSetMaxNumSteps, -1);
  for (int k = 1; k <= run.outputs; ++k) integrator.evolve(run.end * k / run.outputs);
  return integrator.solution();
}

VectorXd onGrid(const Grid& grid, const Run& run) {
  Integrator integrator(grid, 0, run.start);
  return integrate(integrator, run);
}

enum class Solver { kBand, kGmres, kKlu };

VectorXd byHand(const Integrator::RhsFn& f, const Run& run, Solver kind,
                ARKLsJacFn jacobian = nullptr) {
  Integrator integrator(f, 0, run.start);
  SUNContext context = integrator.context();
  const auto n = static_cast<sunindextype>(run.start.size());
  N_Vector y = N_VNew_Serial(n, context);
  SUNMatrix matrix = nullptr;
  SUNLinearSolver solver = nullptr;
  if (kind == Solver::kBand) {
    matrix = SUNBandMatrix(n, 1, 1, context);
    solver = SUNLinSol_Band(y, matrix, context);
  } else if (kind == Solver::kKlu) {
    matrix = SUNSparseMatrix(n, n, 6 * n, CSR_MAT, context);
    solver = SUNLinSol_KLU(y, matrix, context);
  } else {
    solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, context);
  }
  integrator.call(ExpRBStepSetLinearSolver, solver, matrix);
  integrator.call(ExpRBStepSetJacFn, jacobian);
  VectorXd end = integrate(integrator, run);
  integrator.call(ExpRBStepSetLinearSolver, nullptr, nullptr);
  SUNLinSolFree(solver);
  if (matrix != nullptr) SUNMatDestroy(matrix);
  N_VDestroy(y);
  return end;
}

using Way = std::function<VectorXd()>;

// The least process time of each way, with the two taken in turns.
void compare(const char* name, int repetitions, const Way& grid, const Way& hand) {
  std::array<double, 2> least = {INFINITY, INFINITY};
  std::array<VectorXd, 2> ends;
  for (int k = 0; k < 2 * repetitions; ++k) {
    const auto way = static_cast<std::size_t>(k % 2);
    const std::clock_t before = std::clock();
    ends[way] = way == 0 ? grid() : hand();
    least[way] =
        std::min(least[way], 1e3 * static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC);
  }
  std::printf("%-34s %9.2f %9.2f %6.2f %11.1e\n", name, least[0], least[1], least[1] / least[0],
              (ends[0] - ends[1]).cwiseAbs().maxCoeff());
}

constexpr int kSquare = 96;
constexpr std::array<double, 2> kSpread = {2e-5 * kSquare * kSquare, 1e-5 * kSquare* kSquare};

// Calls visit(node, neighbours) with the indices of the first species.
template <typename Visitor>
void forEachOnSquare(const Visitor& visit) {
  constexpr int kRow = 2 * kSquare;
  for (int j = 0; j < kSquare; ++j) {
    const int row = kRow * j;
    const int below = kRow * ((j + kSquare - 1) % kSquare);
    const int above = kRow * ((j + 1) % kSquare);
    for (int i = 0; i < kRow; i += 2) {
      visit(row + i, std::array{below + i, row + (i == 0 ? kRow : i) - 2,
                                row + (i + 2 == kRow ? 0 : i + 2), above + i});
    }
  }
}

void grayScottRhs(double /*t*/, Input y, Output f) {
  forEachOnSquare([&](int k, const std::array<int, 4>& n) {
    const double u = y[k];
    const double v = y[k + 1];
    f[k] =
        kSpread[0] * (y[n[0]] + y[n[1]] + y[n[2]] + y[n[3]] - 4 * u) - u * v * v + 0.04 * (1 - u);
    f[k + 1] = kSpread[1] * (y[n[0] + 1] + y[n[1] + 1] + y[n[2] + 1] + y[n[3] + 1] - 4 * v) +
               u * v * v - 0.1 * v;
  });
}

int grayScottJacobian(double /*t*/, N_Vector y, N_Vector /*f*/, SUNMatrix matrix, void* /*data*/,
                      N_Vector /*work*/, N_Vector /*work*/, N_Vector /*work*/) {
  sunindextype count = 0;
  const auto put = [&](int column, double value) {
    SM_INDEXVALS_S(matrix)[count] = column;
    SM_DATA_S(matrix)[count++] = value;
  };
  forEachOnSquare([&](int k, const std::array<int, 4>& neighbours) {
    const double u = NV_Ith_S(y, k);
    const double v = NV_Ith_S(y, k + 1);
    for (const int i : {0, 1}) {
      for (const int n : neighbours) put(n + i, kSpread[i == 0 ? 0 : 1]);
      put(k, i == 0 ? -4 * kSpread[0] - v * v - 0.04 : v * v);
      put(k + 1, i == 0 ? -2 * u * v : -4 * kSpread[1] + 2 * u * v - 0.1);
      SM_INDEXPTRS_S(matrix)[k + i + 1] = count;
    }
  });
  return 0;
}

void grayScott(int repetitions) {
  Grid grid({{kSquare, 0, 1}, {kSquare, 0, 1}}, 2);
  grid.setPeriodic(EXPRB_ALL);
  grid.setDiffusion(0, 2e-5);
  grid.setDiffusion(1, 1e-5);
  const VectorXd start = grid.sample([](double, Input x, Output u) {
    u[1] = 0.5 *
           std::exp(-200 * std::pow(x[0] - 0.4, 2) - 600 * std::pow(x[1] - x[0] * x[0] - 0.3, 2));
    u[0] = 1 - u[1];
  });
  const Run run{start, 1e-6, 2100, 21};
  const auto react = [](const Input& u, Output& r, Eigen::Index k) {
    r[k] = -u[k] * u[k + 1] * u[k + 1] + 0.04 * (1 - u[k]);
    r[k + 1] = u[k] * u[k + 1] * u[k + 1] - 0.1 * u[k + 1];
  };
  const Way with_psi = [&] {
    Integrator integrator(grid, 0, start);
    integrator.setSystemReaction(2, [&](Input u, Output r) {
      for (Eigen::Index k = 0; k < u.size(); k += 2) react(u, r, k);
    });
    return integrate(integrator, run);
  };
  const Way with_klu = [&] { return byHand(grayScottRhs, run, Solver::kKlu, grayScottJacobian); };
  compare("gray_scott, GMRES", repetitions, with_psi,
          [&] { return byHand(grayScottRhs, run, Solver::kGmres); });
  compare("gray_scott, KLU and a Jacobian", repetitions, with_psi, with_klu);
  grid.setReaction([&](double, Input, Input u, Output r) { react(u, r, 0); });
  compare(
      "the same by a reaction function", repetitions, [&] { return onGrid(grid, run); }, with_klu);
}

double outdoors(double t) {
  static constexpr std::array<double, 24> kWeather = {3.1,  2.6, 2.2, 1.9,  1.5,  1.6,  2.4,  4.0,
                                                      6.2,  8.1, 9.9, 11.4, 12.3, 13.0, 11.2, 12.1,
                                                      10.8, 9.0, 7.4, 6.1,  5.2,  4.6,  4.0,  3.5};
  const auto hour = static_cast<std::size_t>(t);
  const double before = kWeather[hour % 24];
  return before + (t - static_cast<double>(hour)) * (kWeather[(hour + 1) % 24] - before);
}

void layeredWall(int repetitions) {
  constexpr int kCells = 150;
  constexpr double kDx = 0.3 / kCells;
  const auto material = [](double x) { return x < 0.2 ? 0.8 : 0.13; };
  Grid grid({{kCells, 0, 0.3}});
  const VectorXd capacity =
      grid.sample([](double, Input x, Output c) { c[0] = x[0] < 0.2 ? 440 : 220; });
  grid.setMaterial(grid.sample([&](double, Input x, Output d) { d[0] = material(x[0]); }),
                   capacity);
  grid.setCondition(EXPRB_X_LOWER, 0, 25, material(0));
  grid.setCondition(EXPRB_X_UPPER, 0, 8, material(0.3));
  grid.setBoundaryData(
      [](double t, int side, Input, Output g) { g[0] = side == 0 ? 25 * outdoors(t) : 8 * 20; });

  const Eigen::ArrayXd per_capacity = capacity.cwiseInverse();
  VectorXd k(kCells + 1);
  for (int i = 0; i <= kCells; ++i) {
    const double left = i == 0 ? 1.0 / 25 : kDx / 2 / material((i - 0.5) * kDx);
    const double right = i == kCells ? 1.0 / 8 : kDx / 2 / material((i + 0.5) * kDx);
    k[i] = 1 / (kDx * (left + right));
  }
  const auto f = [&](double t, Input u, Output out) {
    constexpr int kLast = kCells - 1;
    out[0] = k[1] * (u[1] - u[0]) - k[0] * (u[0] - outdoors(t));
    for (int i = 1; i < kLast; ++i)
      out[i] = k[i + 1] * (u[i + 1] - u[i]) - k[i] * (u[i] - u[i - 1]);
    out[kLast] = k[kCells] * (20 - u[kLast]) - k[kLast] * (u[kLast] - u[kLast - 1]);
    out.array() *= per_capacity;
  };
  Run run{VectorXd::Constant(kCells, 10), 1e-6, 720, 1, std::vector<double>(720)};
  std::iota(run.breakpoints.begin(), run.breakpoints.end(), 0);
  compare(
      "layered_wall, band", 5 * repetitions, [&] { return onGrid(grid, run); },
      [&] { return byHand(f, run, Solver::kBand); });
  grid.setDiffusivity([&](double, Input x, Input, Output d) { d[0] = material(x[0]); });
  compare(
      "the same by a diffusivity function", 5 * repetitions, [&] { return onGrid(grid, run); },
      [&] { return byHand(f, run, Solver::kBand); });
}

// The shells of a sphere: each face's area over the distance of its centres, and inverse volumes.
struct Shells {
  explicit Shells(const Eigen::ArrayXd& faces) : n(faces.size() - 1) {
    const Eigen::ArrayXd centres = (faces.head(n) + faces.tail(n)) / 2;
    coupling = faces.segment(1, n - 1).square() / (centres.tail(n - 1) - centres.head(n - 1));
    per_volume = 3 / (faces.tail(n).cube() - faces.head(n).cube());
  }

  // d(i) is the diffusivity between the cells i and i + 1.
  template <typename Diffusivity>
  void divergence(const Input& u, const Diffusivity& d, double inflow, Output& out) const {
    double below = 0;
    for (Eigen::Index i = 0; i < n; ++i) {
      const double above = i + 1 < n ? coupling[i] * d(i) * (u[i + 1] - u[i]) : inflow;
      out[i] = (above - below) * per_volume[i];
      below = above;
    }
  }

  Eigen::Index n;
  Eigen::ArrayXd coupling, per_volume;
};

void radiatingBall(int repetitions) {
  constexpr int kCells = 100;
  constexpr double kRadius = 0.05;
  const auto d = [](double u) { return (10 + 0.015 * u) / 4e6; };
  const auto q = [](double u) { return 0.8 * 5.67e-8 * (8.1e9 - u * u * (u * u)) / 4e6; };
  Grid grid({{kCells, 0, kRadius}});
  grid.setGeometry(EXPRB_SPHERE);
  grid.setDiffusivity([&](double, Input, Input u, Output out) { out[0] = d(u[0]); });
  grid.setInflow(EXPRB_X_UPPER, [&](double, Input, Input u, Output out) { out[0] = q(u[0]); });

  const Shells shells(Eigen::ArrayXd::LinSpaced(kCells + 1, 0, kRadius));
  VectorXd in_cells(kCells);
  const auto f = [&](double, Input u, Output out) {
    in_cells = u.unaryExpr(d);
    const auto mean = [&](Eigen::Index i) {
      return 2 * in_cells[i] * in_cells[i + 1] / (in_cells[i] + in_cells[i + 1]);
    };
    // Two steps of Newton's method, with the d of the last one, find the value on the surface.
    double surface = u[kCells - 1];
    for (int k = 0; k < 2; ++k) {
      const double conductance = (in_cells[kCells - 1] + d(surface)) * kCells / kRadius;
      const double slope = 4 * 0.8 * 5.67e-8 * surface * surface * surface / 4e6;
      surface += (q(surface) - conductance * (surface - u[kCells - 1])) / (conductance + slope);
    }
    shells.divergence(u, mean, kRadius * kRadius * q(surface), out);
  };
  const Run run{VectorXd::Constant(kCells, 1300), 1e-7, 1343};
  compare(
      "radiating_ball, band", 50 * repetitions, [&] { return onGrid(grid, run); },
      [&] { return byHand(f, run, Solver::kBand); });
}

void particle(int repetitions) {
  constexpr int kCells = 200;
  const Eigen::ArrayXd faces =
      Eigen::ArrayXd::LinSpaced(kCells + 1, 0, 1.5).tanh() / std::tanh(1.5);
  Grid grid({{kCells, 0, 1}});
  grid.setGeometry(EXPRB_SPHERE);
  grid.setFaces(0, faces);
  grid.setCondition(EXPRB_X_UPPER, 0, 0, 1);
  grid.setBoundaryData([](double t, int, Input, Output g) { g[0] = 1 - std::cos(100 * t); });

  const Shells shells(faces);
  const auto f = [&](double t, Input c, Output out) {
    shells.divergence(
        c, [](Eigen::Index) { return 1; }, 1 - std::cos(100 * t), out);
  };
  const Run run{VectorXd::Zero(kCells), 1e-7, 0.5};
  compare(
      "particle, band", 50 * repetitions, [&] { return onGrid(grid, run); },
      [&] { return byHand(f, run, Solver::kBand); });
}

}  // namespace

int main(int argc, char** argv) try {
  const int repetitions = argc > 1 ? std::max(std::stoi(argv[1]), 1) : 3;
  const std::string chosen = argc > 2 ? argv[2] : "";
  std::printf("%-34s %9s %9s %6s %11s\n", "problem, solver by hand", "grid ms", "hand ms", "ratio",
              "difference");
  if (chosen.empty() || chosen == "gray_scott") grayScott(repetitions);
  if (chosen.empty() || chosen == "layered_wall") layeredWall(repetitions);
  if (chosen.empty() || chosen == "radiating_ball") radiatingBall(repetitions);
  if (chosen.empty() || chosen == "particle") particle(repetitions);
  return 0;
} catch (const std::exception& failure) {
  std::puts(failure.what());
  return 1;
}
