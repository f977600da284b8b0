#pragma once

#include <array>

#include "phi/contour/contour_call.hpp"
#include "phi/contour/contour_rule.hpp"
#include "phi/contour/contour_sweep.hpp"
#include "phi/phi_engine.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// How the engine uses the machine. The answers depend on this only through rounding.
struct ContourHardware {
  std::size_t lanes = widestLanes();
  std::size_t kept_bytes = std::size_t{2} << 20;     // Larger tridiagonal factors are not kept,
  std::size_t block_bytes = std::size_t{256} << 10;  // but made again in blocks of this size.
};

// For narrow bands whose spectrum lies near the negative or the imaginary axis: a quadrature rule
// on a contour, with one complex band solve in each SIMD lane. Its cost does not depend on the
// stiffness.
class ContourEngine final : public PhiEngine {
 public:
  ContourEngine(VectorSpace& space, const LinearSystem& system, SolverCounters& counters,
                ContourHardware hardware = {});

  const char* refusal() const override;
  double predictCost(const Workload& load, double rival) override;
  bool solve(const PhiRequest& request) override;
  void release() override;

 private:
  std::size_t reach() const;
  bool general() const;
  std::size_t bytesPerRow(std::size_t lanes) const;
  bool keepsFactors() const;
  double packCost(double calls) const;

  void readMatrices();
  Rectangle spectrumOf(double step);
  bool solveByRules(const PhiRequest& request);
  bool solveWindow(const PhiRequest& request, double window);
  double applyRule(const ContourRule& rule, const PhiRequest& request, double window);
  bool isRounding(const PhiRequest& request, double miss);

  VectorSpace& space_;
  const LinearSystem& system_;
  SolverCounters& counters_;
  ContourHardware hardware_;

  BandRows l_{0};
  BandRows mass_{1};
  Rectangle pencil_;
  long version_ = -1;

  std::array<AlignedArray, kContourLanes / 2> factors_;  // For each register of poles.
  AlignedArray eliminated_;
  AlignedArray checkpoints_;
  double factorised_step_ = 0;
  std::size_t factorised_lanes_ = 0;

  RecentWeights recent_weights_;
  std::array<double, kMaxStages> doubts_{};  // About the first pack, for each call of a step.
  std::size_t call_ = 0;
};

}  // namespace exprb
