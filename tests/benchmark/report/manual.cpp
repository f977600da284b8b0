#include "benchmark/report/manual.hpp"

#include <cmath>

#include "benchmark/peers/peers.hpp"
#include "benchmark/report/plot.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

std::string figureOf(const Race& race) { return "figures/work-precision-" + race.problem + ".svg"; }

// Lines join the times of the table; the small marks are the runs that they lie between.
Plot workPrecisionPlot(const Race& race) {
  Plot plot{race.problem, "error at the end time", "CPU time (ms)", {}};
  int colour = 0;
  for (const char* name : {kExprb, kArkode, kCvode}) {
    Curve times{name, {}, colour};
    Curve runs{"", {}, colour++, Stroke::kDotsOnly};
    for (const auto& [target, timing] : race.results.at(name)) {
      times.points.push_back({target, 1e3 * timing.seconds});
      for (const Run* run : {&timing.missing, &timing.reaching}) {
        runs.points.push_back({run->error, 1e3 * run->seconds});
      }
    }
    plot.curves.insert(plot.curves.end(), {runs, times});
  }
  return plot;
}

std::string millisecondsCell(const Timing& timing) {
  if (!timing.reached()) return "not reached";
  const double milliseconds = 1e3 * timing.seconds;
  return format(milliseconds < 100 ? "%.3g" : "%.0f", milliseconds);
}

std::string ratioCell(double ratio) {
  if (std::isinf(ratio)) return "not reached";
  return format(ratio < 1 ? "**%.2f**" : ratio < 10 ? "%.2f" : "%.1f", ratio);
}

std::string enginesCell(const Timing& timing) {
  std::string cell;
  for (const auto& [engine, calls] : settingsFromText(timing.reaching.remark)) {
    cell += (cell.empty() ? "" : ", ") + engine;
  }
  return cell;
}

std::string peerCell(const Timing& timing) {
  const PeerSettings settings = settingsFromText(timing.settings);
  const auto order = settings.find("order");
  return settings.at("solver") + (order == settings.end() ? "" : ", order " + order->second);
}

std::string tableRows(const Race& race) {
  std::string rows;
  const Results& results = race.results;
  for (const auto& [target, timing] : results.at(kExprb)) {
    rows += format("| %s | 1e%.0f | %s | %s | %s | %s | %s | %s |\n",
                   rows.empty() ? race.problem.c_str() : "", std::log10(target),
                   millisecondsCell(timing).c_str(),
                   ratioCell(speedRatio(results, kArkode, target)).c_str(),
                   ratioCell(speedRatio(results, kCvode, target)).c_str(),
                   enginesCell(timing).c_str(), peerCell(results.at(kArkode).at(target)).c_str(),
                   peerCell(results.at(kCvode).at(target)).c_str());
  }
  return rows;
}

std::string processorName() {
  for (const std::string& line : split(readFile("/proc/cpuinfo"), '\n')) {
    if (line.rfind("model name", 0) == 0) return line.substr(line.find(':') + 2);
  }
  return "an unnamed processor";
}

std::string resultsSection(const std::vector<Race>& races) {
  std::string text = format("Measured on %s, one thread, against SUNDIALS %s.\n\n",
                            processorName().c_str(), sundialsVersion().c_str());
  for (const std::string& peer : peerNames()) {
    const std::string summary = summaryAgainst(peer, races);
    if (!summary.empty()) text += "- " + summary + "\n";
  }
  text +=
      "\n| Problem | Error | exprb (ms) | ARKODE / exprb | CVODE / exprb | exprb's engines | "
      "Best ARKODE | Best CVODE |\n|---|---|--:|--:|--:|---|---|---|\n";
  for (const Race& race : races) text += tableRows(race);
  text += "\n";
  for (const Race& race : races) {
    text +=
        format("![Time against error on %s](%s)\n", race.problem.c_str(), figureOf(race).c_str());
  }
  return text;
}

}  // namespace

void rewriteManual(const std::filesystem::path& docs, const std::vector<Race>& races) {
  const std::string opening = "<!-- race: begin -->";
  const std::string closing = "<!-- race: end -->";
  const std::filesystem::path path = docs / "performance.md";
  const std::string page = readFile(path);
  const std::size_t begin = page.find(opening);
  const std::size_t end = page.find(closing, begin);
  if (end == std::string::npos) {
    throw std::runtime_error(path.string() + " lacks " + opening + " or " + closing);
  }
  for (const Race& race : races) {
    writeFile(docs / figureOf(race), logLogSvg(workPrecisionPlot(race)));
  }
  writeFile(path,
            page.substr(0, begin) + opening + "\n" + resultsSection(races) + page.substr(end));
}

}  // namespace exprb::bench
