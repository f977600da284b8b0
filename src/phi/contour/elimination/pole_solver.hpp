#pragma once

#include <array>
#include <optional>

#include "phi/contour/elimination/band_sweep.hpp"
#include "phi/contour/elimination/sparse_sweep.hpp"
#include "phi/contour/rule/contour_rule.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// How the engine uses the machine. The answers depend on this only through rounding.
struct ContourHardware {
  std::size_t lanes = widestLanes();
  std::size_t kept_bytes = std::size_t{2} << 20;     // Larger tridiagonal factors are not kept,
  std::size_t block_bytes = std::size_t{256} << 10;  // but made again in blocks of this size.
};

// Solves with pole M - L for a register of poles at a time. It picks the band or the sparse sweep,
// and keeps the order of elimination and the factors.
class PoleSolver {
 public:
  // For a pack of poles, in the units of support/cost_model.hpp.
  struct Costs {
    double factorise;
    double solve;
  };

  PoleSolver(const LinearSystem& system, ContourHardware hardware)
      : system_(system), hardware_(hardware) {}

  std::size_t lanes() const { return hardware_.lanes; }
  bool usesBand() const;
  // The band sweeps find pivots from row sums only, which fails for rows in mixed units.
  bool avoidsBand() const { return avoids_band_; }
  void avoidBand(bool avoids);
  bool hasRowInMixedUnits() const;

  // A sparse pattern must be analysed before its first sweep. Until then costs() assumes no fill.
  bool needsAnalysis() const;
  double analysisCost() const;
  void analyse();
  // Why the analysed pattern cannot be eliminated, or null.
  const char* refusal() const { return usesBand() || needsAnalysis() ? nullptr : order_->refusal; }
  Costs costs() const;

  // For the poles from first_lane on. Sets job.factorise, unless it has their factors.
  SweepResult sweep(std::size_t first_lane, SweepJob& job);

  // Frees all but the analysis.
  void release();

 private:
  struct Pattern {
    const AssembledMatrix* matrix = nullptr;
    long version = -1;
  };

  struct Factors {
    AlignedArray entries;
    long version = -1;
    LaneNumbers poles{};
    std::size_t negative_pivots = 0;
  };

  const AssembledMatrix& l() const { return *system_.l->assembled(); }
  const AssembledMatrix* mass() const;
  std::size_t bandwidth() const;
  std::size_t bandBytesPerRow(std::size_t lanes) const;
  bool keepsFactors() const;
  void readMatrices();

  const LinearSystem& system_;
  ContourHardware hardware_;
  bool avoids_band_ = false;
  BandRows band_;
  std::optional<EliminationOrder> order_;
  SparseRows sparse_l_;
  SparseRows sparse_mass_;
  std::array<Pattern, 2> analysed_;  // Of L and M.

  long version_ = -1;
  std::array<Factors, kContourLanes / 2> factors_;  // For each register of poles.
  AlignedArray work_;
  AlignedArray checkpoints_;
};

}  // namespace exprb
