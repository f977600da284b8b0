// A singular mass matrix: finding it, solving with M - gamma L, and shift-and-invert.

#include <gtest/gtest.h>

#include <cmath>
#include <deque>
#include <string>

#include "linalg/solver/constant_mass.hpp"
#include "linalg/solver/diagonal_mass.hpp"
#include "linalg/solver/singular_mass.hpp"
#include "phi/engine_selector.hpp"
#include "support/objects.hpp"

namespace exprb::test {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

constexpr Index kNodes = 40;

SparseMatrix matrixOf(Index size, const Entries& entries) {
  return SparseMatrix::fromEntries(size, size, entries);
}

// Adds factor times the second difference of one field to the rows of another.
void addLaplacian(Index rows, Index columns, double factor, Entries& entries) {
  const double weight = factor * kNodes * kNodes;
  for (Index i = 0; i < kNodes; ++i) {
    entries.push_back({rows + i, columns + i, -2 * weight});
    if (i > 0) entries.push_back({rows + i, columns + i - 1, weight});
    if (i + 1 < kNodes) entries.push_back({rows + i, columns + i + 1, weight});
  }
}

struct Pencil {
  SparseMatrix m;
  SparseMatrix l;
  Values null_vector;  // Of M.
};

// Heat conduction whose first row reads 0 = scale (u - g).
Pencil boundaryRow(double scale) {
  Entries m;
  Entries l;
  addLaplacian(0, 0, 1, l);
  l.erase(l.begin(), l.begin() + 2);
  l.push_back({0, 0, scale});
  for (Index i = 1; i < kNodes; ++i) m.push_back({i, i, 1});
  Values null_vector(kNodes);
  null_vector[0] = 1;
  return {matrixOf(kNodes, m), matrixOf(kNodes, l), null_vector};
}

// c' = c_xx - 0.5 p_xx and 0 = -p_xx - 30 c, as for ions in their own field.
Pencil potential() {
  Entries m;
  Entries l;
  addLaplacian(0, 0, 1, l);
  addLaplacian(0, kNodes, 0.5, l);
  addLaplacian(kNodes, kNodes, -1, l);
  Values null_vector(2 * kNodes);
  for (Index i = 0; i < kNodes; ++i) {
    m.push_back({i, i, 1});
    l.push_back({kNodes + i, i, -30});
    null_vector[kNodes + i] = std::sin(0.1 * i);
  }
  return {matrixOf(2 * kNodes, m), matrixOf(2 * kNodes, l), null_vector};
}

// A ladder of resistors, with a capacitor between each pair of nodes. No row of M is zero.
Pencil floatingCapacitors() {
  Entries m;
  Entries l;
  addLaplacian(0, 0, 0.01, l);
  for (Index i = 0; i < kNodes; i += 2) {
    const double c = 0.1 + 0.03 * i;
    m.insert(m.end(), {{i, i, c}, {i, i + 1, -c}, {i + 1, i, -c}, {i + 1, i + 1, c}});
  }
  return {matrixOf(kNodes, m), matrixOf(kNodes, l), Values(kNodes, 1.0)};
}

// With no attached solver. Without its entries, L leaves the solves to GMRES.
class System final : private ShiftedSource, private LinearOperator {
 public:
  System(Pencil pencil, bool has_entries)
      : pencil_(std::move(pencil)),
        has_entries_(has_entries),
        weights_(Values(size(), 1.0)),
        space_(weights_),
        mass_(space_, pencil_.m, counters_),
        solver(space_, no_solver_, *this, counters_.shifted),
        system_{this, &mass_, &solver, weights_, 1, 1, true},
        selector_(space_, system_, settings_, counters_) {
    l_.assign(pencil_.l);
    point_.weights = weights_;
  }

