#pragma once

#include <array>
#include <cstddef>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// A factor for each species that evens out the couplings between them. A temperature beside a
// number density gives entries of 1e15 and 1e-15, where the rates are about 1.
struct SpeciesUnits {
  static constexpr std::size_t kMostSpecies = 24;

  std::size_t species = 1;  // Stays 1 if the matrix shows no species, or little is to be gained.
  std::array<double, kMostSpecies> factor{};  // Entry (i, j) is to be multiplied by f_i / f_j.
};

// Species show as unknowns stored node by node, of which only like ones couple between nodes.
SpeciesUnits findSpeciesUnits(const SparseMatrix& couplings);

}  // namespace exprb
