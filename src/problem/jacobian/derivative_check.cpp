#include "problem/jacobian/derivative_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "linalg/matrix/matrix_exchange.hpp"
#include "problem/jacobian/slope_test.hpp"
#include "support/limits.hpp"

namespace exprb {
namespace {

using Entries = std::vector<double>;

struct WrongSlope {
  std::size_t entry;
  double claimed;
  double measured;
};

// Runs a SlopeTest on each entry of a curve whose argument has this scale. The curve may be not a
// number where it is not defined.
std::optional<WrongSlope> findWrongSlope(const std::function<Entries(double)>& curve, double scale,
                                         const Entries& claimed) {
  constexpr int kLevels = 40;  // Down to 64 roundings of the scale.
  // A slope may be zero but for rounding errors of the size of its neighbours.
  constexpr double kRoundingOfSlopes = 1e-12;
  double negligible = 0;
  for (const double slope : claimed) {
    if (std::isfinite(slope))
      negligible = std::max(negligible, kRoundingOfSlopes * std::abs(slope));
  }
  double h = SlopeTest::kLongestIncrement * scale;
  const Entries origin = curve(0);
  Entries far = curve(h);
  Entries last(claimed.size(), kInfinity);
  Entries best(claimed.size());
  std::vector<SlopeTest> tests(claimed.size());
  const auto all_confirmed = [&] {
    return std::all_of(tests.begin(), tests.end(), std::mem_fn(&SlopeTest::confirmed));
  };
  for (int level = 0; level < kLevels && !all_confirmed(); ++level) {
    h /= 2;
    Entries near = curve(h);
    for (std::size_t i = 0; i < tests.size(); ++i) {
      const double value = (4 * (near[i] - origin[i]) - (far[i] - origin[i])) / (2 * h);
      const double gap = std::abs(value - claimed[i]) - negligible;
      const double change = std::abs(value - last[i]) + kEpsilon * std::abs(origin[i]) / h;
      if (tests[i].add({h, std::abs(value), gap, change})) best[i] = value;
      last[i] = value;
    }
    far = std::move(near);
  }
  for (std::size_t i = 0; i < tests.size(); ++i) {
    if (tests[i].refuted()) return WrongSlope{i, claimed[i], best[i]};
  }
  return std::nullopt;
}

Entries entriesIn(const VectorSpace& space, N_Vector x) {
  return {VectorSpace::data(x), VectorSpace::data(x) + space.size()};
}

// What a callback leaves in its output. A recoverable failure marks a point outside its domain.
template <typename Call>
Entries resultOf(VectorSpace& space, const char* name, bool at_origin, const Call& call) {
  const Vector out = space.borrow();
  space.fill(0, out);
  const int status = call(out);
  if (status < 0 || (status > 0 && at_origin))
    fail(ARK_RHSFUNC_FAIL, "%s returned %d", name, status);
  if (status > 0) space.fill(std::numeric_limits<double>::quiet_NaN(), out);
  return entriesIn(space, out);
}

void checkTimeFunction(VectorSpace& space, const TimeFunction& function, const char* name, double t,
                       void* user_data) {
  // No method asks for more.
  const int highest = std::min(function.derivatives, kMaxCorrectionOrder);
  if (function.callback == nullptr || highest == 0) return;
  if (!space.addressable()) fail(ARK_ILL_INPUT, "%s is not a serial vector in host memory", name);
  // A power of two, so that the times that are sampled are exact.
  const double scale = std::ldexp(1.0, std::ilogb(std::max(std::abs(t), 1.0)));
  for (int m = 1; m <= highest; ++m) {
    const auto derivative = [&](int order, double later) {
      return resultOf(space, name, later == 0, [&](N_Vector out) {
        return function.callback(t + later, order, out, user_data);
      });
    };
    const auto curve = [&](double later) { return derivative(m - 1, later); };
    if (const auto wrong = findWrongSlope(curve, scale, derivative(m, 0))) {
      fail(ARK_ILL_INPUT, "%s: derivative %d is %.10g in entry %zu, but differences give %.10g",
           name, m, wrong->claimed, wrong->entry, wrong->measured);
    }
  }
}

// Checks of derivatives with respect to the state, along a direction that moves chosen unknowns.
class StateCheck {
 public:
  StateCheck(VectorSpace& space, const ProblemDefinition& definition, double t, N_Vector y)
      : space_(space),
        solver_(definition.solver),
        user_data_(definition.user_data),
        t_(t),
        y_(y),
        direction_(space.borrow()),
        moved_(space.borrow()),
        typical_(N_VMaxNorm(y)) {}

