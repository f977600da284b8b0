// What ARKODE promises to a program's vectors, matrices, solvers and functions. The same source
// runs on ARKODE and on exprb. The variable UNKNOWNS sets the size, for comparing time and memory.

#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_erkstep.h>
#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <string>
#include <utility>

#include "contracts/program.hpp"

#ifdef ON_EXPRB
#include <exprb/exprbstep.h>
#endif

namespace exprb::test {
namespace {

constexpr double kRelative = 1e-6;
constexpr double kAbsolute = 1e-8;
constexpr double kAllowed = 2e-5;

std::size_t unknowns(std::size_t usually = 200) {
  const char* given = std::getenv("UNKNOWNS");  // NOLINT(concurrency-mt-unsafe): one thread.
  return given != nullptr ? std::stoul(given) : usually;
}

// On so small a problem exprb may pass the user's solver by, so a second run insists on it.
template <typename Run>
void withAndWithoutInsisting(const Run& run) {
  run([](void*) {});
#ifdef ON_EXPRB
  SCOPED_TRACE("shift-invert");
  if (unknowns(0) == 0) run([](void* mem) { ExpRBStepSetEngine(mem, "shift-invert"); });
#endif
}

// out = (off, diagonal, off) x, between zeros.
void tridiagonal(std::size_t n, double diagonal, double off, const double* x, double* out) {
  for (std::size_t i = 0; i < n; ++i) {
    out[i] = diagonal * x[i] + off * ((i > 0 ? x[i - 1] : 0) + (i + 1 < n ? x[i + 1] : 0));
  }
}

// M u' = kRate (1, -2, 1) u. A sine with ten nodes in each half wave is an eigenvector of any
// symmetric tridiagonal matrix with constant diagonals.
struct Rod {
  static constexpr double kRate = 10;
  static constexpr double kAngle = M_PI / 10;

  Values at(double t, double mass_diagonal = 1, double mass_off = 0) const {
    const double mass = mass_diagonal + 2 * mass_off * std::cos(kAngle);
    Values u(n);
    for (std::size_t i = 0; i < n; ++i) {
      u[i] = std::sin(kAngle * static_cast<double>(i + 1)) *
             std::exp(kRate * (2 * std::cos(kAngle) - 2) * t / mass);
    }
    return u;
  }
  int operator()(double /*t*/, const double* u, double* out) const {
    tridiagonal(n, -2 * kRate, kRate, u, out);
    return 0;
  }
  Triplets jacobian() const { return band(n, 1, -2 * kRate, kRate); }

  std::size_t n = unknowns() / 10 * 10 - 1;
};

std::size_t lengthOf(N_Vector x) { return static_cast<std::size_t>(N_VGetLength(x)); }

using SolveFn = int (*)(SUNLinearSolver, SUNMatrix, N_Vector x, N_Vector b, double);

SUNLinearSolver customSolver(SUNLinearSolver_Type type, void* content, SolveFn solve) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(context());
  solver->content = content;
  solver->ops->solve = solve;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  if (type == SUNLINEARSOLVER_MATRIX_ITERATIVE) {
    solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_ITERATIVE; };
  } else if (type == SUNLINEARSOLVER_MATRIX_EMBEDDED) {
    solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  }
  solver->ops->free = [](SUNLinearSolver self) {
    SUNLinSolFreeEmpty(self);
    return 0;
  };
  return solver;
}

// Vectors of the user's own. Their entries lie in a block of one and a block of the rest.

Values& entriesOf(N_Vector x) { return static_cast<Values*>(x->content)[1]; }
double* firstBlockOf(N_Vector x) { return static_cast<Values*>(x->content)[0].data(); }
double& entry(N_Vector x, std::size_t i) { return i == 0 ? *firstBlockOf(x) : entriesOf(x)[i - 1]; }
std::size_t sizeOf(N_Vector x) { return entriesOf(x).size() + 1; }

template <typename Formula>
void assignEach(N_Vector out, const Formula& formula) {
  for (std::size_t i = 0; i < sizeOf(out); ++i) entry(out, i) = formula(i);
}

template <typename Formula>
double largestOf(N_Vector x, const Formula& formula) {
  double largest = -HUGE_VAL;
  for (std::size_t i = 0; i < sizeOf(x); ++i) largest = std::max(largest, formula(i));
  return largest;
}

