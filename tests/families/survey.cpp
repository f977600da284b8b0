// Runs members of the seeded families on exprb and CVODE, and prints a row for each family.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <stdexcept>

#include "families/trial.hpp"

namespace exprb::test {
namespace {

constexpr const char* kUsage =
    "usage: family_survey FIRST_SEED COUNT [OPTION VALUE]...\n"
    "  --family NAME    only its seeds, COUNT of them: penalty, graded, scaled, chains,\n"
    "                   equilibria, turning, diodes, daylight, steady or resets\n"
    "  --variant NAME   jacobian, differences or gmres (all three)\n"
    "  --rtol NUMBER    (1e-3, 1e-6 and 1e-9)\n"
    "  --ways all|one   each member in all of those ways, or in one that its seed picks (all)\n"
    "  --engine NAME    (auto)\n"
    "  --refine N       N times the cells along each axis of a mesh, up to 9 (1)\n"
    "  --rows WHAT      a row for each family, variant or rtol (family)\n"
    "  --list bad|all   the runs to list (bad)\n"
    "  --seconds NUMBER processor time after which a run has stalled (2)\n"
    "  --cache FOLDER   for the references and CVODE's results (in the build folder)\n"
    "The status is 1 if a run is wrong, or fails where CVODE succeeds.\n";

using Options = std::map<std::string, std::string>;

Options optionsFrom(const std::vector<std::string>& words) {
  Options options = {{"--family", ""},     {"--variant", ""},
                     {"--rtol", ""},       {"--ways", "all"},
                     {"--engine", "auto"}, {"--rows", "family"},
                     {"--list", "bad"},    {"--seconds", "2"},
                     {"--refine", "1"},    {"--cache", EXPRB_FAMILY_CACHE}};
  for (std::size_t i = 2; i < words.size(); i += 2) {
    if (options.count(words[i]) == 0) throw std::invalid_argument("there is no option " + words[i]);
    if (i + 1 == words.size()) throw std::invalid_argument(words[i] + " needs a value");
    options[words[i]] = words[i + 1];
  }
  const auto requireOneOf = [&](const std::string& option, const std::vector<std::string>& values) {
    if (std::count(values.begin(), values.end(), options[option]) > 0) return;
    throw std::invalid_argument(option + " cannot be " + options[option]);
  };
  std::vector<std::string> names = {""};
  for (const Family& family : families()) names.emplace_back(family.name);
  requireOneOf("--family", names);
  requireOneOf("--variant", {"", "jacobian", "differences", "gmres"});
  requireOneOf("--ways", {"all", "one"});
  requireOneOf("--rows", {"family", "variant", "rtol"});
  requireOneOf("--refine", {"1", "2", "3", "4", "5", "6", "7", "8", "9"});
  requireOneOf("--list", {"bad", "all"});
  return options;
}

std::vector<Setting> settingsFor(std::uint32_t seed, const Options& options) {
  Values tolerances(kTolerances.begin(), kTolerances.end());
  if (!options.at("--rtol").empty()) tolerances = {std::stod(options.at("--rtol"))};
  std::vector<Setting> settings;
  for (const Variant variant : kVariants) {
    if (!options.at("--variant").empty() && options.at("--variant") != nameOf(variant)) continue;
    for (const double tolerance : tolerances) {
      Setting& setting = settings.emplace_back(Setting{variant, tolerance});
      setting.engine = options.at("--engine");
      setting.most_seconds = std::stod(options.at("--seconds"));
    }
  }
  if (options.at("--ways") == "all") return settings;
  return {settings[seed / families().size() % settings.size()]};
}

class Row {
 public:
  void add(const Comparison& run) {
    ++runs_;
    wrong_ += run.wrong();
    short_ += run.fallsShort();
    cvode_bad_ += run.cvode_error > 100 + run.doubt;
    if (run.exprb.succeeded) errors_.push_back(run.error);
    if (run.cvode.succeeded) cvode_errors_.push_back(run.cvode_error);
    if (!run.exprb.succeeded || !run.cvode.succeeded) return;
    for (std::size_t k = 0; k < kCosts.size(); ++k) {
      const double ours = run.exprb.*kCosts[k];
      const double theirs = run.cvode.*kCosts[k];
      if (ours > 0 && theirs > 0) log_ratios_[k].push_back(std::log(ours / theirs));
    }
  }

