// The factorisation, the scaling, the block operations and the stopping test of shift-and-invert.

#include <gtest/gtest.h>

#include <cmath>
#include <deque>
#include <random>

#include "linalg/solver/supernodal_lu.hpp"
#include "linalg/solver/symmetric_scaling.hpp"
#include "phi/krylov/stopping_test.hpp"
#include "phi/krylov/subspace/block_operations.hpp"
#include "support/objects.hpp"

namespace exprb::test {
namespace {

Values randomValues(std::size_t count, std::mt19937& random) {
  Values values(count);
  for (double& value : values) value = 0.1 + static_cast<double>(random()) * 0x1p-32;
  return values;
}

// Diffusion with decay on a random graph, which may fall into parts. Row i is divided by volume[i].
// Links that are not mutual make it unsymmetric in its pattern too.
SparseMatrix randomNetwork(const Values& volume, std::size_t links, bool mutual,
                           std::mt19937& random) {
  const std::size_t size = volume.size();
  std::vector<SparseMatrix::Entry> entries;
  const auto link = [&](Index i, Index j, double rate) {
    entries.insert(entries.end(), {{i, i, rate / volume[i]}, {i, j, -rate / volume[i]}});
  };
  for (Index i = 0; i < size; ++i) entries.push_back({i, i, 1});
  for (const double rate : randomValues(links, random)) {
    const auto i = static_cast<Index>(random() % size);
    const auto j = static_cast<Index>(random() % size);
    link(i, j, 100 * rate);
    if (mutual) link(j, i, 100 * rate);
  }
  return SparseMatrix::fromEntries(size, size, entries);
}

TEST(SupernodalLu, SolvesOnRandomGraphs) {
  std::mt19937 random(1);
  SupernodalLu factors;
  for (int trial = 0; trial < 120; ++trial) {
    const Values volume = randomValues(1 + random() % (trial < 60 ? 20 : 300), random);
    const bool symmetric = trial % 2 == 0;
    const SparseMatrix a = randomNetwork(volume, random() % (6 * volume.size()), symmetric, random);
    factors.analyse(a);
    ASSERT_TRUE(factors.factorise(a, symmetric, symmetric ? volume.data() : nullptr));
    const Values exact = randomValues(volume.size(), random);
    Values x(exact.size());
    a.multiply(exact.data(), x.data());
    factors.solve(x.data(), x.data());
    EXPECT_LT(distance(x, exact), 1e-9) << "trial " << trial;
  }
}

TEST(SupernodalLu, ReportsAZeroPivot) {
  const SparseMatrix a = SparseMatrix::fromEntries(2, 2, {{0, 1, 1}, {1, 0, 1}});
  SupernodalLu factors;
  factors.analyse(a);
  EXPECT_FALSE(factors.factorise(a, false, nullptr));
}

TEST(SymmetricScaling, FindsTheVolumesOfCells) {
  std::mt19937 random(2);
  const Values volume = randomValues(50, random);
  AssembledMatrix matrix;
  SymmetricScaling scaling;
  matrix.assign(randomNetwork(volume, 500, true, random));
  scaling.update(matrix);
  EXPECT_TRUE(scaling.exact());
  for (std::size_t i = 0; i < volume.size(); ++i) {
    EXPECT_NEAR(scaling.diagonal()[i] / scaling.diagonal()[0], volume[i] / volume[0], 1e-12);
  }
  matrix.assign(randomNetwork(volume, 500, false, random));
  scaling.update(matrix);
  EXPECT_FALSE(scaling.exact());
}

void checkBlocks(std::size_t length, Storage storage, int threads) {
  constexpr std::size_t kInputs = 13;
  constexpr std::size_t kOutputs = 8;
  std::mt19937 random(3);
  std::deque<TestVector> vectors;
  std::vector<Values> x;
  std::vector<N_Vector> handles;
  for (std::size_t i = 0; i < kInputs; ++i) {
    handles.push_back(vectors.emplace_back(x.emplace_back(randomValues(length, random)), storage));
  }
  VectorSpace space(handles[0]);
  space.setThreads(threads);
  const Span<const N_Vector> first(handles.data(), kOutputs);
  const Values c = randomValues(kInputs * kOutputs, random);
  Values dots(c.size());
  localBlockDots(space, handles, handles.back(), first, dots.data(), kInputs);
  blockCombine(space, handles, c.data(), kInputs, first);
  for (std::size_t j = 0; j < kOutputs; ++j) {
    Values sum(length);
    for (std::size_t i = 0; i < kInputs; ++i) {
      double dot = 0;
      for (std::size_t k = 0; k < length; ++k) {
        dot += x[i][k] * x.back()[k] * x[j][k];
        sum[k] += c[i + j * kInputs] * x[i][k];
      }
      EXPECT_NEAR(dots[i + j * kInputs] / dot, 1, 1e-12) << length;
    }
    EXPECT_LT(distance(valuesOf(handles[j]), sum), 1e-13) << length;
  }
}

TEST(BlockOperations, AgreeWithPlainLoops) {
  for (const std::size_t length : {1U, 7U, 16U, 1031U}) checkBlocks(length, Storage::kHost, 1);
  checkBlocks(20001, Storage::kHost, 2);
  checkBlocks(37, Storage::kOpaque, 1);
}

// The solves until the test passes, if each multiplies the error and the residual by these factors.
// Writes the error that is then left.
int solvesToPass(double& error, double contraction, double of_residual, double attainable = 0) {
  StoppingTest test;
  int solves = 0;
  for (double residual = 1; !test.passes(residual, attainable) && !test.stalled(); ++solves) {
    // A solve shows only the part of the error that it removes.
    test.record(residual, std::max(1 - contraction, 0.01) * error);
    error *= contraction;
    residual *= of_residual;
  }
  return solves;
}

TEST(StoppingTest, StopsSoonAfterTheErrorIsBelowTheTolerance) {
  for (const double contraction : {0.1, 0.3, 0.6, 0.9}) {
    double error = 1e5;
    const int solves = solvesToPass(error, contraction, contraction);
    EXPECT_LE(error, 1) << contraction;
    EXPECT_LE(solves, 2 + std::log(3e5) / -std::log(contraction)) << contraction;
  }
}

TEST(StoppingTest, IsNotMisledByAResidualThatFallsFasterThanTheError) {
  double error = 1e5;
  solvesToPass(error, 0.5, 1e-3);
  EXPECT_LE(error, 1);
}

TEST(StoppingTest, NeedsOneSolveForASmallCorrection) {
  double error = 0.5;
  EXPECT_EQ(solvesToPass(error, 0.3, 0.3), 1);
}

TEST(StoppingTest, ForgivesAStallOnlyAtTheAttainableError) {
  double error = 1e3;
  EXPECT_LT(solvesToPass(error, 1, 1, 20), 10);
  EXPECT_GE(solvesToPass(error, 1, 1, 5), 30);
}

}  // namespace
}  // namespace exprb::test