// With only the operations that ERKStep asks for.
N_Vector newBlockVector(std::size_t n) {
  N_Vector vector = N_VNewEmpty(context());
  vector->content = new Values[2]{Values(1), Values(n - 1)};
  auto& ops = *vector->ops;
  ops.nvclone = [](N_Vector x) {
    N_Vector clone = newBlockVector(sizeOf(x));
    N_VCopyOps(x, clone);
    return clone;
  };
  ops.nvdestroy = [](N_Vector x) {
    delete[] static_cast<Values*>(x->content);
    N_VFreeEmpty(x);
  };
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    assignEach(z, [&](auto i) { return a * entry(x, i) + b * entry(y, i); });
  };
  ops.nvconst = [](double c, N_Vector z) { assignEach(z, [&](auto) { return c; }); };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    assignEach(z, [&](auto i) { return entry(x, i) / entry(y, i); });
  };
  ops.nvscale = [](double c, N_Vector x, N_Vector z) { N_VLinearSum(c, x, 0, x, z); };
  ops.nvabs = [](N_Vector x, N_Vector z) {
    assignEach(z, [&](auto i) { return std::abs(entry(x, i)); });
  };
  ops.nvinv = [](N_Vector x, N_Vector z) {
    assignEach(z, [&](auto i) { return 1 / entry(x, i); });
  };
  ops.nvaddconst = [](N_Vector x, double c, N_Vector z) {
    assignEach(z, [&](auto i) { return entry(x, i) + c; });
  };
  ops.nvmaxnorm = [](N_Vector x) {
    return largestOf(x, [&](auto i) { return std::abs(entry(x, i)); });
  };
  ops.nvmin = [](N_Vector x) { return -largestOf(x, [&](auto i) { return -entry(x, i); }); };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    double sum = 0;
    for (std::size_t i = 0; i < sizeOf(x); ++i) sum += std::pow(entry(x, i) * entry(w, i), 2);
    return std::sqrt(sum / static_cast<double>(sizeOf(x)));
  };
  return vector;
}

// y_i' = -c_i y_i^2 from 1, with four values of c in turn.
double coefficient(std::size_t i) { return 1 + static_cast<double>(i % 4); }

int decay(double /*t*/, N_Vector y, N_Vector out, void* /*data*/) {
  assignEach(out, [&](auto i) { return -coefficient(i) * entry(y, i) * entry(y, i); });
  return 0;
}

double errorOfDecay(N_Vector y, double t) {
  return largestOf(y, [&](auto i) { return std::abs(entry(y, i) - 1 / (1 + coefficient(i) * t)); });
}

