#include "method/exponential/collocation/convergence_test.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace exprb {
namespace {

// The iteration's errors have one sign and add up over a run, so they stay well below the
// tolerance.
constexpr double kLargestTolerance = 0.1;
// The next prediction amplifies them about 30 times. They must not grow from step to step, so they
// also stay below this part of the first correction,
constexpr double kPartOfFirstChange = 0.03;
// unless they are as small as this.
constexpr double kLeastTolerance = 0.003;
// A fixed step may leave this part of the error of its fit, which keeps its order clean.
constexpr double kPartOfFitError = 1e-4;
// Sweeps that end early count as converged up to this error.
constexpr double kAcceptableError = 0.3;

// A shorter step is cheaper than more sweeps, or than a slower contraction.
constexpr int kMostSweeps = 5;
constexpr double kSlowestContraction = 0.6;
// A fixed step has no such choice.
constexpr int kMostSweepsOfFixedStep = 30;
constexpr double kStalledContraction = 0.9;

// Unless it is measured, the next contraction is taken to be this many times the last,
constexpr double kSafetyOfContraction = 2;
// which must be below this.
constexpr double kPredictableContraction = 0.2;

}  // namespace

bool ConvergenceTest::endsWith(double change) {
  change_before_ = std::exchange(change_, change);
  if (++sweeps_ == 1) {
    tolerance_ = settings_.can_cut
                     ? std::clamp(kPartOfFirstChange * change, kLeastTolerance, kLargestTolerance)
                     : std::max(kLeastTolerance, kPartOfFitError * settings_.fit_error);
    return false;
  }
  // The last defect has predicted this change. If that was larger, L may be hiding an error.
  const double size = std::max(change, error_);
  const double contraction = size / change_before_;
  error_ = kSafetyOfContraction * contraction * size;
  has_converged_ =
      !settings_.is_wary && contraction < kPredictableContraction && error_ <= tolerance_;
  return has_converged_;
}

bool ConvergenceTest::endsWith(double error, double undamped) {
  const bool is_first = sweeps_ == 1;
  if (is_first) {
    diverged_at_first_ = error > std::max(kLeastTolerance, change_ / (1 - kSlowestContraction));
  } else if (change_ > 0) {
    // A slow unknown's error can hide in the defect of a stiff one, but not in the changes.
    error =
        std::max(error, kSafetyOfContraction * change_ * std::min(change_ / change_before_, 1.0));
  }
  error_ = error;
  const bool needs_second = is_first && ((settings_.is_wary && undamped > tolerance_) ||
                                         (settings_.is_algebraic && change_ > kLeastTolerance));
  has_converged_ = error <= tolerance_ && !needs_second;
  if (has_converged_) return true;
  if (!settings_.can_cut) {
    return sweeps_ == kMostSweepsOfFixedStep ||
           (sweeps_ > 2 && change_ >= kStalledContraction * change_before_);
  }
  if (needs_second && error <= 1) return false;
  const double contraction = error / (error + change_);
  const int left = kMostSweeps - sweeps_;
  if (left > 0 && contraction <= kSlowestContraction && error * std::pow(contraction, left) <= 1) {
    return false;
  }
  has_converged_ = error <= kAcceptableError;
  return true;
}

}  // namespace exprb
