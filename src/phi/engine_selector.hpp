#pragma once

#include <array>
#include <memory>

#include "phi/engine_settings.hpp"
#include "phi/phi_engine.hpp"
#include "phi/spectrum_estimate.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// Gives each step to the engine with the least predicted cost, and a request that this one fails
// to the next. An engine that has failed looks dearer for a while.
class EngineSelector {
 public:
  EngineSelector(VectorSpace& space, const LinearSystem& system, const EngineSettings& settings,
                 WorkCounters& counters);

  // can_cut: a shorter step is an alternative to a far dearer engine.
  void choose(const Workload& load, bool can_cut);

  // The step has been taken and can no longer be cut, so any engine may help with its output.
  void insist() { patience_ = kInfinity; }

  // Fails recoverably if no engine meets the tolerances.
  void solve(const PhiRequest& request);

 private:
  static constexpr std::size_t kCount = kEngineNames.size();

  void chooseForced(std::size_t forced);
  bool chooseCheapest(double limit);
  void checkJacobian();

  VectorSpace& space_;
  const LinearSystem& system_;
  const EngineSettings& settings_;
  WorkCounters& counters_;
  SpectrumEstimate spectrum_;
  std::array<std::unique_ptr<PhiEngine>, kCount> engines_;
  std::array<double, kCount> penalties_{};
  std::array<bool, kCount> failed_{};  // In this step.
  Workload load_{};
  double cost_ = 0;
  double patience_ = 0;
  std::size_t current_ = 0;
};

}  // namespace exprb