  std::size_t size() const { return pencil_.l.rows(); }
  Values wave(double frequency) const {
    Values values(size());
    for (std::size_t i = 0; i < size(); ++i)
      values[i] = std::cos(frequency * static_cast<double>(i));
    return values;
  }
  // a M x + b L y.
  Values combine(double a, const Values& x, double b, const Values& y) const {
    Values first(size());
    Values second(size());
    pencil_.m.multiply(x.data(), first.data());
    pencil_.l.multiply(y.data(), second.data());
    for (std::size_t i = 0; i < size(); ++i) first[i] = a * first[i] + b * second[i];
    return first;
  }

  // The error for the solution x = jump null_vector + sum_m wave(m) theta^m, with m from 1 to 3.
  double errorOf(std::optional<EngineKind> engine, double step, double jump, double tolerance) {
    std::vector<Values> x = {pencil_.null_vector, wave(0.05), wave(0.2), wave(2), Values(size())};
    for (double& entry : x[0]) entry *= jump;
    std::deque<TestVector> vectors;
    std::vector<N_Vector> forcing;
    for (std::size_t m = 0; m + 1 < x.size(); ++m) {
      const double factor = static_cast<double>(m + 1) / step;
      forcing.push_back(vectors.emplace_back(combine(factor, x[m + 1], -1, x[m])));
    }
    std::vector<PhiOutput> outputs;
    for (const double theta : {0.01, 0.3, 1.0}) {
      outputs.push_back({theta, tolerance, vectors.emplace_back(Values(size()))});
    }
    settings_.forced = engine;
    ++system_.attempt;
    selector_.choose({step, 3, 5}, true);
    selector_.solve({step, forcing, outputs});
    double error = 0;
    for (const PhiOutput& output : outputs) {
      for (std::size_t m = 0; m < x.size(); ++m) {
        space_.add(-std::pow(output.theta, m), TestVector(x[m]), output.x);
      }
      error = std::max(error, space_.norm(output.x, weights_));
    }
    return error;
  }

 private:
  void apply(N_Vector x, N_Vector out) override { l_.multiply(dataOf(x), dataOf(out), 1); }
  const AssembledMatrix* assembled() const override { return has_entries_ ? &l_ : nullptr; }
  double cost() const override { return l_.productCost(); }
  LinearOperator& jacobian() override { return *this; }
  MassOperator* mass() override { return &mass_; }
  const AssembledMatrix* matrixToFactor() const override { return assembled(); }
  SolvePoint& point() override { return point_; }
  void* userData() const override { return nullptr; }

  Pencil pencil_;
  bool has_entries_;
  TestVector weights_;
  VectorSpace space_;
  WorkCounters counters_;
  AssembledMatrix l_;
  ConstantMass mass_;
  SolvePoint point_;
  SolverDefinition no_solver_;

 public:
  ShiftedSolver solver;

