// The wide benchmark: ordinary ARKStep programs on the drop-in, against ARKODE and CVODE or IDA.

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "benchmark/arena.hpp"
#include "benchmark/modes.hpp"
#include "benchmark/report/markdown.hpp"
#include "benchmark/report/text.hpp"
#include "benchmark/wide/catalogue.hpp"

namespace exprb::bench {
namespace {

constexpr const char* kFlipped = "Flipped";
constexpr double kFlippedTolerance = 1e-5;

struct WideRow {
  std::string name;
  std::string kind;
  Index size = 0;
  Results results;
  double flipped = 0;  // ARKODE's time over exprb's, if ARKODE is among the peers.
};

// One program at one tolerance, with the solver that suits ARKODE best and no other setting.
double compareFlipped(const Arena& arena, const Results& results, const Options& options) {
  const std::string solver =
      settingsFromText(results.at(kArkode).rbegin()->second.settings).at("solver");
  Results saved = loadResults(arena.timesFile("flipped"));
  Timing& before = saved[solver][kFlippedTolerance];
  if (!before.reached() || options.peer_times != PeerTimes::kSaved) {
    const Method method = arena.subject().peer(kArkode, {{"solver", solver}});
    before = Sweep(arena.trial(kArkode, method, Clock::kProcessor), options.repeat_seconds)
                 .timeAt(kFlippedTolerance, options.limit);
    saveResults(arena.timesFile("flipped"), saved);
  }
  ExprbSettings settings = options.exprb;
  settings.solver = solver;
  const Timing after = arena.sweep(settings).timeAt(kFlippedTolerance, options.limit);
  const double ratio = after.reached() ? before.seconds / after.seconds : 0;
  before.settings = "solver=" + solver;
  printTiming(kArkode, before, ratio);
  printTiming("flipped", after, NAN);
  return ratio;
}

WideRow raceWide(const Arena& arena, const std::string& name, const Options& options) {
  const std::vector<double> targets = givenOr(options.targets, {1e-3, 1e-6});
  WideRow row{name, arena.subject().kind(), arena.subject().size(), {}};
  for (const std::string& peer : options.peers) {
    if (arena.subject().suits(peer)) row.results[peer] = arena.timePeer(peer, targets);
  }
  if (row.results.empty()) return row;
  PeerSearch search = arena.search(kExprb);
  for (const double target : targets) {
    row.results[kExprb][target] = search.fastest(target, options.limit);
  }
  creditTighterRuns(row.results);
  return row;
}

// Empty if the column's peer does not suit the problem.
std::vector<double> ratiosOf(const WideRow& row, const std::string& column) {
  std::vector<double> ratios;
  if (row.results.count(column == kFlipped ? kArkode : column) == 0) return ratios;
  if (column == kFlipped) return {row.flipped};
  for (const auto& entry : row.results.at(column)) {
    ratios.push_back(speedRatio(row.results, column, entry.first));
  }
  return ratios;
}

bool hasArkode(const std::vector<std::string>& peers) {
  return std::count(peers.begin(), peers.end(), kArkode) != 0;
}

template <typename Items, typename Text>
std::string listOf(const Items& items, const char* separator, const Text& text_of) {
  std::string list;
  for (const auto& item : items) list += (list.empty() ? "" : separator) + text_of(item);
  return list;
}

std::string headingOf(const std::string& peer) { return peer == kCvode ? "CVODE or IDA" : peer; }

std::string ratioTable(const std::vector<WideRow>& rows, std::vector<std::string> peers) {
  if (hasArkode(peers)) peers.emplace_back(kFlipped);
  std::vector<std::string> heading = {"Problem", "Kind", "Unknowns", "exprb (ms)"};
  for (const std::string& peer : peers) heading.push_back(headingOf(peer));
  std::vector<std::string> rule(heading.size(), "--:");
  rule[0] = rule[1] = "---";
  std::string table = tableRow(heading) + tableRow(rule);
  std::vector<std::vector<double>> columns(peers.size());
  for (const WideRow& row : rows) {
    const auto time = [](const auto& entry) { return millisecondsCell(entry.second); };
    std::vector<std::string> cells = {row.name, row.kind, std::to_string(row.size),
                                      listOf(row.results.at(kExprb), ", ", time)};
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const auto ratios = ratiosOf(row, peers[i]);
      columns[i].insert(columns[i].end(), ratios.begin(), ratios.end());
      cells.push_back(listOf(ratios, ", ", ratioCell));
    }
    table += tableRow(cells);
  }
  std::vector<std::string> means = {"", "geometric mean", "", ""};
  std::vector<std::string> least = {"", "least", "", ""};
  for (const std::vector<double>& column : columns) {
    means.push_back(column.empty() ? "" : ratioCell(geometricMean(column)));
    least.push_back(column.empty() ? ""
                                   : ratioCell(*std::min_element(column.begin(), column.end())));
  }
  return table + tableRow(means) + tableRow(least);
}

// exprb factorises by itself whichever of SUNDIALS' direct solvers is attached, so this names the
// matrix.
std::string givenCell(const Timing& timing) {
  const std::string solver = peerCell(timing);
  if (solver == "klu") return "sparse matrix";
  return solver == "band" || solver == "dense" ? solver + " matrix" : solver;
}

std::string settingsTable(const std::vector<WideRow>& rows, const std::vector<std::string>& peers) {
  std::vector<std::string> heading = {"Problem", "exprb's engines", "Given to exprb"};
  for (const std::string& peer : peers) heading.push_back("Best " + headingOf(peer));
  std::string table = tableRow(heading) + tableRow(std::vector<std::string>(heading.size(), "---"));
  for (const WideRow& row : rows) {
    const auto cell = [&row](const std::string& integrator, std::string (*text_of)(const Timing&)) {
      std::vector<std::string> texts;
      if (row.results.count(integrator) == 0) return std::string();
      for (const auto& entry : row.results.at(integrator)) texts.push_back(text_of(entry.second));
      texts.erase(std::unique(texts.begin(), texts.end()), texts.end());
      return listOf(texts, "; ", [](const std::string& text) { return text; });
    };
    std::vector<std::string> cells = {row.name, cell(kExprb, enginesCell), cell(kExprb, givenCell)};
    for (const std::string& peer : peers) cells.push_back(cell(peer, peerCell));
    table += tableRow(cells);
  }
  return table;
}

std::string wideSection(const std::vector<WideRow>& rows, const Options& options) {
  const std::string errors = listOf(rows.front().results.at(kExprb), " and ",
                                    [](const auto& entry) { return format("%.0e", entry.first); });
  std::string text = measuredOn() + "The ratios are the peer's time over exprb's, to errors of " +
                     errors + format(", on the instances of seed %u, ", options.instance.seed) +
                     "each side at its best solver. Losses are bold.";
  std::vector<std::string> peers;
  for (const std::string& peer : options.peers) {
    const auto raced = [&](const WideRow& row) { return row.results.count(peer) != 0; };
    if (std::any_of(rows.begin(), rows.end(), raced)) peers.push_back(peer);
  }
  if (hasArkode(peers)) {
    text +=
        format(" *Flipped* is ARKODE's time over exprb's for one program at a tolerance of %.0e.",
               kFlippedTolerance);
  }
  return text + "\n\n" + ratioTable(rows, peers) + "\n" + settingsTable(rows, peers);
}

}  // namespace

bool wideMode(const Options& options) {
  if (!options.docs.empty() && !options.problems.empty()) {
    throw std::invalid_argument("--docs takes a race only with all its problems");
  }
  bool complete = true;
  std::vector<WideRow> rows;
  for (const std::string& name : givenOr(options.problems, problemsOf(options.mode))) {
    const Arena arena(name, options);
    WideRow row = raceWide(arena, name, options);
    if (row.results.empty()) continue;
    complete = printResults(row.results, options) && complete;
    if (row.results.count(kArkode) != 0) {
      row.flipped = compareFlipped(arena, row.results, options);
      complete = complete && row.flipped > 0;
    }
    rows.push_back(row);
  }
  if (rows.empty()) throw std::invalid_argument("none of these peers suits any of these problems");
  const std::string section = wideSection(rows, options);
  std::printf("\n%s", section.c_str());
  if (options.peer_times == PeerTimes::kSaved) std::puts("With saved peer times: not to publish.");
  if (!options.docs.empty()) rewriteSection(options.docs / "performance.md", options.mode, section);
  return complete;
}

}  // namespace exprb::bench
