#include "benchmark/report/markdown.hpp"

#include <cmath>

#include "benchmark/peers/peers.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {

std::string measuredOn() {
  std::string processor = "an unnamed processor";
  for (const std::string& line : split(readFile("/proc/cpuinfo"), '\n')) {
    if (line.rfind("model name", 0) == 0) processor = line.substr(line.find(':') + 2);
  }
  return format("Measured on %s, one thread, against SUNDIALS %s.\n\n", processor.c_str(),
                sundialsVersion().c_str());
}

std::string tableRow(const std::vector<std::string>& cells) {
  std::string row = "|";
  for (const std::string& cell : cells) row += " " + cell + " |";
  return row + "\n";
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

double geometricMean(const std::vector<double>& values) {
  double log_sum = 0;
  int count = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    log_sum += std::log(value);
    ++count;
  }
  return std::exp(log_sum / count);
}

void rewriteSection(const std::filesystem::path& page, const std::string& name,
                    const std::string& text) {
  const std::string opening = "<!-- " + name + ": begin -->";
  const std::string closing = "<!-- " + name + ": end -->";
  const std::string content = readFile(page);
  const std::size_t begin = content.find(opening);
  const std::size_t end = content.find(closing, begin);
  if (end == std::string::npos) {
    throw std::runtime_error(page.string() + " lacks " + opening + " or " + closing);
  }
  writeFile(page, content.substr(0, begin) + opening + "\n" + text + content.substr(end));
}

}  // namespace exprb::bench
