// Jacobians that are hard to take by differences, singular at one state, or wrong. CVODE gives the
// references. Work is held against the same run with the exact Jacobian.

#include <cvode/cvode.h>
#include <exprb/exprbstep.h>
#include <gtest/gtest.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "contracts/program.hpp"
#include "support/draws.hpp"

namespace exprb::test {
namespace {

// The default method iterates, and a named table depends on its Jacobian for its order.
constexpr const char* kTables[] = {"exprb6", "exprb43"};

struct Ode {
  Values initial;
  double end;
  Program::Rhs rhs;
  Program::Jacobian jacobian;
};

Values referenceFor(const Ode& ode, double absolute = 1e-13) {
  Program owner(ode.initial, ode.rhs);
  SUNMatrix matrix = owner.matrix(band(ode.initial.size(), 0), Format::kDense);
  void* mem = CVodeCreate(CV_BDF, context());
  CVodeInit(mem, Program::implicitFunction(), 0, owner.y);
  CVodeSetUserData(mem, &owner);
  CVodeSStolerances(mem, 1e-12, absolute);
  CVodeSetLinearSolver(mem, owner.directSolver(matrix), matrix);
  CVodeSetMaxNumSteps(mem, 1000000);
  EXPECT_EQ(CVode(mem, ode.end, owner.y, &owner.t, CV_NORMAL), CV_SUCCESS);
  CVodeFree(&mem);
  return valuesOf(owner.y);
}

enum class Derivative { kFunction, kColumns, kProducts };

struct Setup {
  Derivative derivative;
  double relative;
  double absolute;
  const char* table = kTables[0];
};

struct Work {
  long steps;
  long calls;
  long jacobians;
};

// Expects the reference to 20 tolerances. Products by differences need a vector without an array.
Work solve(const Ode& ode, const Values& reference, const Setup& setup) {
  const bool products = setup.derivative == Derivative::kProducts;
  Program program(ode.initial, ode.rhs, nullptr, products ? Storage::kOpaque : Storage::kHost);
  program.setTolerances(setup.relative, setup.absolute);
  ExpRBStepSetTableName(program.mem, setup.table);
  if (products) {
    program.attachGmres();
  } else {
    program.attach(band(ode.initial.size(), 0), Format::kDense,
                   setup.derivative == Derivative::kFunction ? ode.jacobian : nullptr);
  }
  EXPECT_EQ(program.evolve(ode.end), ARK_SUCCESS) << ExpRBStepGetLastErrorMessage(program.mem);
  const double size = distance(reference, Values(reference.size()));
  EXPECT_LT(distance(valuesOf(program.y), reference),
            20 * (setup.absolute + setup.relative * size));
  return {program.count(ARKStepGetNumSteps), program.calls, program.count(ARKStepGetNumJacEvals)};
}

// Differences may take at most twice the calls of exact Jacobians that each cost a call a column.
void expectCostOfFullColumns(const Ode& ode, const Values& reference, Setup setup) {
  const Work differenced = solve(ode, reference, setup);
  setup.derivative = Derivative::kFunction;
  const Work exact = solve(ode, reference, setup);
  const auto columns = static_cast<long>(ode.initial.size());
  EXPECT_LT(differenced.calls, 2 * (exact.calls + columns * exact.jacobians));
}

// y' = A y from (1, 0, ...). Each entry of the list is a rate at which its column becomes its row.
Ode decay(std::size_t size, const std::vector<Triplets::Entry>& rates, double end) {
  Triplets a{size, size, rates};
  for (const Triplets::Entry& rate : rates) {
    a.entries.push_back({rate.column, rate.column, -rate.value});
  }
  Values initial(size);
  initial[0] = 1;
  const auto rhs = [a](double, const double* y, double* out) {
    std::fill_n(out, a.rows, 0.0);
    a.addProduct(y, out);
    return 0;
  };
  return {initial, end, rhs, [a](const double*) { return a; }};
}

// Rounding hides the entries of a nuclide for as long as there is next to none of it.
TEST(LearntPattern, SuitsTheUraniumSeries) {
  constexpr double kDay = 86400;
  constexpr double kYear = 365.25 * kDay;
  const Values half_lives = {4.468e9 * kYear,
                             24.1 * kDay,
                             70.2,
                             2.455e5 * kYear,
                             7.54e4 * kYear,
                             1600 * kYear,
                             3.82 * kDay,
                             186,
                             1608,
                             1194,
                             1.64e-4,
                             22.3 * kYear,
                             5.01 * kDay,
                             138.4 * kDay};
  std::vector<Triplets::Entry> rates;
  for (std::size_t i = 0; i < half_lives.size(); ++i) {
    rates.push_back({i + 1, i, M_LN2 / half_lives[i]});
  }
  const Ode ode = decay(half_lives.size() + 1, rates, 1e17);
  const Values reference = referenceFor(ode, 1e-30);
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    SCOPED_TRACE(tolerance);
    expectCostOfFullColumns(ode, reference, {Derivative::kColumns, tolerance, 1e-30});
  }
}

TEST(LearntPattern, SuitsChainsThatBranch) {
  for (std::uint32_t seed = 0; seed < 4; ++seed) {
    Draws draws(seed);
    const std::size_t size = draws.whole(9, 30);
    std::vector<Triplets::Entry> rates;
    for (std::size_t i = 0; i + 1 < size; ++i) {
      const double rate = draws.powerOfTen(-8, 4);
      rates.push_back({i + 1, i, rate});
      const std::size_t other = std::min(size - 1, i + draws.whole(2, 4));
      if (draws.coin()) rates.push_back({other, i, rate * draws.powerOfTen(-5, 0)});
    }
    const Ode ode = decay(size, rates, 1e7);
    const Values reference = referenceFor(ode, 1e-20);
    for (const char* table : kTables) {
      SCOPED_TRACE(testing::Message() << seed << ", " << table);
      expectCostOfFullColumns(ode, reference, {Derivative::kColumns, 1e-9, 1e-18, table});
    }
  }
}

// A rectifier, whose current grows by e in 0.026 of the volts that it gets.
Ode rectifier(double volts) {
  const auto current = [](const double* y) { return 1e-9 * std::exp((y[0] - y[1]) / 0.026); };
  const auto rhs = [=](double t, const double* y, double* out) {
    out[0] = 1e4 * (volts * std::sin(2 * M_PI * t) - y[0]) - 100 * current(y);
    out[1] = 100 * (current(y) - y[1]);
    return 0;
  };
  const auto jacobian = [=](const double* y) {
    const double g = 100 * current(y) / 0.026;
    return Triplets{2, 2, {{0, 0, -1e4 - g}, {0, 1, g}, {1, 0, g}, {1, 1, -100 - g}}};
  };
  return {{0, 0}, 1.3, rhs, jacobian};
}

TEST(Increments, SuitASteepExponential) {
  for (const double volts : {10.0, 100.0}) {
    const Ode ode = rectifier(volts);
    const Values reference = referenceFor(ode);
    for (const char* table : kTables) {
      const long exact = solve(ode, reference, {Derivative::kFunction, 1e-9, 1e-9, table}).steps;
      for (const Derivative derivative : {Derivative::kColumns, Derivative::kProducts}) {
        SCOPED_TRACE(testing::Message() << volts << ", " << table << ", " << int(derivative));
        EXPECT_LT(solve(ode, reference, {derivative, 1e-9, 1e-9, table}).steps, 2 * exact);
      }
    }
  }
}

// A regulator holds y on a ramp, which from afar looks like one stair of a noisy function.
TEST(Increments, SuitASteepRamp) {
  for (const double width : {1e-5, 1e-6, 1e-7}) {
    const auto rhs = [=](double t, const double* y, double* out) {
      out[0] = 100 * (1 - y[0]) + std::sin(t) / 2 - std::tanh((y[0] - 1) / width);
      return 0;
    };
    const auto jacobian = [=](const double* y) {
      return band(1, 0, -100 - 1 / (width * std::pow(std::cosh((y[0] - 1) / width), 2)));
    };
    SCOPED_TRACE(width);
    const Ode ode{{1}, 10, rhs, jacobian};
    const Values reference = {1 + width * std::atanh(std::sin(10) / 2)};
    expectCostOfFullColumns(ode, reference, {Derivative::kColumns, 1e-7, 1e-9});
  }
}

// Two unknowns rest on a kink of f, where no increment passes a test of the differences.
TEST(Increments, AreSoughtRarelyOnAKink) {
  constexpr std::size_t kSize = 10;
  const auto rhs = [](double t, const double* y, double* out) {
    out[0] = out[1] = -100 * std::abs(y[0] - y[1]);
    for (std::size_t i = 2; i < kSize; ++i) out[i] = std::cos(t) + std::sin(t) - y[i];
    return 0;
  };
  Values exact(kSize, std::sin(30));
  exact[0] = exact[1] = 0;
  const Work work = solve({Values(kSize), 30, rhs, nullptr}, exact,
                          {Derivative::kColumns, 1e-8, 1e-8, "exprb43"});
  // A step takes about 10 calls, and a search for better increments 30 more.
  EXPECT_LT(work.calls, 30 * work.steps);
}

// Late in Robertson's kinetics, the second species is far below its absolute tolerance.
TEST(Increments, SuitASpeciesBelowItsTolerance) {
  const auto rhs = [](double, const double* y, double* out) {
    out[0] = 1e4 * y[1] * y[2] - 0.04 * y[0];
    out[2] = 3e7 * y[1] * y[1];
    out[1] = -out[0] - out[2];
    return 0;
  };
  const auto jacobian = [](const double* y) {
    Triplets j{3, 3, {{0, 0, -0.04}, {0, 1, 1e4 * y[2]}, {0, 2, 1e4 * y[1]}, {2, 1, 6e7 * y[1]}}};
    for (std::size_t at = 0; at < 4; ++at) {
      j.entries.push_back({1, j.entries[at].column, -j.entries[at].value});
    }
    return j;
  };
  const Ode ode{{1, 0, 0}, 1e10, rhs, jacobian};
  expectCostOfFullColumns(ode, referenceFor(ode, 1e-18), {Derivative::kColumns, 1e-9, 1e-9});
}

// A rod at zero, whose end is held at 1. Only f tells the scale of the solution.
TEST(Increments, SuitAFixedStepFromZero) {
  constexpr std::size_t kCells = 10;
  const auto rhs = [](double, const double* u, double* out) {
    for (std::size_t i = 0; i < kCells; ++i) {
      out[i] = 1e3 * ((i > 0 ? u[i - 1] : 1) - 2 * u[i] + u[i + 1 < kCells ? i + 1 : i]);
    }
    return 0;
  };
  const Ode ode{Values(kCells), 0.05, rhs, nullptr};
  for (const Storage storage : {Storage::kHost, Storage::kOpaque}) {
    Program program(ode.initial, rhs, nullptr, storage);
    program.setTolerances(1e-5, 1e-8);
    ExpRBStepSetTableName(program.mem, "euler");  // Exact for this f, if its Jacobian is.
    ARKStepSetFixedStep(program.mem, ode.end);
    ASSERT_EQ(program.evolve(ode.end), ARK_SUCCESS);
    EXPECT_LT(distance(valuesOf(program.y), referenceFor(ode)), 1e-5);
  }
}

// Exchange at the rate 1e9 hides a leak at the rate 1 in the rounding of f's terms.
TEST(Increments, OutweighTheRoundingOfAStiffFunction) {
  const Ode ode =
      decay(4, {{1, 0, 1.1e9}, {0, 1, 0.9e9}, {2, 1, 0.7e9}, {1, 2, 1.3e9}, {3, 0, 1}}, 5);
  const Values reference = referenceFor(
      decay(4, {{1, 0, 1.1e6}, {0, 1, 0.9e6}, {2, 1, 0.7e6}, {1, 2, 1.3e6}, {3, 0, 1}}, 5));
  for (const char* table : kTables) {
    SCOPED_TRACE(table);
    expectCostOfFullColumns(ode, reference, {Derivative::kColumns, 1e-4, 1e-6, table});
  }
}

// Each unknown must stay between its own bounds, and starts on one of them.
TEST(Increments, StayInsideABox) {
  using Box = std::pair<Values, Values>;
  for (const auto& [low, high] :
       {Box{{0, 0, 0}, {1, 1, 100}}, Box{{273, 273, 273}, {373, 373, 373}}}) {
    const auto rhs = [&low = low, &high = high](double, const double* y, double* out) {
      for (std::size_t i = 0; i < 3; ++i) {
        if (y[i] < low[i] || y[i] > high[i]) return 1;
        out[i] = (low[i] + high[i]) / 2 - y[i];
      }
      return 0;
    };
    Values exact(3);
    const Values initial = {low[0], high[1], high[2]};
    for (std::size_t i = 0; i < 3; ++i) {
      const double middle = (low[i] + high[i]) / 2;
      exact[i] = middle + (initial[i] - middle) * std::exp(-1);
    }
    solve({initial, 1, rhs, nullptr}, exact, {Derivative::kProducts, 1e-6, 1e-9});
  }
}

// Over a short increment this f is constant, so that its Jacobian seems wrong.
TEST(ExactJacobian, IsKeptForAFunctionWithStairs) {
  Program program({1}, [](double t, const double* y, double* out) {
    out[0] = 100 * (2 + std::sin(t) - std::round(1e5 * y[0]) / 1e5);
    return 0;
  });
  long calls = 0;
  program.setTolerances(1e-3, 1e-6);
  program.attach(band(1, 0), Format::kDense,
                 [&](const double*) { return ++calls, band(1, 0, -100); });
  ASSERT_EQ(program.evolve(10), ARK_SUCCESS);
  EXPECT_NEAR(dataOf(program.y)[0], 2 + std::sin(10) - std::cos(10) / 100, 5e-3);
  EXPECT_EQ(calls, program.count(ARKStepGetNumJacEvals));
}

// h_t = -(h^3 h_xxx)_x between walls.
Ode thinFilm(std::size_t cells) {
  const double dx = 40 / static_cast<double>(cells);
  Values initial(cells);
  for (std::size_t i = 0; i < cells; ++i) {
    const double x = M_PI * (static_cast<double>(i) + 0.5) / static_cast<double>(cells);
    initial[i] = 1 + 0.6 * std::cos(2 * x) + 0.2 * std::cos(5 * x);
  }
  const auto rhs = [=](double, const double* h, double* out) {
    const auto curvature = [&](std::size_t i) {
      return (h[i > 0 ? i - 1 : i] - 2 * h[i] + h[i + 1 < cells ? i + 1 : i]) / (dx * dx);
    };
    std::fill_n(out, cells, 0.0);
    for (std::size_t i = 0; i + 1 < cells; ++i) {
      const double mean = (h[i] + h[i + 1]) / 2;
      const double flux = mean * mean * mean * (curvature(i + 1) - curvature(i)) / dx;
      out[i] -= flux / dx;
      out[i + 1] += flux / dx;
    }
    return 0;
  };
  return {initial, 300, rhs, nullptr};
}

// With this preconditioner CVODE takes 750 calls, and without it more than 60,000.
TEST(Increments, SuitAnOperatorOfFourthOrder) {
  constexpr std::size_t kCells = 200;
  const Ode ode = thinFilm(kCells);
  const Values reference = referenceFor(ode);
  for (const int side : {SUN_PREC_NONE, SUN_PREC_LEFT}) {
    Program program(ode.initial, ode.rhs);
    program.setTolerances(1e-9, 1e-12);
    program.attachGmres(side);
    if (side != SUN_PREC_NONE) ExpRBStepBandPrecInit(program.mem, kCells, 2, 2);
    ASSERT_EQ(program.evolve(ode.end), ARK_SUCCESS);
    EXPECT_LT(distance(valuesOf(program.y), reference), 1e-8);
    EXPECT_LT(program.calls, 2000);
  }
}

// Diffusion and growth on a ring whose cells are numbered at random, and which may all feel the
// mean. The solution is the same in any numbering.
Ode shuffledRing(std::size_t cells, double pull_to_mean, bool shuffled) {
  std::vector<std::size_t> place(cells);
  std::iota(place.begin(), place.end(), 0);
  Draws draws(1);
  // Cell 0 keeps its place.
  for (std::size_t i = cells - 1; shuffled && i > 1; --i) {
    std::swap(place[i], place[draws.whole(1, i)]);
  }
  Values initial(cells);
  for (std::size_t i = 0; i < cells / 10; ++i) initial[place[i]] = 1;
  const auto rhs = [=](double, const double* u, double* out) {
    const double mean = std::accumulate(u, u + cells, 0.0) / static_cast<double>(cells);
    for (std::size_t i = 0; i < cells; ++i) {
      const double own = u[place[i]];
      const double sides = u[place[(i + 1) % cells]] + u[place[(i + cells - 1) % cells]];
      out[place[i]] = 1e3 * (sides - 2 * own) + own * (1 - own) + pull_to_mean * (mean - own);
    }
    return 0;
  };
  return {initial, 1, rhs, nullptr};
}

TEST(ProgramWithoutAMatrix, GetsOneIfItsPatternIsSparse) {
  constexpr std::size_t kCells = 1000;
  for (const double pull_to_mean : {0.0, 1.0}) {
    const auto run = [&](bool shuffled, Storage storage) {
      const Ode ode = shuffledRing(kCells, pull_to_mean, shuffled);
      Program program(ode.initial, ode.rhs, nullptr, storage);
      program.setTolerances(1e-6, 1e-8);
      program.attachGmres();
      EXPECT_EQ(program.evolve(ode.end), ARK_SUCCESS);
      return std::pair{dataOf(program.y)[0], program.calls};
    };
    const auto [expected, with_products] = run(false, Storage::kOpaque);
    for (const bool shuffled : {false, true}) {
      const auto [value, calls] = run(shuffled, Storage::kHost);
      EXPECT_NEAR(value, expected, 1e-5);
      EXPECT_LT(calls, pull_to_mean == 0 ? with_products / 2 : 2 * with_products) << shuffled;
    }
  }
}

// A throw from rest against a drag of 0.1 |v| v. The formula for its derivative is 0 / 0 at rest.
void dragOf(const double* v, double* out) {
  const double speed = std::hypot(v[0], v[1]);
  out[0] = 1 - 0.1 * speed * v[0];
  out[1] = -9.81 - 0.1 * speed * v[1];
}

double dragDerivative(const double* v, std::size_t i, std::size_t j) {
  const double speed = std::hypot(v[0], v[1]);
  return -0.1 * ((i == j ? speed : 0) + v[i] * v[j] / speed);
}

constexpr double kFallAfterTwoSeconds = -9.51373;

TEST(SingularJacobian, IsPassedAtOneState) {
  const auto rhs = [](double, const double* v, double* out) { return dragOf(v, out), 0; };
  const auto matrix = [](const double* v) {
    Triplets j = band(2, 1);
    for (Triplets::Entry& entry : j.entries)
      entry.value = dragDerivative(v, entry.row, entry.column);
    return j;
  };
  const ARKLsJacTimesVecFn product = [](N_Vector x, N_Vector out, double, N_Vector v, N_Vector,
                                        void*, N_Vector) {
    for (std::size_t i = 0; i < 2; ++i) {
      dataOf(out)[i] = dragDerivative(dataOf(v), i, 0) * dataOf(x)[0] +
                       dragDerivative(dataOf(v), i, 1) * dataOf(x)[1];
    }
    return 0;
  };
  for (const char* table : kTables) {
    for (const bool with_matrix : {true, false}) {
      SCOPED_TRACE(testing::Message() << table << ", " << with_matrix);
      Program program({0, 0}, rhs);
      program.setTolerances(1e-7, 1e-9);
      ExpRBStepSetTableName(program.mem, table);
      with_matrix ? program.attach(band(2, 1), Format::kDense, matrix) : program.attachGmres();
      if (!with_matrix) ARKStepSetJacTimes(program.mem, nullptr, product);
      ASSERT_EQ(program.evolve(2), ARK_SUCCESS) << ExpRBStepGetLastErrorMessage(program.mem);
      EXPECT_NEAR(dataOf(program.y)[1], kFallAfterTwoSeconds, 1e-5);
    }
  }
}

TEST(SingularJacobian, OfAReactionIsPassedAtOneState) {
  const ExpRBPointwiseFn psi = [](N_Vector v, N_Vector out, void*) {
    return dragOf(dataOf(v), dataOf(out)), 0;
  };
  const ExpRBBlockFn blocks = [](N_Vector v, double* block, void*) {
    for (std::size_t at = 0; at < 4; ++at) block[at] = dragDerivative(dataOf(v), at / 2, at % 2);
    return 0;
  };
  const TestVector v({0, 0});
  void* mem = ExpRBStepCreateIBVP(TestMatrix(band(2, 0, 0), Format::kDense), 0, v, context());
  ExpRBStepSetSystemReaction(mem, 2, psi, blocks);
  ExpRBStepSStolerances(mem, 1e-7, 1e-9);
  double t = 0;
  EXPECT_EQ(ExpRBStepEvolve(mem, 2, v, &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_NEAR(dataOf(v)[1], kFallAfterTwoSeconds, 1e-5);
  ExpRBStepFree(&mem);
}

// y' = cos t + r(t) (sin^3 t - y^3) has the solution sin t. f saves r and y, which J v may read.
TEST(UsersProduct, FollowsACallOfFAtItsPointOnlyIfItReadsWhatFSaved) {
  struct Saved {
    bool reads_rate;
    bool reads_state;
    double rate = 0;
    double state = 0;
  };
  static const auto rate = [](double t) { return 100 * (1 + t); };
  const ARKLsJacTimesVecFn product = [](N_Vector v, N_Vector out, double t, N_Vector y, N_Vector,
                                        void* self, N_Vector) {
    const Saved& saved = *static_cast<Saved*>(Program::from(self).data);
    const double state = saved.reads_state ? saved.state : dataOf(y)[0];
    N_VScale(-3 * (saved.reads_rate ? saved.rate : rate(t)) * state * state, v, out);
    return 0;
  };
  const auto further_calls = [&](Saved saved) {
    Program program({0}, [&](double t, const double* y, double* out) {
      saved.rate = rate(t);
      saved.state = y[0];
      out[0] = std::cos(t) + saved.rate * (std::pow(std::sin(t), 3) - std::pow(y[0], 3));
      return 0;
    });
    program.data = &saved;
    program.setTolerances(1e-8, 1e-8);
    program.attachGmres();
    ARKStepSetJacTimes(program.mem, nullptr, product);
    EXPECT_EQ(program.evolve(2), ARK_SUCCESS);
    EXPECT_NEAR(dataOf(program.y)[0], std::sin(2), 1e-7);
    return program.count(ARKStepGetNumLinRhsEvals);
  };
  const long independent = further_calls({false, false});
  EXPECT_LT(3 * independent, further_calls({true, false}));
  EXPECT_LT(3 * independent, further_calls({false, true}));
}

// A stiff unknown follows a slow one. The Jacobian's slow entry is wrong by a factor, from the
// start or once that unknown has fallen to some level. One that is far too stiff would freeze it.
TEST(WrongJacobian, NeverGivesAWrongAnswer) {
  for (const double forcing : {0.0, 1.0}) {
    const auto rhs = [=](double t, const double* y, double* out) {
      out[0] = 1e5 * (y[1] + forcing * std::sin(5 * t) - y[0]);
      out[1] = -y[1] * y[1] + 0.1 * y[0];
      return 0;
    };
    Ode ode{{2, 2}, 4, rhs, nullptr};
    const Values reference = referenceFor(ode);
    for (const double factor : {-30.0, 0.0, 0.9, 3.0, 30.0, 1e3, 1e6, 1e12}) {
      for (const double level : {3.0, 1.0, 0.5, 0.31}) {
        ode.jacobian = [=](const double* y) {
          const double slow = -2 * y[1] * (y[1] < level ? factor : 1);
          return Triplets{2, 2, {{0, 0, -1e5}, {0, 1, 1e5}, {1, 0, 0.1}, {1, 1, slow}}};
        };
        for (const char* table : {"exprb6", "exprb43", "exprb32"}) {
          for (const double tolerance : {1e-3, 1e-6}) {
            SCOPED_TRACE(testing::Message() << forcing << ", " << factor << " below " << level
                                            << ", " << table << ", " << tolerance);
            solve(ode, reference, {Derivative::kFunction, tolerance, tolerance / 100, table});
          }
        }
      }
    }
  }
}

}  // namespace
}  // namespace exprb::test