  bool clean() const { return wrong_ + short_ == 0; }

  static void printHeading() {
    std::puts("Errors are in tolerances. The last five columns are geometric means over CVODE's.");
    std::printf("%-12s %5s %5s %6s %8s %8s %9s %12s %6s %6s %6s %6s %6s\n", "", "runs", "wrong",
                "failed", "median", "largest", "CVODE bad", "CVODE median", "steps", "f", "J",
                "engine", "time");
  }

  void print(const std::string& name) const {
    std::printf("%-12s %5d %5d %6d %8.2g %8.2g %9d %12.2g", name.c_str(), runs_, wrong_, short_,
                quantile(errors_, 0.5), quantile(errors_, 1), cvode_bad_,
                quantile(cvode_errors_, 0.5));
    for (const Values& logs : log_ratios_) {
      double mean = logs.empty() ? NAN : 0;
      for (const double value : logs) mean += value / static_cast<double>(logs.size());
      std::printf(" %6.2f", std::exp(mean));
    }
    std::puts("");
  }

 private:
  static constexpr std::array kCosts = {&Outcome::steps, &Outcome::calls, &Outcome::jacobians,
                                        &Outcome::engine_calls, &Outcome::seconds};

  static double quantile(Values values, double share) {
    if (values.empty()) return NAN;
    std::sort(values.begin(), values.end());
    return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
  }

  int runs_ = 0;
  int wrong_ = 0;
  int short_ = 0;
  int cvode_bad_ = 0;
  Values errors_;
  Values cvode_errors_;
  std::array<Values, kCosts.size()> log_ratios_;
};

bool survey(std::uint32_t seed, int count, const Options& options) {
  std::map<std::string, Row> rows;
  Row all;
  for (; count > 0; ++seed) {
    const std::string family = familyOf(seed).name;
    if (!options.at("--family").empty() && options.at("--family") != family) continue;
    --count;
    const Trial trial(seed, std::stoul(options.at("--refine")), options.at("--cache"));
    const std::string title = family + ", " + trial.member().description + ", " +
                              std::to_string(trial.member().size()) + " unknowns";
    if (!trial.hasReference()) {
      std::printf("%u has no reference: %s\n", seed, title.c_str());
      continue;
    }
    for (const Setting& setting : settingsFor(seed, options)) {
      const Comparison run = trial.compare(setting);
      const Options labels = {{"family", family},
                              {"variant", nameOf(setting.variant)},
                              {"rtol", scientific(setting.tolerance)}};
      rows[labels.at(options.at("--rows"))].add(run);
      all.add(run);
      if (!run.wrong() && !run.fallsShort() && options.at("--list") == "bad") continue;
      std::printf("%s%u 1 --variant %s --rtol %.0e: %s: %s\n",
                  run.wrong()        ? "WRONG  "
                  : run.fallsShort() ? "FAILED "
                                     : "       ",
                  seed, nameOf(setting.variant), setting.tolerance, title.c_str(),
                  run.describe().c_str());
      std::fflush(stdout);
    }
  }
  Row::printHeading();
  for (const auto& [name, row] : rows) row.print(name);
  all.print("all");
  return all.clean();
}

}  // namespace
}  // namespace exprb::test

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 2) {
    std::fputs(exprb::test::kUsage, stderr);
    return 2;
  }
  return exprb::test::survey(static_cast<std::uint32_t>(std::stoul(words[0])), std::stoi(words[1]),
                             exprb::test::optionsFrom(words))
             ? EXIT_SUCCESS
             : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::fprintf(stderr, "family_survey: %s\n", error.what());
  return 2;
}