TEST(Vectors, NeedNeitherLengthNorProduct) {
  N_Vector y = newBlockVector(unknowns());
  N_VConst(1, y);
  void* mem = ERKStepCreate(decay, 0, y, context());
  ASSERT_NE(mem, nullptr);
  ERKStepSStolerances(mem, kRelative, kAbsolute);
  double t = 0;
  EXPECT_EQ(ERKStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_LT(errorOfDecay(y, 1), kAllowed);
  ERKStepFree(&mem);
  N_VDestroy(y);
}

// The solver takes a dense matrix as the one block that repeats along the diagonal.
void solveDecayWithBlock(bool exposes_first_block, std::size_t n, sunindextype block) {
  withAndWithoutInsisting([&](const auto& insist) {
    N_Vector y = newBlockVector(n);
    y->ops->nvgetlength = [](N_Vector x) { return static_cast<sunindextype>(sizeOf(x)); };
    if (exposes_first_block) y->ops->nvgetarraypointer = firstBlockOf;
    N_VConst(1, y);
    SUNMatrix matrix = SUNDenseMatrix(block, block, context());
    SUNLinearSolver solver =
        customSolver(SUNLINEARSOLVER_DIRECT, nullptr,
                     [](SUNLinearSolver, SUNMatrix a, N_Vector x, N_Vector b, double) {
                       assignEach(x, [&](auto i) {
                         const auto j = static_cast<sunindextype>(i) % SM_ROWS_D(a);
                         return entry(b, i) / SM_ELEMENT_D(a, j, j);
                       });
                       return 0;
                     });
    void* mem = ARKStepCreate(nullptr, decay, 0, y, context());
    ARKStepSStolerances(mem, kRelative, kAbsolute);
    EXPECT_EQ(ARKStepSetLinearSolver(mem, solver, matrix), ARK_SUCCESS);
    ARKStepSetJacFn(mem, [](double, N_Vector state, N_Vector, SUNMatrix j, void*, N_Vector,
                            N_Vector, N_Vector) {
      for (std::size_t i = 0; i < static_cast<std::size_t>(SM_ROWS_D(j)); ++i) {
        SM_COLS_D(j)[i][i] = -2 * coefficient(i) * entry(state, i);
      }
      return 0;
    });
    insist(mem);
    double t = 0;
    EXPECT_EQ(ARKStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
    EXPECT_LT(errorOfDecay(y, 1), kAllowed);
    ARKStepFree(&mem);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    N_VDestroy(y);
  });
}

TEST(Vectors, MayExposeOnlyPartOfTheirEntries) { solveDecayWithBlock(true, 40, 40); }
TEST(Vectors, MayHaveNoArray) { solveDecayWithBlock(false, 40, 40); }
TEST(Solvers, MayHaveAMatrixOfAnySize) { solveDecayWithBlock(true, unknowns(), 4); }

// One unknown of many moves. The mean would let it err by the square root of their number.
TEST(Vectors, MayHaveAnotherNorm) {
  const std::size_t n = unknowns(40000);
  const TestVector y(Values(n, 1));
  auto& ops = *static_cast<N_Vector>(y)->ops;
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    double largest = 0;
    const double* entries = NV_DATA_S(x);
    for (std::size_t i = 0, end = lengthOf(x); i < end; ++i) {
      const double size = std::abs(entries[i] * NV_DATA_S(w)[i]);
      if (!(size <= largest)) largest = size;
    }
    return largest;
  };
  const ARKRhsFn f = [](double, N_Vector state, N_Vector out, void*) {
    N_VConst(0, out);
    dataOf(out)[0] = -5 * std::pow(dataOf(state)[0], 3);
    return 0;
  };
  void* mem = ARKStepCreate(nullptr, f, 0, y, context());
  Program owner({0}, Rod());
  ARKStepSetLinearSolver(mem, owner.keep(SUNLinSol_PCG(y, SUN_PREC_NONE, 5, context())), nullptr);
  ARKStepSStolerances(mem, 1e-5, 1e-5);
  double t = 0;
  EXPECT_EQ(ARKStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_NEAR(dataOf(y)[0], 1 / std::sqrt(11), 5e-5);
  ARKStepFree(&mem);
}

// Mass matrices: that of linear elements, (1, 4, 1) / 6.

int consistentProduct(N_Vector x, N_Vector out, double /*t*/, void* /*data*/) {
  tridiagonal(lengthOf(x), 4.0 / 6, 1.0 / 6, dataOf(x), dataOf(out));
  return 0;
}

void expectConsistentMass(Program& program, const Rod& rod) {
  program.setTolerances(kRelative, kAbsolute);
  ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
  EXPECT_LT(distance(valuesOf(program.y), rod.at(1, 4.0 / 6, 1.0 / 6)), kAllowed);
}

TEST(Mass, ItsProductOutranksItsMatrix) {
  withAndWithoutInsisting([](const auto& insist) {
    const Rod rod;
    Program program(rod.at(0), rod);
    ARKStepSetLinearSolver(program.mem,
                           program.keep(SUNLinSol_PCG(program.y, SUN_PREC_NONE, 50, context())),
                           program.matrix(rod.jacobian(), Format::kBand));
    ARKStepSetMassLinearSolver(program.mem,
                               program.keep(SUNLinSol_PCG(program.y, SUN_PREC_NONE, 50, context())),
                               program.matrix(band(rod.n, 0), Format::kBand), SUNFALSE);
    ARKStepSetMassFn(program.mem, [](double, SUNMatrix m, void*, N_Vector, N_Vector, N_Vector) {
      SUNMatZero(m);
      return SUNMatScaleAddI(1, m);
    });
    ARKStepSetMassTimes(program.mem, nullptr, consistentProduct, nullptr);
    insist(program.mem);
    expectConsistentMass(program, rod);
  });
}

TEST(Mass, NeedsNoClone) {
  const Rod rod;
  Program program(rod.at(0), rod);
  SUNMatrix mass = SUNMatNewEmpty(context());
  mass->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  mass->ops->matvec = [](SUNMatrix, N_Vector x, N_Vector out) {
    return consistentProduct(x, out, 0, nullptr);
  };
  SUNMatrix factors = program.matrix(band(rod.n, 1, 4.0 / 6, 1.0 / 6), Format::kBand);
  std::pair<SUNLinearSolver, SUNMatrix> own(program.directSolver(factors), factors);
  SUNLinSolSetup(own.first, factors);
  SUNLinearSolver solver = program.keep(
      customSolver(SUNLINEARSOLVER_MATRIX_ITERATIVE, &own,
                   [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
                     const auto& [direct, lu] =
                         *static_cast<std::pair<SUNLinearSolver, SUNMatrix>*>(self->content);
                     return SUNLinSolSolve(direct, lu, x, b, 0);
                   }));
  // ARKODE wants a matrix for both solvers or for neither.
  SUNMatrix shifted = SUNMatNewEmpty(context());
  shifted->ops->getid = mass->ops->getid;
  shifted->ops->destroy = SUNMatFreeEmpty;
  shifted->ops->clone = [](SUNMatrix model) {
    SUNMatrix clone = SUNMatNewEmpty(context());
    SUNMatCopyOps(model, clone);
    return clone;
  };
  program.data = program.matrix(rod.jacobian(), Format::kBand);
  std::pair<SUNLinearSolver, SUNMatrix> newton(
      program.directSolver(static_cast<SUNMatrix>(program.data)),
      static_cast<SUNMatrix>(program.data));
  SUNLinearSolver shifted_solver =
      program.keep(customSolver(SUNLINEARSOLVER_MATRIX_ITERATIVE, &newton, solver->ops->solve));
  shifted_solver->ops->setup = [](SUNLinearSolver self, SUNMatrix) {
    const auto& [direct, lu] = *static_cast<std::pair<SUNLinearSolver, SUNMatrix>*>(self->content);
    return SUNLinSolSetup(direct, lu);
  };
  ASSERT_EQ(ARKStepSetLinearSolver(program.mem, shifted_solver, shifted), ARK_SUCCESS);
  ARKStepSetLinSysFn(program.mem, [](double, N_Vector y, N_Vector, SUNMatrix, SUNMatrix,
                                     sunbooleantype, sunbooleantype* current, double gamma,
                                     void* self, N_Vector, N_Vector, N_Vector) {
    assign(band(lengthOf(y), 1, 4.0 / 6 + 2 * gamma * Rod::kRate, 1.0 / 6 - gamma * Rod::kRate),
           static_cast<SUNMatrix>(Program::from(self).data));
    *current = SUNTRUE;
    return 0;
  });
  ASSERT_EQ(ARKStepSetMassLinearSolver(program.mem, solver, mass, SUNFALSE), ARK_SUCCESS);
  ARKStepSetMassFn(program.mem,
                   [](double, SUNMatrix, void*, N_Vector, N_Vector, N_Vector) { return 0; });
  expectConsistentMass(program, rod);
  ARKStepFree(&program.mem);
  SUNMatFreeEmpty(mass);
  SUNMatFreeEmpty(shifted);
}

// With the row sums D of M, M y' = -D y has the solution exp(-t).
TEST(Mass, MayBeWiderThanTheJacobian) {
  withAndWithoutInsisting([](const auto& insist) {
    const std::size_t n = unknowns();
    Triplets mass = band(n, 30, 1, 0.01);
    Values rows(n);
    mass.addProduct(Values(n, 1).data(), rows.data());
    Program program(Values(n, 1), [&](double, const double* y, double* out) {
      for (std::size_t i = 0; i < n; ++i) out[i] = -rows[i] * y[i];
      return 0;
    });
    program.data = &mass;
    program.attach(band(n, 0), Format::kBand);
    SUNMatrix m = program.matrix(mass, Format::kBand);
    ARKStepSetMassLinearSolver(program.mem, program.directSolver(m), m, SUNFALSE);
    ARKStepSetMassFn(program.mem,
                     [](double, SUNMatrix out, void* self, N_Vector, N_Vector, N_Vector) {
                       assign(*static_cast<Triplets*>(Program::from(self).data), out);
                       return 0;
                     });
    program.setTolerances(kRelative, kAbsolute);
    insist(program.mem);
    ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
    EXPECT_LT(distance(valuesOf(program.y), Values(n, std::exp(-1))), kAllowed);
  });
}

// (1 + t) y' = -y.
TEST(Mass, ItsSolverMayAskForTheTime) {
  const std::size_t n = unknowns();
  Program program(Values(n, 1), [=](double, const double* y, double* out) {
    std::transform(y, y + n, out, std::negate());
    return 0;
  });
  const auto embedded = [&](SolveFn solve) {
    SUNLinearSolver solver = customSolver(SUNLINEARSOLVER_MATRIX_EMBEDDED, program.mem, solve);
    solver->ops->setatimes = [](SUNLinearSolver, void*, SUNATimesFn) { return 0; };
    return program.keep(solver);
  };
  const SolveFn solve_mass = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
    double t = 0;
    const int status = ARKStepGetCurrentTime(self->content, &t);
    N_VScale(1 / (1 + t), b, x);
    return status;
  };
  const SolveFn solve_shifted = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b,
                                   double) {
    double t = 0;
    double gamma = 0;
    ARKStepGetCurrentTime(self->content, &t);
    const int status = ARKStepGetCurrentGamma(self->content, &gamma);
    N_VScale(1 / (1 + t + gamma), b, x);
    return status;
  };
  ARKStepSetLinearSolver(program.mem, embedded(solve_shifted), nullptr);
  ARKStepSetMassLinearSolver(program.mem, embedded(solve_mass), nullptr, SUNTRUE);
  ARKStepSetMassTimes(
      program.mem, nullptr,
      [](N_Vector x, N_Vector out, double t, void*) {
        N_VScale(1 + t, x, out);
        return 0;
      },
      nullptr);
  program.setTolerances(kRelative, kAbsolute);
  for (const double t : {0.7, 3.0}) {
    ARKStepSetStopTime(program.mem, t);
    ASSERT_GE(program.evolve(t), ARK_SUCCESS);
    EXPECT_LT(distance(valuesOf(program.y), Values(n, 1 / (1 + t))), kAllowed);
  }
}

