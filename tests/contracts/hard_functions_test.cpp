// Right-hand sides with noise, kinks or a bounded domain, in seeded families. Each reference comes
// from the same equations without the difficulty, by the classical Runge-Kutta method or in closed
// form. --gtest_random_seed draws other members.

#include <exprb/exprbstep.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>

#include "contracts/program.hpp"

namespace exprb::test {
namespace {

constexpr int kMembers = 12;

class Draw {
 public:
  explicit Draw(int member)
      : random_(static_cast<unsigned>(member + 1000 * GTEST_FLAG_GET(random_seed))) {}
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / std::mt19937::max();
  }
  double powerOfTen(double low, double high) { return std::pow(10, between(low, high)); }

 private:
  std::mt19937 random_;
};

Values rungeKutta(const Program::Rhs& f, Values y, double t_end, int steps) {
  const double h = t_end / steps;
  Values stage = y;
  Values slope(y.size());
  for (int step = 0; step < steps; ++step) {
    const Values start = y;
    double c = 0;
    for (const auto& [weight, next] :
         {std::pair{1.0, 0.5}, std::pair{2.0, 0.5}, std::pair{2.0, 1.0}, std::pair{1.0, 0.0}}) {
      f((step + c) * h, stage.data(), slope.data());
      for (std::size_t i = 0; i < y.size(); ++i) {
        y[i] += h * weight / 6 * slope[i];
        stage[i] = next > 0 ? start[i] + next * h * slope[i] : y[i];
      }
      c = next;
    }
  }
  return y;
}

// In units of atol + rtol max |y|.
double errorOf(const Values& y, const Values& exact, double relative, double absolute) {
  return distance(y, exact) / (absolute + relative * distance(exact, Values(exact.size())));
}

std::string messageOf(void* mem) { return ExpRBStepGetLastErrorMessage(mem); }

// Each family runs with a band matrix from differences, and without a matrix. Only a vector that
// hides its array is sure to get none.
class EitherAlgebra : public testing::TestWithParam<bool> {
 protected:
  static Storage storage() { return GetParam() ? Storage::kHost : Storage::kOpaque; }
  static Program programFor(const Values& y0, const Program::Rhs& rhs) {
    return {y0, rhs, nullptr, storage()};
  }
  static void attach(Program& program, std::size_t width) {
    const auto size = static_cast<std::size_t>(N_VGetLength(program.y));
    GetParam() ? program.attach(band(size, width), Format::kBand) : program.attachGmres();
  }
};

using Noise = EitherAlgebra;
using Domain = EitherAlgebra;
using ExactZeros = EitherAlgebra;
using Kinks = EitherAlgebra;

// Binding at equilibrium. The textbook root of the quadratic loses up to nine digits.
TEST_P(Noise, FunctionThatCancelsDigits) {
  for (int member = 0; member < kMembers; ++member) {
    SCOPED_TRACE(member);
    Draw draw(member);
    const double k = member == 0 ? 1e-6 : draw.powerOfTen(-6.5, -3);
    const double total = member == 0 ? 200 : draw.between(150, 400);
    const auto rates = [=](bool cancels) {
      return [=](double, const double* y, double* out) {
        const double b = y[0] - k - total;
        const double root = std::sqrt(b * b + 4 * y[0] * k);
        const double s = cancels ? (b + root) / 2 : 2 * y[0] * k / (root - b);
        out[1] = total * s / (k + s) - 0.1 * y[1];
        out[0] = -out[1];
        return 0;
      };
    };
    Program program = programFor({100, 0}, rates(true));
    program.setTolerances(1e-6, 1e-8);
    attach(program, 1);
    for (const double t : {1.0, 10.0, 100.0}) {
      ASSERT_EQ(program.evolve(t), ARK_SUCCESS);
      EXPECT_LT(
          errorOf(valuesOf(program.y), rungeKutta(rates(false), {100, 0}, t, 4000), 1e-6, 1e-8),
          10);
    }
    EXPECT_LT(program.calls, 12000);
  }
}

template <typename Real>
Program::Rhs robertson(double slow) {
  return [=](double, const double* y, double* out) {
    const Real decay = static_cast<Real>(slow) * static_cast<Real>(y[0]);
    const Real back = Real{1e4} * static_cast<Real>(y[1]) * static_cast<Real>(y[2]);
    const Real pairing = Real{3e7} * static_cast<Real>(y[1]) * static_cast<Real>(y[1]);
    out[0] = back - decay;
    out[1] = decay - back - pairing;
    out[2] = pairing;
    return 0;
  };
}

Program::Jacobian robertsonJacobian(double slow) {
  return [=](const double* y) {
    return Triplets{3,
                    3,
                    {{0, 0, -slow},
                     {0, 1, 1e4 * y[2]},
                     {0, 2, 1e4 * y[1]},
                     {1, 0, slow},
                     {1, 1, -1e4 * y[2] - 6e7 * y[1]},
                     {1, 2, -1e4 * y[1]},
                     {2, 1, 6e7 * y[1]}}};
  };
}

// The reference is the run in double precision, which the stiff set holds against CVODE.
TEST(SinglePrecision, KeepsAnExactJacobianAndFitsDifferences) {
  for (int member = 0; member < kMembers; ++member) {
    const double slow = member == 0 ? 0.04 : Draw(member).powerOfTen(-2, -1);
    Program reference({1, 0, 0}, robertson<double>(slow));
    reference.setTolerances(1e-8, 1e-13);
    reference.attach(band(3, 2), Format::kDense, robertsonJacobian(slow));
    ASSERT_EQ(reference.evolve(1e5), ARK_SUCCESS);
    for (const bool exact : {true, false}) {
      SCOPED_TRACE(testing::Message() << member << (exact ? ", exact" : ", differences"));
      Program program({1, 0, 0}, robertson<float>(slow));
      program.setTolerances(1e-4, 1e-10);
      program.attach(band(3, 2), Format::kDense, exact ? robertsonJacobian(slow) : nullptr);
      ASSERT_EQ(program.evolve(1e5), ARK_SUCCESS);
      EXPECT_LT(errorOf(valuesOf(program.y), valuesOf(reference.y), 1e-4, 1e-10), 10);
      EXPECT_LT(program.calls, exact ? 3000 : 10000);
    }
  }
}

template <typename Real>
void diffuse(std::size_t cells, double coefficient, const double* u, double* out) {
  for (std::size_t i = 0; i < cells; ++i) {
    const auto left = static_cast<Real>(u[i > 0 ? i - 1 : i]);
    const auto right = static_cast<Real>(u[i + 1 < cells ? i + 1 : i]);
    out[i] = static_cast<Real>(coefficient) * (left - 2 * static_cast<Real>(u[i]) + right);
  }
}

TEST_P(Noise, DiffusionInSinglePrecision) {
  constexpr std::size_t kCells = 50;
  for (int member = 0; member < kMembers / 2; ++member) {
    SCOPED_TRACE(member);
    Draw draw(member);
    const double coefficient = draw.powerOfTen(1, 3);
    const auto rates = [=](auto real) {
      return [=](double, const double* u, double* out) {
        diffuse<decltype(real)>(kCells, coefficient, u, out);
        for (std::size_t i = 0; i < kCells; ++i) out[i] += u[i] * (1 - u[i]);
        return 0;
      };
    };
    Values u0(kCells);
    for (double& u : u0) u = draw.between(0.1, 0.5);
    Program program = programFor(u0, rates(1.0F));
    program.setTolerances(1e-4, 1e-6);
    attach(program, 1);
    ASSERT_EQ(program.evolve(2), ARK_SUCCESS);
    EXPECT_LT(errorOf(valuesOf(program.y), rungeKutta(rates(1.0), u0, 2, 8000), 1e-4, 1e-6), 10);
    EXPECT_LT(program.count(ARKStepGetNumSteps), 100);
  }
}

// f is not a number, or fails, where y leaves [0, 1]. The first member is one equation. The others
// have unknowns at both bounds, so no single direction serves a whole colour.
TEST_P(Domain, ProbesGoTheOtherWay) {
  for (int member = 0; member < kMembers; ++member) {
    SCOPED_TRACE(member);
    Draw draw(member);
    const std::size_t size = member == 0 ? 1 : 20;
    const double power = member == 0 ? 1.5 : draw.between(1.2, 2.5);
    const auto rates = [=](double, const double* y, double* out) {
      for (std::size_t i = 0; i < size; ++i) {
        if (member % 2 == 1 && (y[i] < 0 || y[i] > 1)) return 1;
        out[i] = (0.01 + (size > 1 ? std::pow(y[i], 1.5) : y[i])) * std::pow(1 - y[i], power);
      }
      return 0;
    };
    Values y0(size);
    for (std::size_t i = 1; i < size; ++i) y0[i] = std::clamp(draw.between(-1, 2), 0.0, 1.0);
    Program program = programFor(y0, rates);
    program.setTolerances(1e-6, 1e-9);
    attach(program, 0);
    // A table does not call f at the end of a step before it accepts that.
    if (member >= kMembers / 2) ExpRBStepSetTableName(program.mem, "exprb43");
    ASSERT_EQ(program.evolve(1000), ARK_SUCCESS) << messageOf(program.mem);
    EXPECT_LT(errorOf(valuesOf(program.y), rungeKutta(rates, y0, 1000, 10000), 1e-6, 1e-9), 10);
  }
}

// This f stops the run at the first state that breaks the constraint.
TEST_P(Domain, ProbesKeepTheConstraints) {
  const auto rates = [](double, const double* y, double* out) {
    out[0] = std::pow(-y[0], 1.5) - 1;
    out[1] = 1 - std::pow(y[1], 1.5);
    return y[0] > 0 || y[1] < 0 ? -1 : 0;
  };
  Program program = programFor({0, 0}, rates);
  program.setTolerances(1e-6, 1e-9);
  attach(program, 1);
  ASSERT_EQ(ARKStepSetConstraints(program.mem, TestVector({-1, 1}, storage())), ARK_SUCCESS);
  ASSERT_EQ(program.evolve(3), ARK_SUCCESS) << messageOf(program.mem);
  EXPECT_LT(errorOf(valuesOf(program.y), rungeKutta(rates, {0, 0}, 3, 10000), 1e-6, 1e-9), 10);
}

// u_t = d u_xx - u^2 from a block of ones or minus ones beside zeros.
struct Spreading {
  static constexpr std::size_t kCells = 100;

