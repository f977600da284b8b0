// Counted work at equal error, beside CVODE or IDA: with a Jacobian function, and by differences.

#include <algorithm>
#include <array>
#include <cstdio>

#include "benchmark/arena.hpp"
#include "benchmark/modes.hpp"
#include "benchmark/report/markdown.hpp"
#include "benchmark/report/text.hpp"
#include "benchmark/wide/catalogue.hpp"

namespace exprb::bench {
namespace {

// One way to give the Jacobian, with its figures over all problems and errors.
struct Way {
  const char* name;
  Options options;
  std::vector<double> calls = {};   // exprb's over the peer's.
  std::vector<double> speeds = {};  // The peer's time over exprb's.
};

std::string workColumns(const Timing& timing) {
  if (!timing.reached()) return format("%-32.32s", ("missed: " + timing.missing.remark).c_str());
  return format("%7.0f %6.0f %7.0f %9.2f", timing.work(&Counts::evaluations),
                timing.work(&Counts::jacobians), timing.work(&Counts::steps), 1e3 * timing.seconds);
}

// Prints a line for each error, and returns the ratios of the calls as a cell of the table.
std::string compareWork(const std::string& name, Way& way) {
  const Options& options = way.options;
  const Arena arena(name, options, Arena::kNoHeading);
  const std::vector<double> targets = givenOr(options.targets, {1e-3, 1e-6});
  const Timings peer = arena.timePeer(kCvode, targets);
  Sweep sweep = arena.sweep(options.exprb);
  std::string cell;
  for (const double target : targets) {
    const Timing own = sweep.timeTo(target, options.limit);
    const Timing& other = peer.at(target);
    const double calls = own.work(&Counts::evaluations) / other.work(&Counts::evaluations);
    way.calls.push_back(calls);
    way.speeds.push_back(own.reached() ? other.seconds / own.seconds : 0);
    std::printf("%-11s %-11s %5.0e | %5.2f %5.2f | %s %6.0f %6.0f %7.2g | %s | %s\n", name.c_str(),
                way.name, target, calls, way.speeds.back(), workColumns(own).c_str(),
                own.work(&Counts::rejections), own.work(&Counts::engine_calls),
                own.reaching.error / own.reaching.tolerance, workColumns(other).c_str(),
                own.reaching.remark.c_str());
    cell += format(cell.empty() ? "%.2f" : ", %.2f", calls);
  }
  return cell;
}

double leastOf(const std::vector<double>& values) {
  return *std::min_element(values.begin(), values.end());
}

}  // namespace

bool workMode(const Options& options) {
  if (!options.docs.empty() && !options.problems.empty()) {
    throw std::invalid_argument("--docs takes the work only of all sixteen kinds");
  }
  std::array ways = {Way{"jacobian", options}, Way{kDifferences, options}};
  ways[1].options.exprb.solver = ways[1].options.peer_solver = kDifferences;
  for (Way& way : ways) {
    if (options.peer_times != PeerTimes::kSearch) way.options.peer_times = PeerTimes::kSaved;
  }
  std::printf("\n%31s%-14s%-57s%s\n", "", "over peer's", "exprb", "CVODE or IDA");
  const char* counts = "      f      J   steps        ms";
  std::printf("%23s error |     f speed | %s reject engine err/tol | %s | engines\n", "", counts,
              counts);
  std::string table = "| Problem | With a Jacobian | By differences |\n|---|--:|--:|\n";
  for (const std::string& name : givenOr(options.problems, problemsOf("wide"))) {
    const bool has_differences = !makeWideProblem(name).difference_solver.empty();
    std::vector<std::string> cells = {name, "", ""};
    if (options.exprb.solver != kDifferences) cells[1] = compareWork(name, ways[0]);
    if (options.exprb.solver.empty() || options.exprb.solver == kDifferences) {
      if (has_differences) cells[2] = compareWork(name, ways[1]);
    }
    table += tableRow(cells);
  }
  bool complete = true;
  std::vector<std::string> means = {"geometric mean"};
  for (const Way& way : ways) {
    means.push_back(way.calls.empty() ? "" : format("%.2f", geometricMean(way.calls)));
    if (way.calls.empty()) continue;
    std::printf("%-11s calls of f over the peer's: mean %s; speed: mean %.2f, least %.2f\n",
                way.name, means.back().c_str(), geometricMean(way.speeds), leastOf(way.speeds));
    complete = complete && leastOf(way.speeds) > 0;
  }
  if (!options.docs.empty()) {
    rewriteSection(options.docs / "performance.md", "work",
                   format("exprb's calls of f over CVODE's or IDA's, to errors of 1e-03 and 1e-06, "
                          "on the instances of seed %u. Less is better.\n\n",
                          options.instance.seed) +
                       table + tableRow(means));
  }
  return complete;
}

}  // namespace exprb::bench
