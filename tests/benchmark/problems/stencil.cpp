#include "benchmark/problems/stencil.hpp"

#include <sunmatrix/sunmatrix_sparse.h>

#include <utility>

namespace exprb::bench {
namespace {

struct Weights {
  double before;
  double centre;
  double after;
};

Weights weightsOf(const Stencil& stencil) {
  const double dx = stencil.spacing();
  const double second = stencil.diffusion / (dx * dx);
  const double first = stencil.velocity / (2 * dx);
  return {second + first, -2 * stencil.dimension * second, second - first};
}

// The distance in the numbering between neighbouring nodes along an axis.
Index strideOf(const Stencil& stencil, int axis) {
  Index stride = 1;
  for (int lower = 0; lower < axis; ++lower) stride *= stencil.nodes;
  return stride;
}

Index placeOf(const Stencil& stencil, Index node, int axis) {
  return node / strideOf(stencil, axis) % stencil.nodes;
}

// One grid line along the first axis. Where a neighbouring line is missing its weight is zero, so
// that a single vectorised loop serves all lines.
template <int Dimension, bool Add>
void multiplyLine(const Stencil& stencil, const Weights w, Index line, const double* all_x,
                  double* __restrict all_out) {
  const Index n = stencil.nodes;
  const Index s = stencil.species;
  const Index length = n * s;
  const double* x = all_x + line * length;
  double* out = all_out + line * length;
  const auto neighbour = [&](bool exists, Index lines, double weight) {
    return exists ? std::pair(x + lines * length, weight) : std::pair(x, 0.0);
  };
  const auto south = neighbour(line % n > 0, -1, w.before);
  const auto north = neighbour(line % n < n - 1, 1, w.after);
  const auto below = neighbour(line / n > 0, -n, w.before);
  const auto above = neighbour(line / n < n - 1, n, w.after);
  const auto store = [&](Index i, double along) {
    double sum = along + w.centre * x[i];
    if (Dimension > 1) sum += south.second * south.first[i] + north.second * north.first[i];
    if (Dimension > 2) sum += below.second * below.first[i] + above.second * above.first[i];
    out[i] = Add ? out[i] + sum : sum;
  };
  for (Index i = 0; i < s; ++i) store(i, n > 1 ? w.after * x[i + s] : 0);
  for (Index i = s; i < length - s; ++i) store(i, w.before * x[i - s] + w.after * x[i + s]);
  for (Index i = length - s; n > 1 && i < length; ++i) store(i, w.before * x[i - s]);
}

template <bool Add>
void multiplyLines(const Stencil& stencil, const double* x, double* out, int threads) {
  constexpr std::array kLineKernels = {multiplyLine<1, Add>, multiplyLine<2, Add>,
                                       multiplyLine<3, Add>};
  const auto kernel = kLineKernels[static_cast<std::size_t>(stencil.dimension - 1)];
  const Weights weights = weightsOf(stencil);
  inShares(strideOf(stencil, stencil.dimension - 1), threads, [&](Index begin, Index end) {
    for (Index line = begin; line < end; ++line) kernel(stencil, weights, line, x, out);
  });
}

// z *= sign * i for each pair of values.
void turn(double* z, Index size, double sign) {
  for (Index k = 0; k < size; k += 2) z[k] = -sign * std::exchange(z[k + 1], sign * z[k]);
}

// Fills a sparse matrix column by column.
class ColumnWriter {
 public:
  ColumnWriter(const Stencil& stencil, Index columns, Index capacity)
      : stencil_(stencil),
        matrix_(SUNSparseMatrix(stencil.size(), columns, capacity, CSC_MAT, context())) {}

  // The effect of a species, with this weight, on the equations of a node.
  void couple(Index node, int species, double weight) {
    add(node * stencil_.species + partner(species), signOf(species) * weight);
  }

  // The same, with explicit zeros for the node's other equations.
  void coupleBlock(Index node, int species, double weight) {
    for (int row = 0; row < stencil_.species; ++row) {
      add(node * stencil_.species + row, row == partner(species) ? signOf(species) * weight : 0);
    }
  }

  void endColumn() { SM_INDEXPTRS_S(matrix_)[++column_] = count_; }
  Matrix release() { return std::move(matrix_); }

 private:
  int partner(int species) const { return stencil_.times_i ? 1 - species : species; }
  double signOf(int species) const { return stencil_.times_i && species == 1 ? -1 : 1; }

  void add(Index row, double value) {
    SM_INDEXVALS_S(matrix_)[count_] = row;
    SM_DATA_S(matrix_)[count_++] = value;
  }

  const Stencil& stencil_;
  Matrix matrix_;
  Index column_ = 0;
  Index count_ = 0;
};

}  // namespace

Index Stencil::nodeCount() const { return strideOf(*this, dimension); }

Point Stencil::position(Index node) const {
  Point point{};
  for (int axis = 0; axis < dimension; ++axis) {
    point[static_cast<std::size_t>(axis)] =
        low + spacing() * static_cast<double>(placeOf(*this, node, axis) + 1);
  }
  return point;
}

void Stencil::multiply(const double* x, double* out, int threads) const {
  multiplyLines<false>(*this, x, out, threads);
  if (times_i) turn(out, size(), 1);
}

void Stencil::addProduct(const double* x, double* out, int threads) const {
  if (times_i) turn(out, size(), -1);
  multiplyLines<true>(*this, x, out, threads);
  if (times_i) turn(out, size(), 1);
}

Matrix Stencil::assemble() const {
  const Weights weights = weightsOf(*this);
  ColumnWriter writer(*this, size(), size() * (2 * dimension + species));
  for (Index column = 0; column < size(); ++column) {
    const Index node = column / species;
    const int kind = static_cast<int>(column % species);
    for (int axis = dimension - 1; axis >= 0; --axis) {
      if (placeOf(*this, node, axis) == 0) continue;
      writer.couple(node - strideOf(*this, axis), kind, weights.after);
    }
    writer.coupleBlock(node, kind, weights.centre);
    for (int axis = 0; axis < dimension; ++axis) {
      if (placeOf(*this, node, axis) == nodes - 1) continue;
      writer.couple(node + strideOf(*this, axis), kind, weights.before);
    }
    writer.endColumn();
  }
  return writer.release();
}

Stencil::Boundary Stencil::boundary() const {
  const Weights weights = weightsOf(*this);
  const Index columns = 2 * dimension * (size() / nodes);
  ColumnWriter writer(*this, columns, columns);
  std::vector<Point> points;
  const auto addPoint = [&](Index node, int axis, double coordinate, double weight) {
    points.push_back(position(node));
    points.back()[static_cast<std::size_t>(axis)] = coordinate;
    for (int kind = 0; kind < species; ++kind) {
      writer.couple(node, kind, weight);
      writer.endColumn();
    }
  };
  for (Index node = 0; node < nodeCount(); ++node) {
    for (int axis = 0; axis < dimension; ++axis) {
      if (placeOf(*this, node, axis) == 0) addPoint(node, axis, low, weights.before);
      if (placeOf(*this, node, axis) == nodes - 1) addPoint(node, axis, high, weights.after);
    }
  }
  return {std::move(points), writer.release()};
}

}  // namespace exprb::bench
