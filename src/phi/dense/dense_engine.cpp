#include "phi/dense/dense_engine.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {

const char* DenseEngine::refusal() const {
  constexpr std::size_t kLargest = 1000;  // Its matrices then take some hundred megabytes.
  if (space_.size() > kLargest) return "it takes at most 1000 unknowns";
  if (!space_.whole() && system_.l->assembled() == nullptr) return "it needs serial host vectors";
  return nullptr;
}

double DenseEngine::predictCost(const Workload& load, double /*limit*/) {
  const auto n = static_cast<double>(space_.size());
  constexpr double kTypicalNorm = 1e3;  // Until a step has shown it. Only its logarithm counts.
  const double norm = step_ != 0 ? propagator_.norm() * std::abs(load.step / step_) : kTypicalNorm;
  const double gathering = system_.l->assembled() != nullptr ? 0 : n * system_.l->cost();
  return gathering + DensePropagator::matrixCost(n, norm) +
         load.calls * DensePropagator::forcingCost(n, norm);
}

void DenseEngine::gather(LinearOperator& map, std::vector<double>& entries) {
  const std::size_t n = space_.size();
  entries.assign(n * n, 0.0);
  if (const AssembledMatrix* matrix = map.assembled()) {
    matrix->forEach([&](Index i, Index j, double value) { entries[i + j * n] = value; });
    return;
  }
  const Vector unit = space_.borrow();
  const Vector column = space_.borrow();
  for (std::size_t j = 0; j < n; ++j) {
    space_.fill(0, unit);
    VectorSpace::data(unit)[j] = 1;
    map.apply(unit, column);
    countWork(map.cost());
    std::copy_n(VectorSpace::data(column), n, &entries[j * n]);
  }
}

bool DenseEngine::linearise() {
  const std::size_t n = space_.size();
  step_ = 0;
  gather(*system_.l, jacobian_);
  if (system_.mass != nullptr) {
    gather(*system_.mass, work_);
    if (!mass_factors_.factorise(n, work_.data(), n)) return false;
    for (std::size_t j = 0; j < n; ++j) mass_factors_.solve(&jacobian_[j * n]);
  }
  work_.resize(n * std::max(n, kMaxForcingTerms));
  version_ = system_.version;
  return true;
}

bool DenseEngine::solve(const PhiRequest& request) {
  const std::size_t n = space_.size();
  if (version_ != system_.version && !linearise()) return false;
  if (step_ != request.step) {
    step_ = 0;
    if (!propagator_.setMatrix(n, jacobian_.data(), n, request.step)) return false;
    step_ = request.step;
    countWork(DensePropagator::matrixCost(static_cast<double>(n), propagator_.norm()));
  }
  for (std::size_t m = 0; m < request.forcing.size(); ++m) {
    double* column = &work_[m * n];
    if (request.forcing[m] == nullptr) {
      std::fill_n(column, n, 0.0);
      continue;
    }
    std::copy_n(VectorSpace::data(request.forcing[m]), n, column);
    if (system_.mass != nullptr) mass_factors_.solve(column);
  }
  propagator_.setForcing(request.forcing.size(), work_.data(), n, request.step);
  countWork(DensePropagator::forcingCost(static_cast<double>(n), propagator_.norm()));
  return std::all_of(request.outputs.begin(), request.outputs.end(), [&](const PhiOutput& output) {
    double* x = VectorSpace::data(output.x);
    propagator_.evaluate(output.theta, x);
    return std::all_of(x, x + n, [](double entry) { return std::isfinite(entry); });
  });
}

}  // namespace exprb
