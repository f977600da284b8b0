#include <cmath>
#include <cstdio>

#include "benchmark/arena.hpp"
#include "benchmark/modes.hpp"
#include "benchmark/report/manual.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

std::vector<double> raceTargets(const Options& options) {
  return givenOr(options.targets, {1e-4, 1e-6, 1e-8});
}

std::filesystem::path raceFile(const std::string& problem, const Options& options) {
  return options.cache / format("%s-%s.race", problem.c_str(), sundialsVersion().c_str());
}

}  // namespace

bool peersMode(const Options& options) {
  bool complete = true;
  for (const std::string& name : givenOr(options.problems, problemNames())) {
    const Arena arena(name, options);
    Results results;
    for (const std::string& peer : options.peers) {
      results[peer] = arena.timePeer(peer, raceTargets(options));
    }
    creditTighterRuns(results);
    complete = printResults(results, options) && complete;
  }
  return complete;
}

bool raceMode(const Options& options) {
  bool complete = true;
  std::vector<Race> races;
  for (const std::string& name : givenOr(options.problems, problemNames())) {
    const Arena arena(name, options);
    Race race{name, arena.subject().kind() != "ODE", {}};
    for (const std::string& peer : options.peers) {
      race.results[peer] = arena.timePeer(peer, raceTargets(options));
    }
    Sweep sweep = arena.sweep(options.exprb);
    for (const double target : raceTargets(options)) {
      race.results[kExprb][target] = sweep.timeTo(target, options.limit);
    }
    creditTighterRuns(race.results);
    complete = printResults(race.results, options) && complete;
    if (options.isPublishable()) saveResults(raceFile(name, options), race.results);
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
