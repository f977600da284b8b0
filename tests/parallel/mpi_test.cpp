// Runs on four ranks, of which each test uses some or all.

#include <gtest/gtest.h>
#include <mpi.h>
#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "parallel/spread_rod.hpp"

namespace {
long reductions = 0;
}

// MPI's profiling interface lets a program stand between the vectors and MPI.
extern "C" int MPI_Allreduce(const void* in, void* out, int count,  // NOLINT(readability-*)
                             MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  ++reductions;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

namespace exprb::test {
namespace {

enum class Kind { kParallel, kPlusX, kManyVector };

// The ranks form groups of shares.size(), each with a vector of its own that is cut into shares.
class Distributed {
 public:
  explicit Distributed(std::vector<int> shares, Kind kind = Kind::kParallel)
      : shares_(std::move(shares)), starts_(shares_.size() + 1), kind_(kind) {
    int world_rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
    rank_ = static_cast<std::size_t>(world_rank) % shares_.size();
    MPI_Comm_split(MPI_COMM_WORLD, world_rank / static_cast<int>(shares_.size()), 0, &group_);
    std::partial_sum(shares_.begin(), shares_.end(), starts_.begin() + 1);
    if (kind == Kind::kParallel) {
      y_ = N_VNew_Parallel(group_, shares_[rank_], starts_.back(), context());
      return;
    }
    local_ = N_VNew_Serial(shares_[rank_], context());
    y_ = kind == Kind::kPlusX ? N_VMake_MPIPlusX(group_, local_, context())
                              : N_VMake_MPIManyVector(group_, 1, &local_, context());
  }
  Distributed(const Distributed&) = delete;
  Distributed& operator=(const Distributed&) = delete;
  ~Distributed() {
    N_VDestroy(y_);
    N_VDestroy(local_);
    MPI_Comm_free(&group_);
  }

  Spread spread() const {
    const auto read = [this](N_Vector x) {
      Values all(static_cast<std::size_t>(starts_.back()));
      MPI_Allgatherv(entriesOf(x), shares_[rank_], MPI_DOUBLE, all.data(), shares_.data(),
                     starts_.data(), MPI_DOUBLE, group_);
      return all;
    };
    const auto write = [this](const Values& all, N_Vector x) {
      std::copy_n(all.begin() + starts_[rank_], shares_[rank_], entriesOf(x));
    };
    return {y_, read, write, starts_[rank_] == 0, starts_[rank_ + 1] == starts_.back()};
  }

 private:
  double* entriesOf(N_Vector x) const {
    return N_VGetArrayPointer(kind_ == Kind::kParallel ? x : N_VGetSubvector_MPIManyVector(x, 0));
  }

  std::vector<int> shares_;
  std::vector<int> starts_;
  Kind kind_;
  std::size_t rank_ = 0;
  MPI_Comm group_ = MPI_COMM_NULL;
  N_Vector local_ = nullptr;
  N_Vector y_ = nullptr;
};

Values solutionOn(const Distributed& vector, Telling telling) {
  SpreadRod rod(vector.spread(), telling, 100);
  Values u = rod.solve();
  EXPECT_EQ(u.size(), 60U);
  u.resize(60);
  EXPECT_LT(distance(u, rod.exact(1)), 5 * SpreadRod::kTolerance) << static_cast<int>(telling);
  return u;
}

TEST(Mpi, OneTwoAndFourRanksAgree) {
  for (const Telling telling : kTellings) {
    const Values alone = solutionOn(Distributed({60}), telling);
    EXPECT_LT(distance(solutionOn(Distributed({23, 37}), telling), alone), SpreadRod::kTolerance);
    EXPECT_LT(distance(solutionOn(Distributed({9, 20, 1, 30}), telling), alone),
              SpreadRod::kTolerance);
  }
}

TEST(Mpi, ARankMayHaveNoEntries) {
  solutionOn(Distributed({60, 0}), Telling::kRhsAlone);
  solutionOn(Distributed({0, 60}), Telling::kBoundaryValueProblem);
}

// Each entry solves u' = -u or u^3 + u = 2 exp(-3 t), as the id says. One rank has only the second.
TEST(Mpi, TheIdGivesAlgebraicEquations) {
  const Distributed vector({9, 20, 1, 30});
  const Spread spread = vector.spread();
  Values id(60);
  for (std::size_t i = 0; i < id.size(); i += 2) id[i] = 1;
  N_Vector flags = N_VClone(spread.y);
  spread.write(id, flags);
  const ARKRhsFn f = [](double t, N_Vector y, N_Vector out, void* data) {
    const double* is_differential = N_VGetArrayPointer(static_cast<N_Vector>(data));
    for (sunindextype i = 0; i < NV_LOCLENGTH_P(y); ++i) {
      const double u = NV_Ith_P(y, i);
      NV_Ith_P(out, i) = is_differential[i] == 1 ? -u : 2 * std::exp(-3 * t) - u * u * u - u;
    }
    return 0;
  };
  N_VConst(3, spread.y);
  void* mem = ExpRBStepCreate(f, 0, spread.y, context());
  ExpRBStepSetUserData(mem, flags);
  EXPECT_EQ(ExpRBStepSetId(mem, flags), ARK_SUCCESS);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(spread.y, SUN_PREC_LEFT, 10, context());
  ExpRBStepSetLinearSolver(mem, gmres, nullptr);
  // The diagonal of diag(id) - gamma J, for u = 0.
  const ARKLsPrecSolveFn jacobi = [](double, N_Vector, N_Vector, N_Vector r, N_Vector z,
                                     double gamma, double, int, void* data) {
    N_VAddConst(static_cast<N_Vector>(data), gamma, z);
    N_VDiv(r, z, z);
    return 0;
  };
  ExpRBStepSetPreconditioner(mem, nullptr, jacobi);
  ExpRBStepSStolerances(mem, 1e-7, 1e-7);
  double t = 0;
  EXPECT_EQ(ExpRBStepEvolve(mem, 1, spread.y, &t, ARK_NORMAL), ARK_SUCCESS);
  const Values u = spread.read(spread.y);
  for (std::size_t i = 0; i < u.size(); i += 2) {
    EXPECT_NEAR(u[i], 3 * std::exp(-1), 1e-6);
    EXPECT_NEAR(std::pow(u[i + 1], 3) + u[i + 1], 2 * std::exp(-3), 1e-6);
  }
  ExpRBStepFree(&mem);
  SUNLinSolFree(gmres);
  N_VDestroy(flags);
}

TEST(Mpi, PlusXAndManyVector) {
  for (const Kind kind : {Kind::kPlusX, Kind::kManyVector}) {
    solutionOn(Distributed({23, 37}, kind), Telling::kRhsAlone);
    solutionOn(Distributed({23, 37}, kind), Telling::kBoundaryValueProblem);
  }
}

// Everything counts here, the steps' own reductions too; the problem is stiff enough to hide those.
double reductionsPerProduct(const char* engine, Telling telling, Kind kind = Kind::kParallel) {
  const Distributed vector({200}, kind);
  SpreadRod rod(vector.spread(), telling, 3e3);
  ExpRBStepSetEngine(rod.mem, engine);
  const long before = reductions;
  EXPECT_FALSE(rod.solve().empty());
  long products = 0;
  ExpRBStepGetNumJtimesEvals(rod.mem, &products);
  return static_cast<double>(reductions - before) / static_cast<double>(products);
}

TEST(Reductions, TwoForAnIterationOfArnoldi) {
  EXPECT_NEAR(reductionsPerProduct("arnoldi", Telling::kJacobianProduct), 2, 0.3);
  EXPECT_NEAR(reductionsPerProduct("arnoldi", Telling::kRhsAlone), 2, 0.3);
  EXPECT_NEAR(reductionsPerProduct("arnoldi", Telling::kRhsAlone, Kind::kManyVector), 2, 0.3);
}

TEST(Reductions, FewerForATermOfChebyshev) {
  EXPECT_LT(reductionsPerProduct("chebyshev", Telling::kJacobianProduct), 0.5);
  EXPECT_LT(reductionsPerProduct("chebyshev", Telling::kRhsAlone, Kind::kPlusX), 1.5);
}

// Its calls take few iterations, so this counts from one solve to the next within a call. The
// median leaves out those that restart or orthogonalise again. One reduction measures the residual,
// one orthogonalises the new direction, and one projects its products.
TEST(Reductions, ThreeForAnIterationOfShiftAndInvert) {
  const Distributed vector({200});
  SpreadRod rod(vector.spread(), Telling::kOwnSolver, 3e3);
  std::vector<long> counts;
  long last_call = -1;
  long before = 0;
  rod.on_solve = [&] {
    long call = 0;
    ExpRBStepGetNumEngineCalls(rod.mem, "shift-invert", &call);
    if (std::exchange(last_call, call) == call) counts.push_back(reductions - before);
    before = reductions;
  };
  ASSERT_FALSE(rod.solve().empty());
  ASSERT_GT(counts.size(), 20U);
  std::sort(counts.begin(), counts.end());
  EXPECT_EQ(counts[counts.size() / 2], 3);
}

}  // namespace
}  // namespace exprb::test

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
