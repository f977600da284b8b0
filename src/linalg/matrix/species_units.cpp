#include "linalg/matrix/species_units.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

using SpeciesBlock =
    std::array<std::array<double, SpeciesUnits::kMostSpecies>, SpeciesUnits::kMostSpecies>;

// The largest coupling from each species to each other one. False if there are not s species.
bool gatherSpecies(const SparseMatrix& couplings, std::size_t s, SpeciesBlock& block) {
  for (std::size_t a = 0; a < s; ++a) std::fill_n(block[a].begin(), s, 0.0);
  for (std::size_t i = 0; i < couplings.rows(); ++i) {
    for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
      const std::size_t j = couplings.column[at];
      if (couplings.value[at] == 0 || i % s == j % s) continue;
      if (i / s != j / s) return false;
      block[i % s][j % s] = std::max(block[i % s][j % s], std::abs(couplings.value[at]));
    }
  }
  return true;
}

double largestCoupling(const SpeciesBlock& block, const SpeciesUnits& units) {
  double largest = 0;
  for (std::size_t a = 0; a < units.species; ++a) {
    for (std::size_t b = 0; b < units.species; ++b) {
      largest = std::max(largest, block[a][b] * units.factor[a] / units.factor[b]);
    }
  }
  return largest;
}

// Osborne's balancing of each row against its column.
void balanceSpecies(const SpeciesBlock& block, SpeciesUnits& units) {
  constexpr int kSweeps = 8;           // Enough for units 1e24 apart.
  constexpr double kMostChange = 1e3;  // In a sweep; a coupling one way only would vanish at once.
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (std::size_t a = 0; a < units.species; ++a) {
      double row = 0;
      double column = 0;
      for (std::size_t b = 0; b < units.species; ++b) {
        row += block[a][b] * units.factor[a] / units.factor[b];
        column += block[b][a] * units.factor[b] / units.factor[a];
      }
      if (row == column) continue;
      units.factor[a] *= row == 0
                             ? kMostChange
                             : std::clamp(std::sqrt(column / row), 1 / kMostChange, kMostChange);
    }
  }
}

}  // namespace

SpeciesUnits findSpeciesUnits(const SparseMatrix& couplings) {
  constexpr double kLeastGain = 8;  // Less is not worth another pass over the matrix.
  SpeciesBlock block;
  for (std::size_t s = 2; s <= SpeciesUnits::kMostSpecies && s < couplings.rows(); ++s) {
    if (couplings.rows() % s != 0 || !gatherSpecies(couplings, s, block)) continue;
    SpeciesUnits units{s};
    units.factor.fill(1);
    const double before = largestCoupling(block, units);
    balanceSpecies(block, units);
    return kLeastGain * largestCoupling(block, units) < before ? units : SpeciesUnits{};
  }
  return {};
}

}  // namespace exprb
