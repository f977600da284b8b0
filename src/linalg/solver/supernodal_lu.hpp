#pragma once

#include <vector>

#include "linalg/matrix/assembled_matrix.hpp"
#include "linalg/solver/supernodes.hpp"
#include "support/aligned_array.hpp"

namespace exprb {

// What a direct solver's work costs, in the units of support/cost_model.hpp.
struct FactorCosts {
  double factor = 0;
  double solve = 0;
};

// Those of SupernodalLu, for far less work than its analysis takes.
FactorCosts predictFactorCosts(const AssembledMatrix& matrix);

// Sparse block LU without pivoting, on dense panels. For each supernode
//
//   [A11 A12]   [I  0] [A11  0] [I H']
//   [A21 A22] = [G  I] [ 0   S] [0  I],   G = A21 A11^-1,   H' = A11^-1 A12,   S = A22 - G A12.
//
// It keeps A11^-1, G and H, so a solve is a sequence of dense products. On meshes it factorises and
// solves several times as fast as KLU, which works entry by entry. Without pivoting it may be
// inaccurate, which the caller has to notice.
class SupernodalLu {
 public:
  void analyse(const SparseMatrix& pattern);

  // a has the analysed pattern. If it is symmetric once its rows are multiplied by row_scale (null:
  // by 1), say so: then H = G, which halves the work. False if a pivot is zero or not finite.
  bool factorise(const SparseMatrix& a, bool symmetric, const double* row_scale);
  // x may be b.
  void solve(const double* b, double* x);

  FactorCosts costs() const;

 private:
  using Node = Supernodes::Node;

  void listPlaces();
  void load(const SparseMatrix& a);
  template <std::size_t Width>
  bool eliminate(const Node& node, const Index*& places);
  template <std::size_t Width>
  void substituteForwards();
  template <std::size_t Width>
  void substituteBackwards();
  // The panels of L, and then those of U' if the matrix is not symmetric.
  double* lower(const Node& node) { return &values_[node.values]; }
  double* upper(const Node& node) { return lower(node) + (symmetric_ ? 0 : shape_.values); }

  Supernodes shape_;
  std::vector<std::size_t> entry_places_;  // Of the matrix's entries in values_.
  std::vector<Index> update_places_;       // Of each node's rows in the panels that it updates.
  std::size_t tallest_ = 0;
  double flops_ = 0;
  double updated_entries_ = 0;

  bool symmetric_ = false;
  std::vector<double> row_scale_;
  AlignedArray values_;
  AlignedArray work_;
  AlignedArray ordered_;
};

}  // namespace exprb