// y' = cos t + 100 (sin^3 t - y^3) has the solution sin t. f saves y^2 for the other functions.
struct Saved {
  explicit Saved(std::size_t n) : squares(n) {}

  static Saved& from(void* self) { return *static_cast<Saved*>(Program::from(self).data); }
  int check(N_Vector y) {
    stale += dataOf(y)[0] * dataOf(y)[0] != squares[0] ? 1 : 0;
    ++checks;
    return 0;
  }

  Values squares;
  long checks = 0;
  long stale = 0;
};

TEST(Functions, SetUpsFollowTheRightHandSide) {
  withAndWithoutInsisting([](const auto& insist) {
    Saved saved(unknowns());
    Program program(saved.squares, [&](double t, const double* y, double* out) {
      const double source = std::cos(t) + 100 * std::pow(std::sin(t), 3);
      for (std::size_t i = 0; i < saved.squares.size(); ++i) {
        saved.squares[i] = y[i] * y[i];
        out[i] = source - 100 * saved.squares[i] * y[i];
      }
      return 0;
    });
    program.data = &saved;
    program.attachGmres(SUN_PREC_RIGHT);
    ARKStepSetJacTimes(
        program.mem,
        [](double, N_Vector y, N_Vector, void* self) { return Saved::from(self).check(y); },
        [](N_Vector v, N_Vector out, double, N_Vector y, N_Vector, void* self, N_Vector) {
          const Values& squares = Saved::from(self).squares;
          std::transform(squares.begin(), squares.end(), dataOf(v), dataOf(out),
                         [](double square, double x) { return -300 * square * x; });
          return Saved::from(self).check(y);
        });
    ARKStepSetPreconditioner(
        program.mem,
        [](double, N_Vector y, N_Vector, sunbooleantype, sunbooleantype* current, double,
           void* self) {
          *current = SUNTRUE;
          return Saved::from(self).check(y);
        },
        [](double, N_Vector, N_Vector, N_Vector r, N_Vector z, double, double, int, void*) {
          N_VScale(1, r, z);
          return 0;
        });
    program.setTolerances(kRelative, kAbsolute);
    insist(program.mem);
    ASSERT_EQ(program.evolve(2), ARK_SUCCESS);
    EXPECT_NEAR(dataOf(program.y)[0], std::sin(2), kAllowed);
    EXPECT_GT(saved.checks, 0);
    EXPECT_EQ(saved.stale, 0);
  });
}