  void checkReaction(const ReactionDefinition& reaction) {
    const std::size_t s = reaction.species;
    const auto psi = [&](double along) {
      return valueAt(along, "psi",
                     [&](N_Vector out) { return reaction.value(moved_, out, user_data_); });
    };
    const Entries blocks = blocksOf(reaction);
    for (std::size_t j = 0; j < s && !blocks.empty(); ++j) {
      const double* v = chooseDirection(j, space_.size(), s);
      Entries claimed(space_.size());
      for (std::size_t i = 0; i < claimed.size(); ++i)
        claimed[i] = blocks[i * s + j] * v[i - i % s + j];
      if (const auto wrong = findWrongSlope(psi, 1, claimed)) {
        const std::size_t i = wrong->entry;
        fail(ARK_ILL_INPUT,
             "dpsi: dPsi_%zu/du_%zu is %.10g at node %zu, but differences give %.10g", i % s, j,
             blocks[i * s + j], i / s, wrong->measured / v[i - i % s + j]);
      }
    }
    if (reaction.second_derivative == nullptr) return;
    chooseDirection(0, space_.size(), 1);
    // Psi(u + a v) + Psi(u - a v) is smooth in a^2, with the slope Psi''(u)(v, v).
    const auto even_part = [&](double square) {
      Entries sum = psi(std::sqrt(square));
      std::transform(sum.begin(), sum.end(), psi(-std::sqrt(square)).begin(), sum.begin(),
                     std::plus());
      return sum;
    };
    const Entries claimed = valueAt(0, "ddpsi", [&](N_Vector out) {
      return reaction.second_derivative(y_, direction_, out, user_data_);
    });
    if (const auto wrong = findWrongSlope(even_part, 1, claimed)) {
      fail(ARK_ILL_INPUT, "ddpsi: species %zu is %.10g at node %zu, but differences give %.10g",
           wrong->entry % s, wrong->claimed, wrong->entry / s, wrong->measured);
    }
  }

  void checkJacobians(const OdeDefinition& ode) {
    // With data of their own, f and its Jacobian are not the user's.
    if (ode.implicit_rhs == nullptr || ode.rhs_data != nullptr) return;
    const Vector f = space_.borrow();
    const std::array<Vector, 3> work = {space_.borrow(), space_.borrow(), space_.borrow()};
    checkRhsStatus(ode.implicit_rhs(t_, y_, f, user_data_), "f");
    if (ode.jacobian != nullptr && solver_.matrix != nullptr) {
      if (isReadable(solver_.matrix) && !isSquareOfSize(solver_.matrix, space_.size())) {
        fail(ARK_ILL_INPUT, "jac cannot be checked, since its matrix has another size than y");
      }
      const Owned<SUNMatrix> matrix = cloneOf(solver_.matrix);
      SUNMatZero(matrix.get());
      checkRhsStatus(ode.jacobian(t_, y_, f, matrix.get(), user_data_, work[0], work[1], work[2]),
                     "jac");
      const SparseMatrix entries = copyMatrix(matrix.get(), "the matrix from jac");
      checkProduct(ode, "jac", [&](N_Vector out) {
        entries.multiply(VectorSpace::data(direction_), VectorSpace::data(out));
        return 0;
      });
    }
    if (ode.jacobian_product == nullptr) return;
    checkProduct(ode, "jtimes", [&](N_Vector out) {
      // Both may use what f has saved.
      checkRhsStatus(ode.implicit_rhs(t_, y_, f, user_data_), "f");
      if (ode.jacobian_product_setup != nullptr) {
        checkRhsStatus(ode.jacobian_product_setup(t_, y_, f, user_data_), "jtsetup");
      }
      return ode.jacobian_product(direction_, out, t_, y_, f, user_data_, work[0]);
    });
  }

