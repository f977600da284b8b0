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

std::vector<double> solveTightly(const Problem& problem, double tolerance) {
  // On the imaginary axis BDF is unstable at its high orders, and stalls near an error of 1e-8.
  const std::string peer = problem.stencil.times_i ? kArkode : kCvode;
  PeerSettings settings = firstOf(choicesFor(peer, problem, ""));
  if (peer == kArkode) settings = withValue(settings, "order", "5");
  Outcome outcome = integrate(problem, peerMethod(peer, settings), tolerance);
  if (outcome.y.empty()) {
    throw std::runtime_error("no reference for " + problem.name + ": " + outcome.run.remark);
  }
  return std::move(outcome.y);
}

}  // namespace

Reference referenceFor(const Problem& problem, const std::filesystem::path& cache) {
  if (!problem.exact.empty()) return {problem.exact};
  const std::filesystem::path path =
      cache / format("%s-%.8e.reference", problem.key().c_str(), fingerprintOf(problem));
  std::vector<double> stored(problem.initial.size() + 1);  // The values, then their uncertainty.
  const std::size_t length = stored.size() * sizeof(double);
  if (const std::string bytes = readFile(path); bytes.size() == length) {
    std::memcpy(stored.data(), bytes.data(), length);
  } else {
    stored = solveTightly(problem, kReferenceTolerance);
    stored.push_back(errorOf(problem, solveTightly(problem, 10 * kReferenceTolerance), stored));
    writeFile(path, {reinterpret_cast<const char*>(stored.data()), length});
  }
  return {{stored.begin(), stored.end() - 1}, stored.back()};
}

}  // namespace exprb::bench
