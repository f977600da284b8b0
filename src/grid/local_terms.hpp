#pragma once

// Calls and difference quotients of functions of the species at one point.

#include <algorithm>
#include <cmath>
#include <vector>

#include "grid/grid_problem.hpp"
#include "support/failure.hpp"

namespace exprb {

// The square root of the unit roundoff balances a forward difference's two errors.
constexpr double kLocalIncrement = 0x1p-26;

// The user's functions at one time. A status other than 0 becomes a Failure that names the
// function.
struct LocalTerms {
  static constexpr const char* kDiffusivity = "the diffusivity";

  // Compilers turn a plain fill into a call of memset, which costs more than most callbacks.
  void clear(double* values) const {
    values[0] = 0;
    std::fill(values + 1, values + problem.species.size(), 0.0);
  }

  void call(ExpRBLocalFn function, const char* name, const Box::Point& x, const double* u,
            double* values) const {
    clear(values);
    checkRhsStatus(function(t, x.data(), u, values, user_data), name);
  }

  void diffusivity(const Box::Point& x, const double* u, double* d) const {
    call(problem.diffusivity, kDiffusivity, x, u, d);
    for (std::size_t i = 0; i < problem.species.size(); ++i) checkDiffusivity(x, i, u[i], d[i]);
  }

  void flux(std::size_t axis, const Box::Point& x, const double* below, const double* above,
            double distance, double* values) const {
    clear(values);
    checkRhsStatus(problem.flux(t, static_cast<int>(axis), x.data(), below, above, distance, values,
                                user_data),
                   "the flux");
  }

  static bool isDiffusivity(double d) { return d >= 0 && d < HUGE_VAL; }

  // The failure is recoverable, because a stage of a long step may leave the range of the solution.
  static void checkDiffusivity(const Box::Point& x, std::size_t i, double u, double d) {
    if (isDiffusivity(d)) return;
    failRecoverably(
        ARK_REPTD_RHSFUNC_ERR,
        "the diffusivity of species %zu is %g at x = (%g, %g, %g), where u = %g; it must "
        "be finite and not negative",
        i, d, x[0], x[1], x[2], u);
  }

  const GridProblem& problem;
  double t = 0;
  void* user_data = nullptr;
};

// f(u, values), or false if f fails recoverably or one of its count values is not finite.
template <typename Function>
bool tryLocally(const Function& f, const double* u, double* values, std::size_t count) {
  try {
    f(u, values);
  } catch (const Failure& failure) {
    if (!failure.recoverable()) throw;
    return false;
  }
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += values[i];
  return std::isfinite(sum);
}

// One-sided differences of a function f(u, values) of the species.
class LocalDifferences {
 public:
  LocalDifferences(std::size_t species, std::size_t outputs) : moved_(species), changed_(outputs) {}

  // Calls take(i, j, df_i/du_j), given the value of f at u. Each u_j moves away from zero, which
  // keeps its sign, or the other way if f refuses that. If f refuses both, the column is zero.
  template <typename Function, typename Take>
  void differentiate(const Function& f, const double* u, const double* value,
                     const double* increments, const Take& take) {
    for (std::size_t j = 0; j < moved_.size(); ++j) moved_[j] = u[j];
    for (std::size_t j = 0; j < moved_.size(); ++j) {
      const auto moves = [&](double increment) {
        moved_[j] = u[j] + increment;
        return tryLocally(f, moved_.data(), changed_.data(), changed_.size());
      };
      const double outward = u[j] < 0 ? -increments[j] : increments[j];
      const bool known = moves(outward) || moves(-outward);
      const double inverse = 1 / (moved_[j] - u[j]);
      for (std::size_t i = 0; i < changed_.size(); ++i) {
        take(i, j, known ? (changed_[i] - value[i]) * inverse : 0);
      }
      moved_[j] = u[j];
    }
  }

 private:
  std::vector<double> moved_;
  std::vector<double> changed_;
};

}  // namespace exprb
