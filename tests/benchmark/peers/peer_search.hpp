#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "benchmark/peers/peers.hpp"
#include "benchmark/sweep.hpp"

namespace exprb::bench {

// Finds a peer's fastest settings for each error, by changing one setting at a time, and all
// together where runs are cheap. Ask for the loosest error first: what is learnt there spares
// costly runs later.
class PeerSearch {
 public:
  using TrialMaker = std::function<Trial(const PeerSettings&)>;

  PeerSearch(std::vector<Choice> choices, TrialMaker make_trial, double repeat_seconds,
             double loosest_tolerance = 1);

  Timing fastest(double target, double limit);

  // Measures again, with all repeats, what an earlier search found.
  Timing retime(const Timing& earlier, double limit);

 private:
  Timing timeWith(const PeerSettings& settings, double target, double limit);
  Timing searchWithin(double target, double limit);
  bool isCheap(const Timing& best) const;
  Sweep& sweepOf(const PeerSettings& settings);
  double challenge(const PeerSettings& challenger, Timing& best, double limit);
  void varyOne(const Choice& choice, Timing& best, double limit);
  void varyAll(Timing& best, double limit);

  std::vector<Choice> choices_;
  TrialMaker make_trial_;
  double repeat_seconds_;
  double loosest_tolerance_;
  PeerSettings leader_;
  bool small_ = false;
  double last_seconds_ = kNever;
  std::map<PeerSettings, Sweep> sweeps_;
  std::set<std::pair<std::string, std::string>> hopeless_;
};

}  // namespace exprb::bench
