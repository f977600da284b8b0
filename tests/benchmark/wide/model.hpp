#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "benchmark/sundials.hpp"

namespace exprb::bench {

using Position = std::pair<Index, Index>;  // Row and column.

// Receives a matrix term by term. Terms may repeat a position, and always come in the same order,
// so a first pass records their positions and later passes add each to a place computed from those.
class Terms {
 public:
  explicit Terms(std::vector<Position>& positions) : positions_(&positions) {}
  Terms(const std::vector<Index>& places, double* values)
      : next_place_(places.data()), values_(values) {}

  void add(Index row, Index column, double value) {
    if (positions_ != nullptr) {
      positions_->emplace_back(row, column);
    } else {
      values_[*next_place_++] += value;
    }
  }

 private:
  std::vector<Position>* positions_ = nullptr;
  const Index* next_place_ = nullptr;
  double* values_ = nullptr;
};

// The right-hand side of M y' = f(t, y), as a user would write it. Its Jacobian J is free of t.
class Model {
 public:
  virtual ~Model() = default;

  virtual void rhs(double t, const double* y, double* out) const = 0;
  virtual void jacobian(const double* y, Terms& terms) const = 0;

  // out = J v. Only a model that is offered iterative solvers needs it.
  virtual void jacobianTimes(const double* y, const double* v, double* out) const;

  // A splitting of f into a stiff linear part and the rest. Only a model for IMEX methods needs it.
  virtual std::unique_ptr<Model> linearPart() const;
  virtual void nonlinearPart(const double* y, double* out) const;
};

// A sparse matrix by rows.
struct RowMatrix {
  struct Entry {
    Index row;
    Index column;
    double value;
  };

  RowMatrix() = default;
  // Adds up the entries that share a position.
  RowMatrix(Index size, std::vector<Entry> entries);

  Index size() const { return static_cast<Index>(starts.size()) - 1; }

  template <typename Visit>
  void forEachIn(Index row, const Visit& visit) const {
    const Index* start = starts.data() + row;
    for (Index k = start[0]; k < start[1]; ++k) visit(columns.data()[k], values.data()[k]);
  }

  // One entry of the product with the vector x[0], x[stride], ...
  double rowTimes(Index row, const double* x, Index stride = 1) const {
    double sum = 0;
    forEachIn(row, [&](Index column, double value) { sum += value * x[column * stride]; });
    return sum;
  }

  std::vector<Index> starts = {0};
  std::vector<Index> columns;
  std::vector<double> values;
};

}  // namespace exprb::bench