 private:
  LinearSystem system_;
  EngineSettings settings_;
  EngineSelector selector_;
};

std::vector<Pencil> pencils() {
  return {boundaryRow(1), boundaryRow(-1e-12), boundaryRow(1e20), potential(),
          floatingCapacitors()};
}

template <typename Action>
std::string complaintOf(const Action& action) {
  try {
    action();
  } catch (const Failure& failure) {
    return failure.what();
  }
  return "none";
}

bool isFoundSingular(const SparseMatrix& m) {
  const TestVector weights(Values(m.rows(), 1e6));
  VectorSpace space(weights);
  WorkCounters counters;
  ConstantMass mass(space, m, counters);
  const bool singular = isSingular(space, mass, weights);
  EXPECT_EQ(counters.mass.setups + counters.mass.solves, 0);
  return singular;
}

TEST(SingularMass, IsFoundWithOrWithoutZeroRows) {
  for (const Pencil& pencil : pencils()) {
    EXPECT_TRUE(isFoundSingular(pencil.m));
    EXPECT_FALSE(isFoundSingular(pencil.l));
  }
  // Elimination leaves a pivot of rounding errors.
  EXPECT_TRUE(isFoundSingular(matrixOf(2, {{0, 0, 0.1}, {0, 1, 0.3}, {1, 0, 0.7}, {1, 1, 2.1}})));
  EXPECT_FALSE(isFoundSingular(matrixOf(2, {{0, 0, 1e-20}, {0, 1, 1e-21}, {1, 1, 1e10}})));
}

TEST(SingularMass, ComesFromAnIdOfZerosAndOnes) {
  for (const Storage storage : {Storage::kHost, Storage::kOpaque}) {
    const TestVector id({1, 0, 1}, storage);
    const TestVector x({2, 3, 4}, storage);
    VectorSpace space(id);
    EXPECT_TRUE(DiagonalMass::hasOnlyZerosAndOnes(space, id));
    for (const double entry : {0.5, -1.0, 2.0, std::nan("")}) {
      EXPECT_FALSE(DiagonalMass::hasOnlyZerosAndOnes(space, TestVector({1, entry, 0}, storage)));
    }
    WorkCounters counters;
    DiagonalMass mass(space, id, counters);
    const Vector product = space.borrow();
    mass.apply(x, product);
    EXPECT_EQ(valuesOf(product), (Values{2, 0, 4}));
    EXPECT_EQ(mass.assembled() != nullptr, storage == Storage::kHost);
    EXPECT_TRUE(isSingular(space, mass, x));
    DiagonalMass identity(space, TestVector({1, 1, 1}, storage), counters);
    EXPECT_FALSE(isSingular(space, identity, x));
  }
}

TEST(SingularMass, AllowsAccurateSolvesWithOrWithoutEntries) {
  for (const Pencil& pencil : pencils()) {
    for (const bool has_entries : {true, false}) {
      System system(pencil, has_entries);
      const Values expected = system.wave(0.1);
      const TestVector x{Values(system.size())};
      for (const double gamma : {1e-3, 1e-8}) {
        const TestVector b(system.combine(1, expected, -gamma, expected));
        ASSERT_TRUE(system.solver.solveAccurately(gamma, false, b, 1e-6, x));
        EXPECT_LT(distance(valuesOf(x), expected), 1e-5);
      }
    }
  }
}

TEST(SingularMass, LetsShiftInvertFollowTheForcingAndJump) {
  int number = 0;
  for (const Pencil& pencil : pencils()) {
    System system(pencil, true);
    for (const double tolerance : {1e-2, 1e-6, 1e-10}) {
      for (const double step : {1e-4, 0.05, 30.0}) {
        for (const double jump : {0, 1}) {
          EXPECT_LE(system.errorOf(EngineKind::kShiftInvert, step, jump, tolerance), tolerance)
              << "pencil " << number << ", step " << step << ", jump " << jump;
        }
      }
    }
    ++number;
  }
}

TEST(SingularMass, IsTakenByTheAutomaticChoiceWithOrWithoutEntries) {
  for (const Pencil& pencil : pencils()) {
    for (const bool has_entries : {true, false}) {
      EXPECT_LE(System(pencil, has_entries).errorOf(std::nullopt, 0.01, 1, 1e-5), 1e-5);
    }
  }
}

TEST(SingularMass, IsRefusedByNameByTheEngineThatInvertsIt) {
  System system(boundaryRow(1), true);
  const std::string complaint = complaintOf([&] { system.errorOf(EngineKind::kArnoldi, 1, 0, 1); });
  EXPECT_NE(complaint.find("mass matrix, which is singular"), std::string::npos) << complaint;
}

TEST(SingularMass, WithASingularPencilIsRefusedByName) {
  // One equation is missing, or two are the same but for rounding.
  for (const Entries& l :
       {Entries{{0, 0, -1}, {1, 1, 1}},
        Entries{{0, 0, -1}, {1, 1, 0.1}, {1, 2, 0.3}, {2, 1, 0.7}, {2, 2, 2.1}}}) {
    System system({matrixOf(3, {{0, 0, 1}}), matrixOf(3, l), Values(3)}, true);
    EXPECT_EQ(complaintOf([&] { system.errorOf(EngineKind::kShiftInvert, 1, 0, 1e-6); }),
              kSingularPencil);
  }
}

}  // namespace
}  // namespace exprb::test
