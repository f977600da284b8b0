#include <cmath>
#include <cstdio>

#include "benchmark/arena.hpp"
#include "benchmark/modes.hpp"
#include "benchmark/peers/peer_search.hpp"
#include "benchmark/report/manual.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

std::vector<double> raceTargets(const Options& options) {
  return givenOr(options.targets, {1e-4, 1e-6, 1e-8});
}

std::filesystem::path peerFile(const Problem& problem, const std::string& peer,
                               const Options& options) {
  return options.cache / format("%s-%s%s.%s", problem.key().c_str(), sundialsVersion().c_str(),
                                options.peer_solver.c_str(), peer.c_str());
}

std::filesystem::path raceFile(const std::string& problem, const Options& options) {
  return options.cache / format("%s-%s.race", problem.c_str(), sundialsVersion().c_str());
}

// Only a whole race of exprb's defaults against peers timed beside it may go into the manual.
bool isPublishable(const Options& options) {
  return options.peer_times != PeerTimes::kSaved && options.exprb.describe().empty() &&
         options.peer_solver.empty() && options.peers.size() == peerNames().size() &&
         options.nodes == 0 && options.targets.empty();
}

void timePeer(const Arena& arena, const std::string& peer, const Options& options,
              Results& results) {
  const auto make_trial = [&](const PeerSettings& settings) {
    return arena.trial(peer + " " + toText(settings), peerMethod(peer, settings),
                       Clock::kProcessor);
  };
  PeerSearch search(choicesFor(peer, arena.problem(), options.peer_solver), make_trial,
                    options.repeat_seconds);
  const std::filesystem::path path = peerFile(arena.problem(), peer, options);
  Results saved = loadResults(path);
  for (const double target : raceTargets(options)) {
    arena.requireReferenceFor(target);
    Timing& timing = saved[peer][target];
    if (!timing.reached() || options.peer_times != PeerTimes::kSaved) {
      const bool known = timing.reached() && options.peer_times == PeerTimes::kRetime;
      timing = known ? search.retime(timing, options.limit) : search.fastest(target, options.limit);
      saveResults(path, saved);
    }
    results[peer][target] = timing;
  }
}

// Prints a row for each integrator and target, and returns whether every error was reached.
bool printResults(const Results& results, const Options& options) {
  const bool has_exprb = results.count(kExprb) != 0;
  bool complete = true;
  printTimingHeading("ratio ");
  for (const double target : raceTargets(options)) {
    for (const auto& [name, timings] : results) {
      const bool is_peer = name != kExprb;
      const bool saved = is_peer && options.peer_times == PeerTimes::kSaved;
      printTiming(saved ? name + " saved" : name, timings.at(target),
                  is_peer && has_exprb ? speedRatio(results, name, target) : NAN);
      complete = complete && timings.at(target).reached();
    }
  }
  return complete;
}

}  // namespace

bool peersMode(const Options& options) {
  bool complete = true;
  for (const std::string& name : givenOr(options.problems, problemNames())) {
    const Arena arena(name, options);
    Results results;
    for (const std::string& peer : options.peers) timePeer(arena, peer, options, results);
    creditTighterRuns(results);
    complete = printResults(results, options) && complete;
  }
  return complete;
}

bool raceMode(const Options& options) {
  if (!options.docs.empty() && !isPublishable(options)) {
    throw std::invalid_argument("--docs takes only the standard race, with the peers timed in it");
  }
  bool complete = true;
  std::vector<Race> races;
  for (const std::string& name : givenOr(options.problems, problemNames())) {
    const Arena arena(name, options);
    Race race{name, !arena.problem().isOde(), {}};
    for (const std::string& peer : options.peers) timePeer(arena, peer, options, race.results);
    Sweep sweep = arena.sweep(options.exprb);
    for (const double target : raceTargets(options)) {
      race.results[kExprb][target] = sweep.timeTo(target, options.limit);
    }
    creditTighterRuns(race.results);
    complete = printResults(race.results, options) && complete;
    if (isPublishable(options)) saveResults(raceFile(name, options), race.results);
    if (!options.docs.empty()) reportMode(options);
    races.push_back(race);
  }
  std::puts("");
  for (const std::string& peer : options.peers) std::puts(summaryAgainst(peer, races).c_str());
  if (options.peer_times == PeerTimes::kSaved) std::puts("With saved peer times: not to publish.");
  return complete;
}

bool reportMode(const Options& options) {
  if (options.docs.empty()) throw std::invalid_argument("report needs --docs");
  std::vector<Race> races;
  for (const std::string& name : problemNames()) {
    Results results = loadResults(raceFile(name, options));
    if (!results.empty())
      races.push_back({name, !makeProblem(name, 2).isOde(), std::move(results)});
  }
  if (races.empty()) throw std::runtime_error("no race is saved in " + options.cache.string());
  rewriteManual(options.docs, races);
  return true;
}

}  // namespace exprb::bench
