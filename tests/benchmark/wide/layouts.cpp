#include "benchmark/wide/layouts.hpp"

#include <algorithm>
#include <cstdlib>

namespace exprb::bench {

Layouts::Layouts(const WideProblem& problem, const Model& laid_out) : model(laid_out) {
  constexpr Index kLargestDense = 1000;
  constexpr Index kWidestBand = 200;
  const Index size = problem.size();
  const Index species = problem.species;
  std::vector<Position> positions;
  Terms recorder(positions);
  model.jacobian(problem.initial.data(), recorder);

  std::vector<RowMatrix::Entry> entries;
  for (const auto& [row, column] : positions) {
    entries.push_back({column, row, 0});
    half_bandwidth = std::max(half_bandwidth, std::abs(row - column));
  }
  for (Index row = 0; row < problem.mass.size(); ++row) {
    problem.mass.forEachIn(row, [&](Index column, double value) {
      entries.push_back({column, row, value});
    });
  }
  columns = {size, std::move(entries)};

  // SUNBandMatrix keeps room above the band for the fill of pivoting.
  const Index above = std::min(size - 1, 2 * half_bandwidth);
  const Index* rows = columns.columns.data();
  const Index* starts = columns.starts.data();
  for (const auto& [row, column] : positions) {
    if (size <= kLargestDense) dense.push_back(column * size + row);
    if (half_bandwidth <= kWidestBand) {
      band.push_back(column * (above + half_bandwidth + 1) + above + row - column);
    }
    const Index* found = std::lower_bound(rows + starts[column], rows + starts[column + 1], row);
    sparse.push_back(static_cast<Index>(found - rows));
    const bool in_block = row / species == column / species;
    blocks.push_back(in_block ? column * species + row % species : size * species);
  }
}

}  // namespace exprb::bench
