#include <gtest/gtest.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <random>

#include "grid/grid_rhs.hpp"
#include "linalg/handles.hpp"
#include "linalg/matrix/matrix_exchange.hpp"
#include "support/objects.hpp"

namespace exprb {
namespace {

// Two species in an uneven cylinder, with every kind of term. The state is rough, so that the
// diffusivity has both gentle and steep changes. The user data count the calls.
GridProblem cylinder(std::ptrdiff_t rings) {
  Box::Axis radius{rings, 1, 0, {}, false, 1};
  for (std::ptrdiff_t k = 0; k <= rings; ++k) radius.faces.push_back(std::sqrt(1 + k));
  radius.upper = radius.faces.back();
  GridProblem problem(Box({radius, {3, 0, 1, {}, true}}, false), 2);
  problem.species[0].diffusion[1] = 0.05;
  for (std::size_t k = 0; k < problem.unknowns(); ++k)
    problem.inverse_capacity.push_back(k % 3 == 0 ? 2 : 1);
  problem.species[1].velocity = {0, 2, 0};
  problem.species[1].conditions[0] = {2, 0.5};
  problem.diffusivity = [](double t, const double* x, const double* u, double* d, void* calls) {
    d[0] = x[0] * std::pow(u[0], 3) + u[1] / 10;
    d[1] = t + u[0] * u[1];
    return ++*static_cast<long*>(calls), 0;
  };
  problem.reaction = [](double t, const double* x, const double* u, double* r, void* calls) {
    r[0] = t * u[0] * u[1];
    r[1] = std::sin(x[1] * u[0]);
    return ++*static_cast<long*>(calls), 0;
  };
  problem.flux = [](double t, int axis, const double* x, const double* below, const double* above,
                    double distance, double* flux, void*) {
    flux[0] = t * (below[0] + above[0]) * (above[1] - below[1]) / distance / 20;
    flux[1] = (axis + x[0]) * below[1] * below[1];
    return 0;
  };
  problem.inflows[1].function = [](double, const double*, const double* u, double* q, void*) {
    q[0] = 1 - std::pow(u[0], 4);
    q[1] = u[0] - u[1] * u[1];
    return 0;
  };
  return problem;
}

int boundaryData(double t, int /*side*/, const double* x, double* g, void* /*user_data*/) {
  g[0] = g[1] = t + x[1];
  return 0;
}

std::vector<double> roughState(std::size_t size) {
  std::mt19937 random(1);
  std::vector<double> u(size);
  for (double& value : u) value = 0.3 + static_cast<double>(random() % 1000) / 600;
  return u;
}

TEST(GridJacobian, EqualsCentralDifferencesOfTheRightHandSide) {
  constexpr std::size_t kSize = 36;
  GridRhs rhs(cylinder(6), boundaryData, nullptr);
  const std::vector<double> u = roughState(kSize);
  long calls = 0;
  SparseMatrix jacobian;
  for (const double t : {0, 1}) {  // The pattern grows in between.
    rhs.evaluate(t, u.data(), std::vector<double>(kSize).data(), &calls);
    jacobian = rhs.jacobian(u.data(), std::vector(kSize, 1e6).data());
  }
  for (std::size_t j = 0; j < kSize; ++j) {
    const auto moved = [&](double step) {
      std::vector<double> state = u;
      std::vector<double> f(kSize);
      state[j] += step;
      rhs.evaluate(1, state.data(), f.data(), &calls);
      return f;
    };
    const std::vector<double> above = moved(1e-5);
    const std::vector<double> below = moved(-1e-5);
    for (std::size_t i = 0; i < kSize; ++i) {
      const std::size_t at = jacobian.find(i, j);
      const double entry = at < jacobian.nonzeros() ? jacobian.value[at] : 0;
      EXPECT_NEAR(entry, (above[i] - below[i]) / 2e-5, 1e-5 * (1 + std::abs(entry)))
          << i << ", " << j;
    }
  }
}

TEST(GridJacobian, TakesDifferencesInwardsOnTheEdgeOfTheDomain) {
  GridProblem problem(Box({{2, 0, 1}}, false), 1);
  problem.species[0].diffusion[0] = 0;
  problem.reaction = [](double, const double*, const double* u, double* r, void*) {
    r[0] = u[0] * u[0];
    return u[0] > 1 ? 1 : 0;
  };
  GridRhs rhs(problem, nullptr, nullptr);
  const std::vector u = {0.5, 1.0};
  rhs.evaluate(0, u.data(), std::vector<double>(2).data(), nullptr);
  const SparseMatrix& jacobian = rhs.jacobian(u.data(), std::vector(2, 1e6).data());
  ASSERT_EQ(jacobian.nonzeros(), 2U);
  EXPECT_NEAR(jacobian.value[0], 1, 1e-6);
  EXPECT_NEAR(jacobian.value[1], 2, 1e-6);
}

// The coupling of species 0 to species 1 is first seen at the last node only.
TEST(GridJacobian, KeepsItsPatternBehindAFront) {
  constexpr std::size_t kNodes = 10;
  GridProblem problem(Box({{kNodes, 0, 1}}, false), 2);
  problem.reaction = [](double, const double*, const double* u, double* r, void*) {
    r[0] = u[0] * u[1];
    return 0;
  };
  GridRhs rhs(problem, nullptr, nullptr);
  const Owned<SUNMatrix> matrix = own(SUNSparseMatrix(20, 20, 1, CSR_MAT, test::context()));
  MatrixReader reader("the Jacobian");
  SparseMatrix read;
  std::vector<double> u(2 * kNodes);
  for (std::size_t behind = 1; behind <= kNodes; ++behind) {
    u[2 * (kNodes - behind)] = 1;
    rhs.evaluate(0, u.data(), std::vector<double>(u.size()).data(), nullptr);
    writeMatrix(rhs.jacobian(u.data(), std::vector(u.size(), 1e6).data()), matrix.get());
    reader.read(matrix.get(), read);
    const std::size_t diffusion = 2 * (3 * kNodes - 2);
    EXPECT_EQ(read.nonzeros(), diffusion + (behind == 1 ? 1 : kNodes)) << behind;
  }
}

TEST(GridJacobian, CallsEachFunctionOnceMoreForEachSpecies) {
  constexpr std::size_t kNodes = 3000;
  GridRhs rhs(cylinder(kNodes / 3), boundaryData, nullptr);
  long calls = 0;
  const std::vector u(2 * kNodes, 1.0);
  rhs.evaluate(1, u.data(), std::vector<double>(u.size()).data(), &calls);
  rhs.jacobian(u.data(), std::vector(u.size(), 1e6).data());
  EXPECT_NEAR(static_cast<double>(calls) / kNodes, 2 * (1 + 2), 0.1);
}

}  // namespace
}  // namespace exprb
