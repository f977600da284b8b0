#include "families/trial.hpp"

#include <sundials/sundials_config.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace exprb::test {
namespace {

constexpr double kWrongError = 100;

// It changes when a family's code does, so that the cache never serves another problem.
std::size_t fingerprintOf(const Member& member) {
  Values probe = member.initial;
  for (std::size_t i = 0; i < probe.size(); ++i) {
    probe[i] += member.unit(i) / static_cast<double>(i + 10);
  }
  std::ostringstream text;
  text << member.small_value << member.preconditioner_width << member.events.count
       << static_cast<int>(member.format);
  Values slope(probe.size());
  for (const double t : member.output_times) {
    member.system.rhs(t, probe.data(), slope.data());
    text << t;
    for (const double value : slope) text << value;
  }
  return std::hash<std::string>()(text.str());
}

bool readOutcome(std::istream& in, Outcome& outcome) {
  std::size_t length = 0;
  in >> outcome.succeeded >> outcome.steps >> outcome.calls >> outcome.jacobians >>
      outcome.engine_calls >> outcome.seconds >> length;
  outcome.record.resize(length);
  for (double& value : outcome.record) in >> value;
  return !in.fail();
}

void writeOutcome(std::ostream& out, const Outcome& outcome) {
  out.precision(17);
  out << outcome.succeeded << ' ' << outcome.steps << ' ' << outcome.calls << ' '
      << outcome.jacobians << ' ' << outcome.engine_calls << ' ' << outcome.seconds << ' '
      << (outcome.succeeded ? outcome.record.size() : 0) << '\n';
  if (!outcome.succeeded) return;
  for (const double value : outcome.record) out << value << '\n';
}

}  // namespace

bool Comparison::wrong() const {
  const double excuse = cvode.succeeded ? 10 * cvode_error : 0;
  return exprb.succeeded && !(error <= std::max(kWrongError, excuse) + doubt);
}

bool Comparison::fallsShort() const {
  return !exprb.succeeded && cvode.succeeded && cvode_error <= kWrongError + doubt;
}

std::string Comparison::describe() const {
  std::ostringstream text;
  const auto summarise = [&](const Outcome& outcome, double tolerances) {
    text.precision(3);
    if (outcome.succeeded) text << tolerances << " tolerances";
    if (!outcome.succeeded) text << (outcome.stalled ? "stalls" : "fails");
    text.precision(9);
    text << ", " << outcome.steps << " steps, " << outcome.calls << " f";
  };
  summarise(exprb, error);
  text << "; CVODE ";
  summarise(cvode, cvode_error);
  if (doubt > 10) text << "; the reference is good to " << std::round(doubt) << " tolerances";
  if (!exprb.succeeded && !exprb.stalled) text << "; " << exprb.message;
  return text.str();
}

Trial::Trial(std::uint32_t seed, std::size_t refinement, std::string cache_folder)
    : member_(memberOf(seed, refinement)) {
  if (!cache_folder.empty()) {
    std::filesystem::create_directories(cache_folder);
    cache_prefix_ = std::move(cache_folder) + "/" + std::to_string(seed) + "-" +
                    std::to_string(fingerprintOf(member_)) + "-";
  }
  reference_ = cached("reference", [&] { return referenceAt(1e-12); });
  second_reference_ =
      member_.exact ? reference_ : cached("second", [&] { return referenceAt(1e-11); });
}

Outcome Trial::referenceAt(double tolerance) const {
  if (member_.exact) {
    Outcome outcome;
    outcome.succeeded = true;
    for (const double t : member_.output_times) {
      for (const double value : member_.exact(t)) outcome.record.push_back(value);
    }
    return outcome;
  }
  Member member = member_;
  if (member.milder.rhs) member.system = member.milder;
  if (member.format == Format::kCsc) member.format = Format::kBand;
  // An atol under the rounding of the largest entries could not be met.
  member.small_value = std::max(member.small_value, 1e-2);
  Setting setting{Variant::kJacobian, tolerance};
  setting.longest_step = member.output_times.back() / 100;
  Outcome outcome = runOnCvode(member, setting);
  // So near rounding, CVODE may fail at a kink that other steps pass.
  for (int retries = 0; !outcome.succeeded && retries < 3; ++retries) {
    setting.tolerance *= 1.4;
    outcome = runOnCvode(member, setting);
  }
  return outcome;
}

Outcome Trial::cached(const std::string& name, const std::function<Outcome()>& compute) const {
  if (cache_prefix_.empty()) return compute();
  const std::string path = cache_prefix_ + name;
  Outcome outcome;
  if (std::ifstream in(path); readOutcome(in, outcome)) return outcome;
  outcome = compute();
  // Several surveys may share the folder, so a file appears whole or not at all.
  const std::string draft = path + "." + std::to_string(getpid());
  if (std::ofstream out(draft); out) writeOutcome(out, outcome);
  std::filesystem::rename(draft, path);
  return outcome;
}

double Trial::errorOf(const Outcome& outcome, double tolerance) const {
  if (!outcome.succeeded) return HUGE_VAL;
  double size = distance(reference_.record, Values(reference_.record.size()));
  for (std::size_t i = 0; i < member_.size(); ++i) {
    size = std::max(size, std::abs(member_.initial[i]) / member_.unit(i));
  }
  return distance(outcome.record, reference_.record) / (tolerance * (member_.small_value + size));
}

Comparison Trial::compare(Setting setting) const {
  Comparison result;
  const std::string name = std::string("cvode" SUNDIALS_VERSION "-") + nameOf(setting.variant) +
                           scientific(setting.tolerance);
  result.cvode = cached(name, [&] {
    return runOnCvode(member_, {setting.variant, setting.tolerance, 50000});
  });
  setting.most_calls = 20000 + (result.cvode.succeeded ? 30 * std::lround(result.cvode.calls) : 0);
  result.exprb = runOnExprb(member_, setting);
  result.error = errorOf(result.exprb, setting.tolerance);
  result.cvode_error = errorOf(result.cvode, setting.tolerance);
  result.doubt = errorOf(second_reference_, setting.tolerance);
  return result;
}

}  // namespace exprb::test