  explicit Spreading(int member) : sign(member % 3 == 2 ? -1 : 1) {
    Draw draw(member);
    coefficient = member == 0 ? 100 : draw.powerOfTen(0.5, 2.5);
    tolerance = draw.powerOfTen(-7, -3);
    std::fill_n(u0.begin(), member == 0 ? 10 : static_cast<int>(draw.between(1, 50)), sign);
  }

  int operator()(double /*t*/, const double* u, double* out) const {
    diffuse<double>(kCells, coefficient, u, out);
    for (std::size_t i = 0; i < kCells; ++i) out[i] -= sign * u[i] * u[i];
    return 0;
  }
  bool hasWrongSign(const double* u) const {
    return std::any_of(u, u + kCells, [&](double value) { return sign * value < 0; });
  }
  void check(Program& program) const {
    program.setTolerances(tolerance, tolerance / 100);
    ASSERT_EQ(program.evolve(1), ARK_SUCCESS) << messageOf(program.mem);
    const Values exact = rungeKutta(*this, u0, 1, 2000);
    EXPECT_LT(errorOf(valuesOf(program.y), exact, tolerance, tolerance / 100), 10);
    EXPECT_LT(program.count(ARKStepGetNumSteps), 200);
  }

  double sign;
  double coefficient;
  double tolerance;
  Values u0 = Values(kCells);
};

TEST_P(ExactZeros, KeepConstraints) {
  for (int member = 0; member < kMembers; ++member) {
    SCOPED_TRACE(member);
    const Spreading problem(member);
    Program program = programFor(problem.u0, [&](double t, const double* u, double* out) {
      return problem.hasWrongSign(u) ? -1 : problem(t, u, out);
    });
    attach(program, 1);
    ARKStepSetConstraints(program.mem,
                          TestVector(Values(Spreading::kCells, problem.sign), storage()));
    ARKStepSetStopTime(program.mem, 1.5);
    problem.check(program);
    ASSERT_EQ(program.evolve(2), ARK_TSTOP_RETURN);
    EXPECT_FALSE(problem.hasWrongSign(dataOf(program.y)));
  }
}

TEST_P(ExactZeros, SuitAFunctionThatRefusesTheOtherSign) {
  for (int member = 0; member < kMembers; ++member) {
    SCOPED_TRACE(member);
    const Spreading problem(member);
    Program program = programFor(problem.u0, [&](double t, const double* u, double* out) {
      problem(t, u, out);
      if (!problem.hasWrongSign(u)) return 0;
      out[0] = std::nan("");
      return member % 2;
    });
    attach(program, 1);
    problem.check(program);
  }
}

// u' = -u^1.5 at each node, beside the same diffusion, in the form with a pointwise reaction.
TEST(ExactZerosOfAReaction, SuitItsDomain) {
  const Spreading problem(0);
  Triplets a0 = band(Spreading::kCells, 1, -200, 100);
  a0.entries.front().value = a0.entries.back().value = -100;
  const ExpRBPointwiseFn psi = [](N_Vector u, N_Vector out, void*) {
    std::transform(dataOf(u), dataOf(u) + Spreading::kCells, dataOf(out),
                   [](double value) { return -std::pow(value, 1.5); });
    return 0;
  };
  const auto rates = [&](double, const double* u, double* out) {
    diffuse<double>(Spreading::kCells, 100, u, out);
    for (std::size_t i = 0; i < Spreading::kCells; ++i) out[i] -= std::pow(std::abs(u[i]), 1.5);
    return 0;
  };
  const TestVector u(problem.u0);
  void* mem = ExpRBStepCreateIBVP(TestMatrix(a0, Format::kCsr), 0, u, context());
  ExpRBStepSetReaction(mem, psi, nullptr);
  ExpRBStepSStolerances(mem, 1e-6, 1e-8);
  double t = 0;
  EXPECT_EQ(ExpRBStepEvolve(mem, 1, u, &t, ARK_NORMAL), ARK_SUCCESS) << messageOf(mem);
  EXPECT_LT(errorOf(valuesOf(u), rungeKutta(rates, problem.u0, 1, 2000), 1e-6, 1e-8), 10);
  ExpRBStepFree(&mem);
}

// y' = -1 + k max(1 - y, 0) rests at 1 - 1 / k, where an upward probe crosses the kink.
TEST_P(Kinks, DifferencesBelongToTheSideOfTheSolution) {
  for (const double rate : {1e5, 1e6, 1e7, 1e8}) {
    SCOPED_TRACE(rate);
    Program program = programFor({1 - 2 / rate}, [=](double t, const double* y, double* out) {
      out[0] = rate * std::max(1 - y[0], 0.0) - 1 - std::sin(t) / 2;
      return 0;
    });
    program.setTolerances(1e-5, 1e-8);
    attach(program, 0);
    ASSERT_EQ(program.evolve(10), ARK_SUCCESS);
    EXPECT_NEAR(dataOf(program.y)[0], 1 - (1 + std::sin(10) / 2) / rate, 1e-5);
    EXPECT_LT(program.count(ARKStepGetNumSteps), 100);
  }
}

TEST(KinksAndAnExactJacobian, ItIsKept) {
  for (const double start : {0.0, -1e-12, -1e-9, -1e-7, -1e-6, -1e-5, 1e-9, 1e-6}) {
    SCOPED_TRACE(start);
    Program program({1 + start}, [](double, const double* y, double* out) {
      out[0] = -y[0] - 1e3 * std::max(y[0] - 1, 0.0);
      return 0;
    });
    long jacobians = 0;
    program.setTolerances(1e-6, 1e-9);
    program.attach(band(1, 0), Format::kDense, [&](const double* y) {
      ++jacobians;
      return band(1, 0, y[0] > 1 ? -1001 : -1);
    });
    ASSERT_EQ(program.evolve(2), ARK_SUCCESS);
    EXPECT_NEAR(dataOf(program.y)[0], std::exp(-2), 1e-5);
    EXPECT_EQ(jacobians, program.count(ARKStepGetNumJacEvals));
  }
}

TEST(RoughJacobian, IsTakenBackOnceItIsRight) {
  Program program({2}, [](double t, const double* y, double* out) {
    out[0] = 10 * std::cos(10 * t) - y[0] * y[0] * y[0];
    return 0;
  });
  long jacobians = 0;
  program.setTolerances(1e-8, 1e-8);
  program.attach(band(1, 0), Format::kDense, [&](const double* y) {
    return band(1, 0, ++jacobians == 1 ? 0 : -3 * y[0] * y[0]);
  });
  ASSERT_EQ(program.evolve(20), ARK_SUCCESS);
  const long all = program.count(ARKStepGetNumJacEvals);
  EXPECT_LT(jacobians, all);
  EXPECT_GT(jacobians, all - 30);
}

// The solver's matrix is a rough one, and the product is exact.
TEST(RoughJacobian, GivesWayToTheUsersProduct) {
  constexpr std::size_t kCells = 50;
  const auto rates = [](double, const double* u, double* out) {
    diffuse<double>(kCells, 100, u, out);
    return 0;
  };
  Values u0(kCells);
  std::fill_n(u0.begin(), 10, 1);
  Program program(u0, rates);
  long products = 0;
  program.data = &products;
  program.setTolerances(1e-6, 1e-8);
  program.attach(band(kCells, 0), Format::kBand,
                 [](const double*) { return band(kCells, 0, -200); });
  ARKStepSetJacTimes(
      program.mem, nullptr,
      [](N_Vector v, N_Vector out, double, N_Vector, N_Vector, void* self, N_Vector) {
        ++*static_cast<long*>(Program::from(self).data);
        diffuse<double>(kCells, 100, dataOf(v), dataOf(out));
        return 0;
      });
  ASSERT_EQ(program.evolve(1), ARK_SUCCESS);
  EXPECT_LT(errorOf(valuesOf(program.y), rungeKutta(rates, u0, 1, 2000), 1e-6, 1e-8), 10);
  EXPECT_GT(products, program.count(ARKStepGetNumLinRhsEvals));
}

// Each equation of a dense matrix has three entries, and all are zero at first.
TEST(LearntPattern, FindsCouplingsThatAppearLater) {
  constexpr std::size_t kSize = 60;
  const auto rates = [](double t, const double* y, double* out) {
    for (std::size_t i = 0; i < kSize; ++i) {
      const double others = y[(i + kSize - 7) % kSize] * y[(i + 3) % kSize];
      out[i] =
          t * (2 + std::sin(static_cast<double>(i))) - 300 * y[i] * (y[i] * y[i] + others * others);
    }
    return 0;
  };
  Program program(Values(kSize), rates);
  program.setTolerances(1e-6, 1e-9);
  program.attach(band(kSize, 0), Format::kDense);
  ASSERT_EQ(program.evolve(3), ARK_SUCCESS);
  EXPECT_LT(errorOf(valuesOf(program.y), rungeKutta(rates, Values(kSize), 3, 6000), 1e-6, 1e-9),
            10);
  const long steps = program.count(ARKStepGetNumSteps);
  EXPECT_LT(steps, 80);
  EXPECT_LT(program.count(ARKStepGetNumLinRhsEvals), steps * static_cast<long>(kSize));
}

TEST_P(Domain, MessageNamesAFunctionThatIsNotFinite) {
  for (const bool only_beside : {false, true}) {
    Program program = programFor({1}, [=](double, const double* y, double* out) {
      out[0] = only_beside && y[0] == 1 ? 1 : std::nan("");
      return 0;
    });
    attach(program, 0);
    ExpRBStepSetErrFile(program.mem, nullptr);
    EXPECT_EQ(program.evolve(1), ARK_REPTD_RHSFUNC_ERR);
    EXPECT_NE(messageOf(program.mem).find("the right-hand side"), std::string::npos);
    EXPECT_NE(messageOf(program.mem).find("not finite"), std::string::npos);
  }
}

TEST_P(Domain, MessageNamesAJacobianThatIsNotFinite) {
  Program program = programFor({1, 1}, [](double, const double* y, double* out) {
    std::transform(y, y + 2, out, [](double value) { return -10 * value * value * value; });
    return 0;
  });
  if (GetParam()) {
    program.attach(band(2, 1), Format::kDense, [](const double*) {
      return Triplets{2, 2, {{1, 0, HUGE_VAL}}};
    });
  } else {
    program.attachGmres();
    ARKStepSetJacTimes(program.mem, nullptr,
                       [](N_Vector, N_Vector out, double, N_Vector, N_Vector, void*, N_Vector) {
                         N_VConst(std::nan(""), out);
                         return 0;
                       });
  }
  ExpRBStepSetErrFile(program.mem, nullptr);
  EXPECT_EQ(program.evolve(1), ARK_CONV_FAILURE);
  const char* cause = GetParam() ? "entry (1, 0) of the Jacobian is not" : "J v is not finite";
  EXPECT_NE(messageOf(program.mem).find(cause), std::string::npos) << messageOf(program.mem);
}

// y' = -y, and the caller lowers the level after each root.
TEST(Roots, FunctionMayChangeAtARoot) {
  for (int member = 0; member < kMembers; ++member) {
    SCOPED_TRACE(member);
    Draw draw(member);
    Program program({1}, [](double, const double* y, double* out) {
      out[0] = -y[0];
      return 0;
    });
    double level = 0.9;
    program.data = &level;
    program.setTolerances(1e-8, 1e-12);
    program.attach(band(1, 0), Format::kDense);
    ARKStepRootInit(program.mem, 1, [](double, N_Vector y, double* g, void* self) {
      g[0] = dataOf(y)[0] - *static_cast<double*>(Program::from(self).data);
      return 0;
    });
    while (level > std::exp(-3)) {
      ASSERT_EQ(program.evolve(3), ARK_ROOT_RETURN);
      ASSERT_NEAR(program.t, -std::log(level), 1e-6);
      level *= 1 - draw.powerOfTen(-3, -0.3);
    }
    EXPECT_EQ(program.evolve(3), ARK_SUCCESS);
  }
}

std::string algebraName(const testing::TestParamInfo<bool>& info) {
  return info.param ? "Matrix" : "MatrixFree";
}

INSTANTIATE_TEST_SUITE_P(, Noise, testing::Bool(), algebraName);
INSTANTIATE_TEST_SUITE_P(, Domain, testing::Bool(), algebraName);
INSTANTIATE_TEST_SUITE_P(, ExactZeros, testing::Bool(), algebraName);
INSTANTIATE_TEST_SUITE_P(, Kinks, testing::Bool(), algebraName);

}  // namespace
}  // namespace exprb::test
