#pragma once

#include <array>
#include <vector>

#include "benchmark/sundials.hpp"

namespace exprb::bench {

using Point = std::array<double, 3>;

// Calls body(begin, end) on one share of [0, count) for each thread.
template <typename Body>
void inShares(Index count, int threads, const Body& body) {
  if (threads == 1) return body(Index{0}, count);
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads)
#endif
  for (int share = 0; share < threads; ++share) {
    body(count * share / threads, count * (share + 1) / threads);
  }
}

// diffusion * Laplacian - velocity * (sum of the first derivatives), by centred differences at the
// interior nodes of the cube [low, high]^dimension. The species of a node are consecutive.
struct Stencil {
  int dimension = 1;
  Index nodes = 1;  // Along each side.
  int species = 1;
  double low = 0;
  double high = 1;
  double diffusion = 1;
  double velocity = 0;
  bool times_i = false;  // Two species are a complex field, and the operator is multiplied by i.

  double spacing() const { return (high - low) / static_cast<double>(nodes + 1); }
  Index nodeCount() const;
  Index size() const { return nodeCount() * species; }
  Point position(Index node) const;

  // out = A0 x and out += A0 x, without a matrix.
  void multiply(const double* x, double* out, int threads) const;
  void addProduct(const double* x, double* out, int threads) const;

  // A0 by columns. Its pattern holds each node's whole block, and so is also the Jacobian's.
  Matrix assemble() const;

  // The Dirichlet points, and C by columns, with one entry for each species of each point.
  struct Boundary {
    std::vector<Point> points;
    Matrix matrix;
  };
  Boundary boundary() const;
};

}  // namespace exprb::bench
