#include "benchmark/report/manual.hpp"

#include <cmath>

#include "benchmark/peers/peers.hpp"
#include "benchmark/report/markdown.hpp"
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

std::string resultsSection(const std::vector<Race>& races) {
  std::string text = measuredOn();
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
  rewriteSection(docs / "performance.md", "race", resultsSection(races));
  for (const Race& race : races) {
    writeFile(docs / figureOf(race), logLogSvg(workPrecisionPlot(race)));
  }
}

}  // namespace exprb::bench