 private:
  // Moves every stride-th unknown from first to before end by about its own size, and unevenly,
  // so that the errors of two entries do not cancel.
  const double* chooseDirection(std::size_t first, std::size_t end, std::size_t stride) {
    space_.fill(0, direction_);
    double* v = VectorSpace::data(direction_);
    for (std::size_t i = first; i < end; i += stride) {
      const double own_size = std::max(std::abs(VectorSpace::data(y_)[i]), 1e-3 * typical_);
      v[i] = (own_size > 0 ? own_size : 1) * (0.75 + std::sin(static_cast<double>(i * i)) / 4);
    }
    return v;
  }

  template <typename Call>
  Entries valueAt(double along, const char* name, const Call& call) {
    space_.linearSum(1, y_, along, direction_, moved_);
    return resultOf(space_, name, along == 0, call);
  }

  Entries blocksOf(const ReactionDefinition& reaction) {
    if (reaction.derivative != nullptr) {
      return resultOf(space_, "dpsi", true,
                      [&](N_Vector out) { return reaction.derivative(y_, out, user_data_); });
    }
    if (reaction.blocks == nullptr) return {};
    Entries blocks(space_.size() * reaction.species);
    checkRhsStatus(reaction.blocks(y_, blocks.data(), user_data_), "dpsi");
    return blocks;
  }

  // All columns at once show whether one is wrong, and bisection finds it.
  void checkProduct(const OdeDefinition& ode, const char* name,
                    const std::function<int(N_Vector)>& product) {
    const auto f = [&](double along) {
      return valueAt(along, "f",
                     [&](N_Vector out) { return ode.implicit_rhs(t_, moved_, out, user_data_); });
    };
    const auto wrong_among = [&](std::size_t first, std::size_t end) {
      chooseDirection(first, end, 1);
      return findWrongSlope(f, 1, resultOf(space_, name, true, product));
    };
    std::size_t first = 0;
    std::size_t end = space_.size();
    const std::optional<WrongSlope> row = wrong_among(first, end);
    if (!row) return;
    while (end - first > 1) {
      const std::size_t middle = first + (end - first) / 2;
      (wrong_among(first, middle) ? end : first) = middle;
    }
    const std::optional<WrongSlope> entry = wrong_among(first, end);
    if (!entry) {
      fail(ARK_ILL_INPUT, "%s: row %zu of a product is %.10g, but differences give %.10g", name,
           row->entry, row->claimed, row->measured);
    }
    const double moved = VectorSpace::data(direction_)[first];
    fail(ARK_ILL_INPUT, "%s: entry (%zu, %zu) is %.10g, but differences give %.10g", name,
         entry->entry, first, entry->claimed / moved, entry->measured / moved);
  }

  VectorSpace& space_;
  const SolverDefinition& solver_;
  void* user_data_;
  double t_;
  N_Vector y_;
  Vector direction_;
  Vector moved_;
  double typical_;
};

}  // namespace

void checkDerivatives(VectorSpace& space, const ProblemDefinition& definition, double t,
                      N_Vector y) {
  if (!space.addressable()) fail(ARK_ILL_INPUT, "y is not a serial vector in host memory");
  for (const double entry : entriesIn(space, y)) {
    if (!std::isfinite(entry)) fail(ARK_ILL_INPUT, "y has an entry that is not finite");
  }
  StateCheck state(space, definition, t, y);
  if (const auto* ode = std::get_if<OdeDefinition>(&definition.equations))
    return state.checkJacobians(*ode);
  const auto& ibvp = std::get<IbvpDefinition>(definition.equations);
  if (ibvp.reaction.value != nullptr) state.checkReaction(ibvp.reaction);
  checkTimeFunction(space, ibvp.source, "the source h", t, definition.user_data);
  if (!ibvp.boundary.model) return;
  VectorSpace boundary(ibvp.boundary.model.get());
  checkTimeFunction(boundary, ibvp.boundary.data, "the boundary data g", t, definition.user_data);
  checkTimeFunction(boundary, ibvp.boundary.source, "the source at the boundary", t,
                    definition.user_data);
}

}  // namespace exprb