// u' = u_xx + the source that gives sin(pi x) (2 + sin 3 t), on n inner nodes of the unit interval.
// Its stiffness grows with the square of n.
class FineRod {
 public:
  explicit FineRod(std::size_t n = unknowns(2000)) : shape_(n) {
    const double spacing = 1 / static_cast<double>(size() + 1);
    rate_ = 1 / (spacing * spacing);
    decay_ = 4 * rate_ * std::pow(std::sin(M_PI * spacing / 2), 2);
    for (std::size_t i = 0; i < size(); ++i) {
      shape_[i] = std::sin(M_PI * spacing * static_cast<double>(i + 1));
    }
  }

  static const FineRod& from(void* self) {
    return *static_cast<FineRod*>(Program::from(self).data);
  }
  std::size_t size() const { return shape_.size(); }
  double rate() const { return rate_; }

  Values at(double t) const {
    Values u = shape_;
    const double amplitude = 2 + std::sin(3 * t);
    for (double& value : u) value *= amplitude;
    return u;
  }
  int operator()(double t, const double* u, double* out) const {
    tridiagonal(size(), -2 * rate_, rate_, u, out);
    const double source = 3 * std::cos(3 * t) + decay_ * (2 + std::sin(3 * t));
    for (std::size_t i = 0; i < size(); ++i) out[i] += source * shape_[i];
    return 0;
  }

