#pragma once

#include <array>
#include <functional>
#include <vector>

#include "benchmark/wide/model.hpp"
#include "support/draws.hpp"

namespace exprb::bench {

using Point = std::array<double, 3>;

struct Mesh {
  std::vector<Point> points;
  RowMatrix laplacian;       // With no flux through the boundary.
  std::vector<double> wall;  // Each node's area on the side x = 0, over its volume.
  RowMatrix mass;            // If there is one, the two above are not divided by the volumes.
};

enum class Ends { kClosed, kPeriodic };

// Finite volumes on a cube. Where a conductivity is given, faces take its harmonic mean.
Mesh cubeMesh(int dimension, Index cells_per_side, double side, Ends ends,
              const std::function<double(const Point&)>& conductivity = nullptr);

// A binary tree of cables, numbered branch by branch. A point's x is its distance from the root.
Mesh treeMesh(int levels, Index cells_per_branch, double spacing, test::Draws& draws);

enum class Mass { kLumped, kConsistent };
enum class Numbering { kByRows, kRandom };

// Linear elements on the unit square, with jittered nodes. A node at the distance r from the origin
// moves to r^grading.
Mesh triangleMesh(Index nodes_per_side, double grading, Mass mass, Numbering numbering,
                  test::Draws& draws);

}  // namespace exprb::bench
