#include "benchmark/problems/reference.hpp"

#include <cstring>

#include "benchmark/peers/peers.hpp"
#include "benchmark/problems/callbacks.hpp"
#include "benchmark/report/text.hpp"

namespace exprb::bench {
namespace {

constexpr double kReferenceTolerance = 1e-13;

// A sum over f at the end time and the initial state, so that a changed problem gets a new file.
double fingerprintOf(const Problem& problem) {
  std::vector<double> y = problem.initial;
  std::vector<double> f(y.size());
  Deadline deadline(Clock::kProcessor, kNever);
  Callbacks callbacks(problem, deadline);
  Callbacks::rhs(problem.end_time, vectorOver(y).get(), vectorOver(f).get(), &callbacks);
  return problem.end_time * N_VL1Norm(vectorOver(f).get());
}

std::vector<double> solveTightly(const Method& method, double tolerance) {
  Outcome outcome = integrate(method, tolerance);
  if (outcome.y.empty()) throw std::runtime_error("the reference run " + outcome.run.remark);
  return std::move(outcome.y);
}

}  // namespace

Reference cachedReference(const std::filesystem::path& file, const Method& method, double tolerance,
                          const ErrorMeasure& error_of) {
  const std::string bytes = readFile(file);
  std::vector<double> stored(bytes.size() / sizeof(double));  // The values, then their uncertainty.
  if (stored.empty()) {
    stored = solveTightly(method, tolerance);
    stored.push_back(error_of(solveTightly(method, 10 * tolerance), stored));
    writeFile(file, {reinterpret_cast<const char*>(stored.data()), stored.size() * sizeof(double)});
  } else {
    std::memcpy(stored.data(), bytes.data(), stored.size() * sizeof(double));
  }
  return {{stored.begin(), stored.end() - 1}, stored.back()};
}

Reference referenceFor(const Problem& problem, const std::filesystem::path& cache) {
  if (!problem.exact.empty()) return {problem.exact};
  // On the imaginary axis BDF is unstable at its high orders, and stalls near an error of 1e-8.
  const std::string peer = problem.stencil.times_i ? kArkode : kCvode;
  PeerSettings settings = firstOf(choicesFor(peer, problem));
  if (peer == kArkode) settings = withValue(settings, "order", "5");
  return cachedReference(
      cache / format("%s-%.8e.reference", problem.key().c_str(), fingerprintOf(problem)),
      peerMethod(problem, peer, settings), kReferenceTolerance,
      [&problem](const auto& y, const auto& tight) { return errorOf(problem, y, tight); });
}

}  // namespace exprb::bench
