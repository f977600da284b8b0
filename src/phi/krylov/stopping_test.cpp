#include "phi/krylov/stopping_test.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace exprb {
namespace {

// A solve sees only one sample of the residual. The others may be smoother, and then
// cause a larger error for their size. So the ratio gets a margin, and is forgotten only slowly.
constexpr double kMargin = 4;
constexpr double kMemory = 0.6;
// Corrections that contract by q add up to 1 / (1 - q) times the first. The margin covers the
// usual q of 1/2, and a q beyond the slowest is noise in the measurements.
constexpr double kUsualContraction = 0.5;
constexpr double kSlowestContraction = 0.9;

// The iteration is slow, and then stalled, when so many solves have not halved the estimate.
constexpr int kSolvesToBeSlow = 3;
constexpr int kSolvesToStall = 30;

}  // namespace

void StoppingTest::record(double residual, double error) {
  ++solves_since_best_;
  if (!std::isfinite(error)) {
    known_ = 0;
    return;
  }
  std::rotate(errors_.begin(), errors_.end() - 1, errors_.end());
  errors_[0] = error;
  known_ = std::min(known_ + 1, kWindow);
  error_per_residual_ = std::max(kMemory * error_per_residual_, error / residual);
}

double StoppingTest::estimate(double residual) const {
  if (residual == 0) return 0;
  if (known_ == 0) return kInfinity;
  double error = std::max(kMargin * error_per_residual_ * residual, errors_[0]);
  if (known_ == 1) return error;
  // Near rounding the residual is mostly noise, so its norm need not fall with the error.
  if (known_ > 2) {
    const double recent =
        std::max({errors_[0], kMemory * errors_[1], kMemory * kMemory * errors_[2]});
    error = std::min(error, kMargin * recent);
  }
  const double oldest = errors_[static_cast<std::size_t>(known_ - 1)];
  const double contraction = std::clamp(std::pow(errors_[0] / oldest, 1.0 / (known_ - 1)),
                                        kUsualContraction, kSlowestContraction);
  return error * (1 - kUsualContraction) / (1 - contraction);
}

bool StoppingTest::passes(double residual, double attainable) {
  const double error = estimate(residual);
  if (error < best_ / 2) {
    best_ = error;
    solves_since_best_ = 0;
  }
  return error <= 1 ||
         (solves_since_best_ >= kSolvesToBeSlow && known_ > 0 && errors_[0] <= attainable);
}

bool StoppingTest::slow() const {
  return solves_since_best_ > 0 && solves_since_best_ % kSolvesToBeSlow == 0;
}

bool StoppingTest::stalled() const { return solves_since_best_ >= kSolvesToStall; }

}  // namespace exprb
