#include "benchmark/wide/meshes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace exprb::bench {
namespace {

using Entries = std::vector<RowMatrix::Entry>;
using Triangle = std::array<Index, 3>;

void connect(Entries& entries, Index a, Index b, double weight) {
  entries.insert(entries.end(), {{a, b, weight}, {b, a, weight}, {a, a, -weight}, {b, b, -weight}});
}

std::vector<Index> nodeNumbers(Index count, Numbering numbering, test::Draws& draws) {
  std::vector<Index> numbers(static_cast<std::size_t>(count));
  std::iota(numbers.begin(), numbers.end(), 0);
  if (numbering == Numbering::kByRows) return numbers;
  for (std::size_t i = 1; i < numbers.size(); ++i)
    std::swap(numbers[i], numbers[draws.whole(0, i)]);
  return numbers;
}

void addElement(const Triangle& nodes, const Point* points, Entries& laplacian, Entries& mass) {
  std::array<Point, 3> edges{};  // Each lies opposite its node.
  for (std::size_t i = 0; i < 3; ++i) {
    const Point& from = points[nodes[(i + 1) % 3]];
    const Point& to = points[nodes[(i + 2) % 3]];
    edges[i] = {to[0] - from[0], to[1] - from[1], 0};
  }
  const double area = std::abs(edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0]) / 2;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      const double dot = edges[i][0] * edges[j][0] + edges[i][1] * edges[j][1];
      laplacian.push_back({nodes[i], nodes[j], -dot / (4 * area)});
      mass.push_back({nodes[i], nodes[j], area / (i == j ? 6 : 12)});
    }
  }
}

void lumpMass(Mesh& mesh, Entries& laplacian, const Entries& mass) {
  std::vector<double> volumes(mesh.points.size());
  for (const auto& entry : mass) volumes.data()[entry.row] += entry.value;
  for (auto& entry : laplacian) entry.value /= volumes.data()[entry.row];
  for (std::size_t node = 0; node < volumes.size(); ++node) mesh.wall[node] /= volumes[node];
}

}  // namespace

Mesh cubeMesh(int dimension, Index cells_per_side, double side, Ends ends,
              const std::function<double(const Point&)>& conductivity) {
  const Index n = cells_per_side;
  const std::array<Index, 4> strides = {1, n, n * n, n * n * n};
  const auto axes = static_cast<std::size_t>(dimension);
  const double spacing = side / static_cast<double>(n);
  Mesh mesh;
  for (Index cell = 0; cell < strides[axes]; ++cell) {
    Point& point = mesh.points.emplace_back();
    for (std::size_t axis = 0; axis < axes; ++axis) {
      point[axis] = (static_cast<double>(cell / strides[axis] % n) + 0.5) * spacing;
    }
    mesh.wall.push_back(cell % n == 0 && ends == Ends::kClosed ? 1 / spacing : 0);
  }
  const auto resistance = [&](Index cell) {
    return conductivity ? 1 / conductivity(mesh.points.data()[cell]) : 1;
  };
  Entries entries;
  for (Index cell = 0; cell < strides[axes]; ++cell) {
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const bool last = cell / strides[axis] % n == n - 1;
      if (last && ends == Ends::kClosed) continue;
      const Index next = cell + strides[axis] - (last ? strides[axis + 1] : 0);
      connect(entries, cell, next, 2 / (resistance(cell) + resistance(next)) / (spacing * spacing));
    }
  }
  mesh.laplacian = {strides[axes], entries};
  return mesh;
}

Mesh treeMesh(int levels, Index cells_per_branch, double spacing, test::Draws& draws) {
  const Index cells = ((1 << levels) - 1) * cells_per_branch;
  Mesh mesh;
  mesh.points.emplace_back();
  Entries entries;
  double thickness = 1;
  for (Index cell = 1; cell < cells; ++cell) {
    const Index parent_branch = (cell / cells_per_branch - 1) / 2;
    const Index parent =
        cell % cells_per_branch != 0 ? cell - 1 : (parent_branch + 1) * cells_per_branch - 1;
    // Branches differ in thickness, so the pulse does not reach all tips at once.
    if (cell % cells_per_branch == 0) thickness = draws.between(0.7, 1.3);
    connect(entries, parent, cell, thickness / (spacing * spacing));
    mesh.points.push_back({mesh.points.data()[parent][0] + spacing, 0, 0});
  }
  mesh.laplacian = {cells, entries};
  mesh.wall.resize(mesh.points.size());
  return mesh;
}

Mesh triangleMesh(Index nodes_per_side, double grading, Mass mass, Numbering numbering,
                  test::Draws& draws) {
  const Index n = nodes_per_side;
  const std::vector<Index> numbers = nodeNumbers(n * n, numbering, draws);
  const auto node = [&](Index i, Index j) { return numbers.data()[i + n * j]; };
  const auto jittered = [&](Index i) {
    const double shift = i == 0 || i == n - 1 ? 0 : draws.between(-0.2, 0.2);
    return (static_cast<double>(i) + shift) / static_cast<double>(n - 1);
  };
  Mesh mesh;
  mesh.points.resize(numbers.size());
  mesh.wall.resize(numbers.size());
  Point* points = mesh.points.data();
  for (Index k = 0; k < n * n; ++k) {
    const double x = jittered(k % n);
    const double y = jittered(k / n);
    const double scale = std::pow(std::max(x, y), grading - 1);
    points[node(k % n, k / n)] = {scale * x, scale * y, 0};
  }
  Entries laplacian;
  Entries masses;
  for (Index j = 0; j + 1 < n; ++j) {
    const double length = points[node(0, j + 1)][1] - points[node(0, j)][1];
    for (const Index end : {node(0, j), node(0, j + 1)}) mesh.wall.data()[end] += length / 2;
    for (Index i = 0; i + 1 < n; ++i) {
      std::array<Index, 4> quad = {node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)};
      if (draws.coin()) std::rotate(quad.begin(), quad.begin() + 1, quad.end());
      addElement({quad[0], quad[1], quad[2]}, points, laplacian, masses);
      addElement({quad[0], quad[2], quad[3]}, points, laplacian, masses);
    }
  }
  if (mass == Mass::kLumped) lumpMass(mesh, laplacian, masses);
  if (mass == Mass::kConsistent) mesh.mass = {n * n, masses};
  mesh.laplacian = {n * n, laplacian};
  return mesh;
}

}  // namespace exprb::bench
