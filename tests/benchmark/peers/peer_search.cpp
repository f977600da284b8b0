#include "benchmark/peers/peer_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace exprb::bench {
namespace {

// Runs shorter than this are searched in all combinations, with nothing ruled out. So are
// all errors of a problem once a tenth of this time has reached one.
constexpr double kCheapSeconds = 0.1;

// For runs longer than this, the predictor and its interpolant are not varied.
constexpr double kCostlySeconds = 2;

// Beyond this number of combinations, only those with the leader's solver are tried.
constexpr std::size_t kMostCombinations = 48;

// Multiples of the leader's time.
constexpr double kExpectedGrowth = 30;
constexpr double kAbandonAt = 2.5;
constexpr double kHopelessAt = 1.5;
constexpr double kPromisingBelow = 1.0;
constexpr double kPromisingIfCheapBelow = 1.5;

}  // namespace

PeerSearch::PeerSearch(std::vector<Choice> choices, TrialMaker make_trial, double repeat_seconds,
                       double loosest_tolerance)
    : choices_(std::move(choices)),
      make_trial_(std::move(make_trial)),
      repeat_seconds_(repeat_seconds),
      loosest_tolerance_(loosest_tolerance),
      leader_(firstOf(choices_)) {}

bool PeerSearch::isCheap(const Timing& best) const {
  return small_ || best.seconds < kCheapSeconds;
}

Sweep& PeerSearch::sweepOf(const PeerSettings& settings) {
  return sweeps_
      .try_emplace(settings, make_trial_(settings), repeat_seconds_ / 15, loosest_tolerance_)
      .first->second;
}

Timing PeerSearch::timeWith(const PeerSettings& settings, double target, double limit) {
  Timing timing = sweepOf(settings).timeTo(target, limit);
  timing.settings = toText(settings);
  return timing;
}

// The challenger takes the lead if it is faster. Returns its estimated time over the leader's.
double PeerSearch::challenge(const PeerSettings& challenger, Timing& best, double limit) {
  if (challenger == leader_) return 1;
  limit = std::min(limit, kAbandonAt * best.seconds);
  const double estimate = sweepOf(challenger).estimate(best.target, limit, best.reaching.tolerance);
  if (std::isinf(estimate)) return kNever;
  const double ratio = estimate / best.seconds;
  if (ratio > (isCheap(best) ? kPromisingIfCheapBelow : kPromisingBelow)) return ratio;
  const Timing timing = timeWith(challenger, best.target, limit);
  if (timing.seconds < best.seconds) {
    best = timing;
    leader_ = challenger;
  }
  return ratio;
}

void PeerSearch::varyOne(const Choice& choice, Timing& best, double limit) {
  const bool minor = choice.setting == "predictor" || choice.setting == "interpolant";
  if (minor && best.reached() && best.seconds > kCostlySeconds) return;
  for (const std::string& value : choice.values) {
    if (hopeless_.count({choice.setting, value}) != 0) continue;
    // A higher order gains as the error falls, so it always gets another chance.
    const bool may_recover = choice.setting == "order" && value > leader_.at("order");
    const double ratio = challenge(withValue(leader_, choice.setting, value), best, limit);
    if (ratio > kHopelessAt && !isCheap(best) && !may_recover) {
      hopeless_.insert({choice.setting, value});
    }
  }
}

void PeerSearch::varyAll(Timing& best, double limit) {
  std::vector<PeerSettings> combinations = {leader_};
  std::size_t count = 1;
  for (const Choice& choice : choices_) count *= choice.values.size();
  for (const Choice& choice : choices_) {
    if (choice.setting == "solver" && count > kMostCombinations) continue;
    for (PeerSettings settings : std::exchange(combinations, {})) {
      for (const std::string& value : choice.values) {
        settings[choice.setting] = value;
        combinations.push_back(settings);
      }
    }
  }
  for (const PeerSettings& challenger : combinations) challenge(challenger, best, limit);
}

Timing PeerSearch::searchWithin(double target, double limit) {
  Timing best = timeWith(leader_, target, limit);
  for (const Choice& choice : choices_) varyOne(choice, best, limit);
  small_ = small_ || best.seconds < kCheapSeconds / 10;
  if (isCheap(best)) {
    varyAll(best, limit);
    varyOne(choices_.front(), best, limit);
  }
  return best;
}

Timing PeerSearch::fastest(double target, double limit) {
  // The last error's leader may be hopeless at this one, so it does not get all the time at once.
  Timing best = searchWithin(target, std::min(limit, kExpectedGrowth * last_seconds_));
  if (!best.reached() && kExpectedGrowth * last_seconds_ < limit) {
    hopeless_.clear();
    best = searchWithin(target, limit);
  }
  last_seconds_ = best.seconds;
  return best.seconds < repeat_seconds_ ? retime(best, limit) : best;
}

Timing PeerSearch::retime(const Timing& earlier, double limit) {
  Sweep sweep(make_trial_(settingsFromText(earlier.settings)), repeat_seconds_, loosest_tolerance_);
  Timing timing = sweep.timeTo(earlier.target, limit, earlier.reaching.tolerance);
  timing.settings = earlier.settings;
  return timing;
}

}  // namespace exprb::bench
