#include "method/exponential/collocation/node_choice.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// With three old nodes, two new ones take the fewest calls of f for a given error.
constexpr std::size_t kUsualCount = 2;
// A node less makes the error some hundred times larger.
constexpr double kErrorThatSparesNode = 1e-3;
constexpr double kErrorThatNeedsNodes = 0.3;
// That ratio fails at low degrees, so the fit keeps this many nodes in all.
constexpr std::size_t kFewestNodes = 4;
// No node is spared for some twenty steps after a failure.
constexpr double kForgottenFailures = 0.005;

// No smooth problem takes the controller so much by surprise.
constexpr double kErrorOfKink = 30;
// Sweeps that fail count as one failure, and a rejection by the error test as this.
constexpr double kFailureOfRejection = 0.3;
constexpr double kFailuresThatEndHistory = 2;
constexpr double kRecentFailures = 0.7;
// Each step that passes multiplies the failures and the length of the next fallback by this.
constexpr double kFading = 0.8;
// A fallback that is needed again soon lasts longer, up to a limit.
constexpr double kGrowthOfFallback = 3;
constexpr double kLongestFallback = 32;

}  // namespace

std::size_t NodeChoice::countFor(double step, std::size_t old, bool is_held_back) const {
  const std::size_t for_full_order = std::max(kUsualCount, kMostNodes - old);
  if (!is_held_back || !last_.has_converged) return for_full_order;
  const double expected =
      last_.of_fit.error * std::pow(std::abs(step / last_.step), last_.of_fit.order + 1);
  if (expected > kErrorThatNeedsNodes) return for_full_order;
  const bool spares_node = expected < kErrorThatSparesNode && failures_ < kForgottenFailures;
  const std::size_t fewest = kFewestNodes - std::min(old, kFewestNodes - 1);
  return std::clamp(last_.count - (spares_node ? 1 : 0), fewest, for_full_order);
}

bool NodeChoice::hasHadFailures() const { return failures_ > kRecentFailures; }

void NodeChoice::fallBackTo(Scheme scheme) {
  if (scheme == this->scheme()) return;
  fallback_ = scheme;
  has_met_kink_ = has_met_kink_ || scheme == Scheme::kOneStep;
  fallback_steps_ = std::clamp(kGrowthOfFallback * fallback_steps_, 1.0, kLongestFallback);
  steps_left_ = std::floor(fallback_steps_);
}

void NodeChoice::record(const Outcome& outcome) {
  last_ = outcome;
  const double error = outcome.of_fit.error;
  if (outcome.has_converged && error <= 1) {
    failures_ *= kFading;
    if (outcome.scheme == Scheme::kSingleNode) fallBackTo(Scheme::kSingleNode);
    if (steps_left_ > 0) {
      --steps_left_;
    } else {
      fallback_steps_ *= kFading;
    }
    if (outcome.diverged_at_first) fallBackTo(Scheme::kSingleNode);
    return;
  }
  const bool sweeps_failed = !outcome.has_converged || outcome.scheme != scheme();
  failures_ += sweeps_failed ? 1 : kFailureOfRejection;
  const bool is_at_kink = sweeps_failed ? scheme() == Scheme::kSingleNode : error > kErrorOfKink;
  if (is_at_kink || failures_ > kFailuresThatEndHistory) fallBackTo(Scheme::kOneStep);
}

}  // namespace exprb
