#include "benchmark/wide/layouts.hpp"

#include <algorithm>
#include <cstdlib>

namespace exprb::bench {

Layouts::Layouts(const WideProblem& problem, const Model& laid_out) : model(laid_out) {
  std::vector<Position> positions;
  Terms recorder(positions);
  model.jacobian(problem.initial.data(), recorder);
  std::vector<Position> mass_positions;
  for (Index row = 0; row < problem.mass.size(); ++row) {
    problem.mass.forEachIn(row,
                           [&](Index column, double) { mass_positions.emplace_back(row, column); });
  }

  std::vector<RowMatrix::Entry> entries;
  for (const std::vector<Position>* list : {&positions, &mass_positions}) {
    for (const auto& [row, column] : *list) {
      entries.push_back({column, row, 0});
      half_bandwidth = std::max(half_bandwidth, std::abs(row - column));
    }
  }
  columns = {problem.size(), std::move(entries)};
  jacobian = placesOf(positions);
  mass = placesOf(mass_positions);

  const Index species = problem.species;
  for (const auto& [row, column] : positions) {
    const bool in_block = row / species == column / species;
    blocks.push_back(in_block ? column * species + row % species : problem.size() * species);
  }
}

Places Layouts::placesOf(const std::vector<Position>& positions) const {
  constexpr Index kLargestDense = 1000;
  constexpr Index kWidestBand = 200;
  const Index size = columns.size();
  // SUNBandMatrix keeps room above the band for the fill of pivoting.
  const Index above = std::min(size - 1, 2 * half_bandwidth);
  const Index* rows = columns.columns.data();
  const Index* starts = columns.starts.data();
  Places places;
  for (const auto& [row, column] : positions) {
    if (size <= kLargestDense) places.dense.push_back(column * size + row);
    if (half_bandwidth <= kWidestBand) {
      places.band.push_back(column * (above + half_bandwidth + 1) + above + row - column);
    }
    const Index* found = std::lower_bound(rows + starts[column], rows + starts[column + 1], row);
    places.sparse.push_back(static_cast<Index>(found - rows));
  }
  return places;
}

}  // namespace exprb::bench