  // (I - gamma J) z = r, by elimination.
  int solve(double gamma, const double* r, double* z) const {
    const double off = -gamma * rate_;
    Values ratios(size());
    for (std::size_t i = 0; i < size(); ++i) {
      const double pivot = 1 - 2 * off - (i > 0 ? off * ratios[i - 1] : 0);
      ratios[i] = off / pivot;
      z[i] = (r[i] - (i > 0 ? off * z[i - 1] : 0)) / pivot;
    }
    for (std::size_t i = size() - 1; i-- > 0;) z[i] -= ratios[i] * z[i + 1];
    return 0;
  }

  void expectSolvedBy(Program& program) {
    program.data = this;
    program.setTolerances(10 * kRelative, 10 * kAbsolute);
    ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
    EXPECT_LT(distance(valuesOf(program.y), at(1)), 10 * kAllowed);
    EXPECT_LT(program.calls, 3000);
  }

 private:
  Values shape_;
  double rate_ = 0;
  double decay_ = 0;  // Of the shape.
};

// Returns the calls of f.
long precondition(int side, bool with_band, bool with_product, FineRod rod = FineRod()) {
  Program program(rod.at(0), std::cref(rod));
  program.attachGmres(side);
  if (with_band) {
    ARKBandPrecInit(program.mem, static_cast<sunindextype>(rod.size()), 1, 1);
  } else {
    ARKStepSetPreconditioner(
        program.mem, nullptr,
        [](double, N_Vector, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
           void* self) { return FineRod::from(self).solve(gamma, dataOf(r), dataOf(z)); });
  }
  const ARKLsJacTimesVecFn product = [](N_Vector v, N_Vector out, double, N_Vector, N_Vector,
                                        void* self, N_Vector) {
    const double rate = FineRod::from(self).rate();
    tridiagonal(lengthOf(v), -2 * rate, rate, dataOf(v), dataOf(out));
    return 0;
  };
  if (with_product) ARKStepSetJacTimes(program.mem, nullptr, product);
  rod.expectSolvedBy(program);
  return program.calls;
}

TEST(Preconditioners, ExactOnTheLeft) { precondition(SUN_PREC_LEFT, false, false); }
TEST(Preconditioners, ExactOnTheRight) { precondition(SUN_PREC_RIGHT, false, false); }
TEST(Preconditioners, ExactOnTheLeftWithProducts) { precondition(SUN_PREC_LEFT, false, true); }
TEST(Preconditioners, BandOnTheLeft) { precondition(SUN_PREC_LEFT, true, false); }

// The function writes the values only, so it relies on the pattern that the matrix came with.
TEST(Solvers, ALinearSystemKeepsItsPattern) {
  FineRod rod;
  Program program(rod.at(0), std::cref(rod));
  program.attach(band(rod.size(), 1), Format::kCsc);
  ARKStepSetLinSysFn(program.mem, [](double, N_Vector, N_Vector, SUNMatrix a, SUNMatrix,
                                     sunbooleantype, sunbooleantype* current, double gamma,
                                     void* self, N_Vector, N_Vector, N_Vector) {
    const double off = -gamma * FineRod::from(self).rate();
    for (sunindextype j = 0; j < SM_COLUMNS_S(a); ++j) {
      for (sunindextype at = SM_INDEXPTRS_S(a)[j]; at < SM_INDEXPTRS_S(a)[j + 1]; ++at) {
        SM_DATA_S(a)[at] = SM_INDEXVALS_S(a)[at] == j ? 1 - 2 * off : off;
      }
    }
    *current = SUNTRUE;
    return SM_INDEXPTRS_S(a)[1] == 2 ? 0 : -1;
  });
  rod.expectSolvedBy(program);
}

