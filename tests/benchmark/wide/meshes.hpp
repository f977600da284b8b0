#pragma once

#include <array>
#include <random>
#include <vector>

#include "benchmark/wide/model.hpp"

namespace exprb::bench {

using Point = std::array<double, 3>;

// Uniform on [0, 1), and the same with every standard library.
inline double uniform(std::mt19937& random) { return static_cast<double>(random()) / 0x1p32; }

struct Mesh {
  std::vector<Point> points;
  RowMatrix laplacian;       // With no flux through the boundary.
  std::vector<double> wall;  // Each node's area on the side x = 0, over its volume.
  RowMatrix mass;            // If there is one, the two above are not divided by the volumes.
};

enum class Ends { kClosed, kPeriodic };

// Finite volumes on a cube. Where a conductivity is given, faces take its harmonic mean.
Mesh cubeMesh(int dimension, Index cells_per_side, double side, Ends ends,
              double (*conductivity)(const Point&) = nullptr);

// A binary tree of cables, numbered branch by branch. A point's x is its distance from the root.
Mesh treeMesh(int levels, Index cells_per_branch, double spacing);

enum class Mass { kLumped, kConsistent };

// Linear elements on the unit square, with jittered nodes in random order. A node at the distance
// r from the origin moves to r^grading.
Mesh triangleMesh(Index nodes_per_side, double grading, Mass mass);

}  // namespace exprb::bench
