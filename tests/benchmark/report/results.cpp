#include "benchmark/report/results.hpp"

#include <cmath>

#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

// The numbers of a saved line, which follow its three texts.
template <typename Visit>
void forEachNumber(Timing& timing, const Visit& visit) {
  for (double* number : {&timing.target, &timing.seconds, &timing.fraction}) visit(*number);
  for (Run* run : {&timing.missing, &timing.reaching}) {
    for (double* number : {&run->tolerance, &run->error, &run->seconds}) visit(*number);
    Counts& counts = run->counts;
    for (long* count :
         {&counts.steps, &counts.rejections, &counts.evaluations, &counts.jacobians,
          &counts.engine_calls, &counts.solves, &counts.factorisations, &counts.products}) {
      visit(*count);
    }
  }
}

}  // namespace

void creditTighterRuns(Results& results) {
  for (auto& [integrator, timings] : results) {
    Timing fastest;
    for (auto entry = timings.rbegin(); entry != timings.rend(); ++entry) {
      if (entry->second.seconds <= fastest.seconds) fastest = entry->second;
      entry->second = fastest;
      entry->second.target = entry->first;
    }
  }
}

void saveResults(const std::filesystem::path& path, const Results& results) {
  std::string text;
  for (const auto& [integrator, timings] : results) {
    for (const auto& entry : timings) {
      Timing timing = entry.second;
      text += format("%s\t%s\t%s", integrator.c_str(), timing.settings.c_str(),
                     timing.reaching.remark.c_str());
      forEachNumber(timing, [&](auto x) { text += format("\t%.17g", static_cast<double>(x)); });
      text += '\n';
    }
  }
  writeFile(path, text);
}

Results loadResults(const std::filesystem::path& path) {
  Results results;
  for (const std::string& line : split(readFile(path), '\n')) {
    const std::vector<std::string> fields = split(line, '\t');
    Timing timing;
    try {
      timing.settings = fields.at(1);
      timing.reaching.remark = fields.at(2);
      std::size_t next = 3;
      forEachNumber(timing, [&](auto& x) {
        x = static_cast<std::remove_reference_t<decltype(x)>>(std::stod(fields.at(next++)));
      });
    } catch (const std::logic_error&) {
      throw std::runtime_error(path.string() + " is damaged; delete it");
    }
    results[fields[0]][timing.target] = timing;
  }
  return results;
}

double speedRatio(const Results& results, const std::string& peer, double target) {
  const Timing& own = results.at(kExprb).at(target);
  return own.reached() ? results.at(peer).at(target).seconds / own.seconds : 0;
}

std::string summaryAgainst(const std::string& peer, const std::vector<Race>& races) {
  double log_sum = 0;
  int cases = 0;
  int unmatched = 0;
  double least = kNever;
  std::string least_case;
  for (const Race& race : races) {
    if (!race.is_pde) continue;
    for (const auto& [target, timing] : race.results.at(peer)) {
      if (target > 1e-6) continue;
      const double ratio = speedRatio(race.results, peer, target);
      ++(std::isinf(ratio) ? unmatched : cases);
      if (!std::isinf(ratio)) log_sum += std::log(ratio);
      if (ratio >= least) continue;
      least = ratio;
      least_case = format("%s at %g", race.problem.c_str(), target);
    }
  }
  if (cases == 0) return "";
  return format(
      "%s / exprb: geometric mean %.2f over %d PDE cases at errors up to 1e-06; least %.2f (%s).%s",
      peer.c_str(), std::exp(log_sum / cases), cases, least, least_case.c_str(),
      unmatched > 0 ? format(" Only exprb reached %d more.", unmatched).c_str() : "");
}

std::string runHeading() {
  return "tolerance     error err/tol   time/ms  steps reject  evals solves factor products";
}

std::string runColumns(const Run& run) {
  const Counts& counts = run.counts;
  return format("%9.1e %9.2e %7.3g %9.3f %6ld %6ld %6ld %6ld %6ld %8ld  %s", run.tolerance,
                run.error, run.error / run.tolerance, 1e3 * run.seconds, counts.steps,
                counts.rejections, counts.evaluations, counts.solves, counts.factorisations,
                counts.products, run.remark.c_str());
}

std::string timeColumn(const Timing& timing) {
  return timing.reached() ? format("%10.3f", 1e3 * timing.seconds) : "    missed";
}

}  // namespace exprb::bench