// Upwind advection of a square wave on a ring, at the greatest Courant number of Heun's method.
TEST(Tables, ANamedSspOneKeepsBounds) {
  const std::size_t n = unknowns();
  Values wave(n, 0);
  std::fill_n(wave.begin(), n / 4, 1);
  const TestVector y(wave);
  const ARKRhsFn advect = [](double, N_Vector state, N_Vector out, void*) {
    const double* u = dataOf(state);
    const std::size_t cells = lengthOf(state);
    for (std::size_t i = 0; i < cells; ++i) dataOf(out)[i] = u[i > 0 ? i - 1 : cells - 1] - u[i];
    return 0;
  };
  void* mem = ARKStepCreate(advect, nullptr, 0, y, context());
  ARKStepSetTableNum(mem, ARKODE_DIRK_NONE, ARKODE_HEUN_EULER_2_1_2);
  ARKStepSetFixedStep(mem, 1);
  double t = 0;
  EXPECT_EQ(ARKStepEvolve(mem, 100, y, &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_GT(N_VMin(y), -1e-15);
  EXPECT_LT(N_VMaxNorm(y), 1 + 1e-15);
  EXPECT_NEAR(N_VL1Norm(y), static_cast<double>(n) / 4, 1);
  ARKStepFree(&mem);
}

TEST(Solvers, ANewOneForgetsTheOldFunctions) {
  const Rod rod{99};
  Program program(rod.at(0), rod);
  long calls = 0;
  program.setTolerances(kRelative, kAbsolute);
  program.attach(rod.jacobian(), Format::kDense, [&](const double*) {
    ++calls;
    return rod.jacobian();
  });
  ASSERT_EQ(program.evolve(0.5), ARK_SUCCESS);
  EXPECT_GT(std::exchange(calls, 0), 0);
  ARKStepReInit(program.mem, nullptr, Program::implicitFunction(), 0.5, program.y);
  program.attach(rod.jacobian(), Format::kBand);
  ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
  EXPECT_LT(distance(valuesOf(program.y), rod.at(1)), kAllowed);
  EXPECT_EQ(calls, 0);
}

// The last unknown integrates the mean square of the rod. The explicit part damps the rod.
TEST(Solvers, OneDenseRowCostsLittle) {
  for (const bool rough : {false, true}) {
    const Rod rod{unknowns(2000) / 10 * 10 - 1};
    const std::size_t n = rod.n;
    const double weight = 1 / static_cast<double>(n + 1);
    const auto damping = [=](double, const double* u, double* out) {
      std::transform(u, u + n, out, std::negate());
      out[n] = 0;
      return 0;
    };
    const auto rest = [&](double t, const double* u, double* out) {
      rod(t, u, out);
      out[n] = weight * std::inner_product(u, u + n, u, 0.0);
      for (std::size_t i = 0; rough && i < n; ++i) out[i] -= u[i];
      return 0;
    };
    const auto jacobian = [&](const double* u) {
      Triplets matrix = rod.jacobian();
      matrix.rows = matrix.columns = n + 1;
      for (std::size_t j = 0; j <= n; ++j)
        matrix.entries.push_back({n, j, j < n ? 2 * weight * u[j] : 0});
      return matrix;
    };
    Values u = rod.at(0);
    u.push_back(0);
    Program program(u, rest, rough ? nullptr : Program::Rhs(damping));
    program.attach(jacobian(u.data()), Format::kCsc, jacobian);
    program.setTolerances(kRelative, kAbsolute);
    ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
    const double factor = rod.at(1)[4] * std::exp(-1);
    EXPECT_NEAR(dataOf(program.y)[4], factor, kAllowed);
    EXPECT_NEAR(dataOf(program.y)[n], (factor * factor - 1) / (4 * std::log(factor)),
                10 * kAllowed);
#ifdef ON_EXPRB  // ARKODE's count depends on its version.
    EXPECT_LT(program.calls, 1900);
#endif
  }
}

// Five points on a square, in a band as wide as its side.
TEST(Solvers, DifferencesInAWideBand) {
  const auto side =
      static_cast<std::size_t>(std::sqrt(std::min<std::size_t>(unknowns(900), 22500))) / 10 * 10 -
      1;
  const Rod rod{side};
  const auto product = [&](const Values& line) {
    Values u;
    for (const double a : line) {
      for (const double b : line) u.push_back(a * b);
    }
    return u;
  };
  const std::size_t n = side * side;
  Program program(product(rod.at(0)), [&](double t, const double* u, double* out) {
    for (std::size_t i = 0; i < n; i += side) rod(t, u + i, out + i);
    for (std::size_t i = 0; i < n; ++i) {
      out[i] += Rod::kRate *
                ((i >= side ? u[i - side] : 0) - 2 * u[i] + (i + side < n ? u[i + side] : 0));
    }
    return 0;
  });
  program.attach({n, n, {{0, side, 1}, {side, 0, 1}}}, Format::kBand);
  program.setTolerances(kRelative, kAbsolute);
  ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
  EXPECT_LT(distance(valuesOf(program.y), product(rod.at(1))), kAllowed);
  EXPECT_LT(program.calls, 600 + 4 * static_cast<long>(side));
}

TEST(Solvers, DifferencesInADenseMatrix) {
  const Rod rod{std::min<std::size_t>(unknowns(), 4000) / 10 * 10 - 1};
  Program program(rod.at(0), rod);
  program.attach(rod.jacobian(), Format::kDense);
  program.setTolerances(kRelative, kAbsolute);
  ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
  EXPECT_LT(distance(valuesOf(program.y), rod.at(1)), kAllowed);
  EXPECT_LT(program.calls, 400 + 3 * static_cast<long>(rod.n));
}

#ifdef ON_EXPRB

// What exprb's own manual promises beyond ARKODE's.

// With the usual increment, the rounding of f swamps J v for a smooth v, and 2800 calls are needed.
TEST(Preconditioners, DifferencesCostLittleOnAVeryFineMesh) {
  EXPECT_LT(precondition(SUN_PREC_LEFT, false, false, FineRod(30000)), 1400);
}

TEST(Mass, RepeatedIndicesAddUp) {
  const Rod rod;
  Program program(rod.at(0), rod);
  SUNMatrix m = program.matrix(band(rod.n, 2), Format::kCsr);
  ARKStepSetMassLinearSolver(program.mem, program.directSolver(m), m, SUNFALSE);
  // Element by element, so each diagonal entry comes in two halves.
  ARKStepSetMassFn(program.mem, [](double, SUNMatrix out, void*, N_Vector, N_Vector, N_Vector) {
    sunindextype count = 0;
    for (sunindextype i = 0; i < SM_ROWS_S(out); ++i) {
      for (const sunindextype j : {i, i - 1, i + 1, i}) {
        if (j < 0 || j == SM_ROWS_S(out)) continue;
        SM_INDEXVALS_S(out)[count] = j;
        SM_DATA_S(out)[count++] = j == i ? 2.0 / 6 : 1.0 / 6;
      }
      SM_INDEXPTRS_S(out)[i + 1] = count;
    }
    return 0;
  });
  expectConsistentMass(program, rod);
}

// M lacks a diagonal entry, or has two equal rows.
void expectSingularMassIsTaken(std::size_t n, Format format, bool has_zero_row, bool has_matrix) {
  SCOPED_TRACE(testing::Message() << n << " unknowns, zero row " << has_zero_row << ", matrix "
                                  << has_matrix);
  static Triplets singular;
  singular = band(n, 0);
  for (auto& entry : singular.entries) entry.value = has_zero_row && entry.row == 4 ? 0 : 1;
  if (!has_zero_row) singular.entries.insert(singular.entries.end(), {{4, 5, 1}, {5, 4, 1}});
  const Rod rod{n};
  Program program(rod.at(0), rod);
  if (has_matrix) {
    program.attach(rod.jacobian(), format, [&](const double*) { return rod.jacobian(); });
  }
  SUNMatrix m = program.matrix(singular, format);
  ARKStepSetMassLinearSolver(program.mem, program.directSolver(m), m, SUNFALSE);
  ARKStepSetMassFn(program.mem, [](double, SUNMatrix out, void*, N_Vector, N_Vector, N_Vector) {
    assign(singular, out);
    return 0;
  });
  program.setTolerances(1e-8, 1e-8);
  ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
  Values f(n);
  rod(1, dataOf(program.y), f.data());
  // A tolerance in y changes f by up to this much.
  const double allowed = 4e-8 * Rod::kRate;
  EXPECT_NEAR(f[4], has_zero_row ? 0 : f[5], allowed);
}

TEST(Mass, ASingularOneGivesAnAlgebraicEquation) {
  for (const Format format : {Format::kDense, Format::kBand, Format::kCsc}) {
    for (const std::size_t n : {9U, 99U}) {
      for (const bool has_zero_row : {true, false}) {
        for (const bool has_matrix : {false, true}) {
          expectSingularMassIsTaken(n, format, has_zero_row, has_matrix);
        }
      }
    }
  }
}

TEST(Messages, AreNoFormats) {
  const Program program({1}, Rod{1});
  EXPECT_EQ(ExpRBStepSetTableName(program.mem, "%s%s%s%s%n"), ARK_ILL_INPUT);
  const std::string message = ExpRBStepGetLastErrorMessage(program.mem);
  EXPECT_NE(message.find("%s%s%s%s%n"), std::string::npos) << message;
}

#endif

}  // namespace
}  // namespace exprb::test
