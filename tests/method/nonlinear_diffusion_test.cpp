// u_t = ((1 + u^2) u_x)_x + h, where the remainder is as stiff as the Jacobian.

#include <exprb/exprbstep.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdio>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

// Finite volumes, with h and the data built so that u = cos(x + 2t) is exact on the grid.
class NonlinearDiffusion {
 public:
  explicit NonlinearDiffusion(bool robin) : robin_(robin) {}

  double errorWith(const char* table, int steps) {
    const TestVector y(exact(0));
    Triplets band{kCells, kCells, {{0, 1, 1}, {1, 0, 1}}};
    const TestMatrix matrix(band, Format::kBand);
    void* mem = ExpRBStepCreate(rhs, 0, y, context());
    ExpRBStepSetUserData(mem, this);
    ExpRBStepSetLinearSolver(mem, nullptr, matrix);
    ExpRBStepSetTableName(mem, table);
    ExpRBStepSStolerances(mem, 1e-11, 1e-11);
    ExpRBStepSetFixedStep(mem, 1.0 / steps);
    double t = 0;
    EXPECT_EQ(ExpRBStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_SUCCESS) << table;
    ExpRBStepFree(&mem);
    return distance(valuesOf(y), exact(1));
  }

 private:
  static constexpr std::size_t kCells = 100;
  static constexpr double kWidth = 1.0 / kCells;

  static double phaseAt(double cell, double t) { return (cell + 0.5) * kWidth + 2 * t; }
  static Values exact(double t) {
    Values u;
    for (std::size_t i = 0; i < kCells; ++i) u.push_back(std::cos(phaseAt(double(i), t)));
    return u;
  }

  // The value beyond an end: given, or such that u + du/dn has its given value.
  double ghost(double cell, double inner_cell, double inner, double t) const {
    const double weight = robin_ ? (1 / kWidth - 0.5) / (1 / kWidth + 0.5) : 0;
    return std::cos(phaseAt(cell, t)) + weight * (inner - std::cos(phaseAt(inner_cell, t)));
  }

  void addDiffusion(double sign, double t, const double* u, double* out) const {
    for (std::size_t face = 0; face <= kCells; ++face) {
      const double left = face > 0 ? u[face - 1] : ghost(-1, 0, u[0], t);
      const double right = face < kCells ? u[face] : ghost(kCells, kCells - 1, u[kCells - 1], t);
      const double flux = sign * (1 + std::pow((left + right) / 2, 2)) * (right - left);
      if (face > 0) out[face - 1] += flux / (kWidth * kWidth);
      if (face < kCells) out[face] -= flux / (kWidth * kWidth);
    }
  }

  static int rhs(double t, N_Vector y, N_Vector ydot, void* data) {
    const auto& self = *static_cast<const NonlinearDiffusion*>(data);
    double* out = dataOf(ydot);
    for (std::size_t i = 0; i < kCells; ++i) out[i] = -2 * std::sin(phaseAt(double(i), t));
    self.addDiffusion(1, t, dataOf(y), out);
    self.addDiffusion(-1, t, exact(t).data(), out);
    return 0;
  }

  bool robin_;
};

// The orders are those of docs/method.md. Only exprb6 sweeps until it has converged.
TEST(NonlinearDiffusion, TablesHaveTheOrdersOfTheManual) {
  const std::pair<const char*, double> tables[] = {
      {"euler", 2},   {"cm3", 2},      {"exprb32", 3},   {"exprb42", 3},   {"exprb42n", 2},
      {"exprb43", 3}, {"pexprb43", 3}, {"exprb53s3", 3}, {"exprb54s4", 4}, {"exprb6", 6}};
  for (const bool robin : {false, true}) {
    NonlinearDiffusion problem(robin);
    for (const auto& [table, order] : tables) {
      const int steps = order < 6 ? 32 : 6;
      const double coarse = problem.errorWith(table, steps);
      const double observed = std::log2(coarse / problem.errorWith(table, 2 * steps));
      std::printf("%s, %s: error %.1e, order %.2f\n", table, robin ? "Robin" : "Dirichlet", coarse,
                  observed);
      EXPECT_GE(observed, order - 0.3) << table << (robin ? ", Robin" : ", Dirichlet");
    }
  }
}

}  // namespace
}  // namespace exprb::test
