#include "linalg/solver/symmetric_scaling.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

namespace exprb {

void SymmetricScaling::update(const AssembledMatrix& matrix) {
  if (couplings_version_ == matrix.couplingsVersion()) return;
  const SparseMatrix& couplings = matrix.couplings();
  if (pattern_version_ != matrix.patternVersion()) {
    mirror_.resize(couplings.nonzeros());
    couplings.forEach([&](Index i, Index j, Index at) {
      mirror_[at] = static_cast<Index>(couplings.find(j, i));
    });
    growTree(couplings);
    pattern_version_ = matrix.patternVersion();
  }
  scale(couplings);
  couplings_version_ = matrix.couplingsVersion();
}

// Prim's algorithm, with |a_ij a_ji| as the strength of a coupling: no scaling changes that.
void SymmetricScaling::growTree(const SparseMatrix& couplings) {
  using Candidate = std::pair<double, Branch>;
  const auto weaker = [](const Candidate& a, const Candidate& b) { return a.first < b.first; };
  std::priority_queue<Candidate, std::vector<Candidate>, decltype(weaker)> candidates(weaker);
  std::vector<double> strongest(couplings.rows(), 0.0);  // Negative once in the tree.
  const auto join = [&](Index i) {
    strongest[i] = -1;
    for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
      const Index j = couplings.column[at];
      const double strength = std::abs(couplings.value[at] * mirrored(couplings, at));
      if (strongest[j] < 0 || !(strength > strongest[j])) continue;
      strongest[j] = strength;
      candidates.push({strength, {i, j, at}});
    }
  };
  tree_.clear();
  for (Index root = 0; root < couplings.rows(); ++root) {
    if (strongest[root] >= 0) join(root);
    while (!candidates.empty()) {
      const Branch branch = candidates.top().second;
      candidates.pop();
      if (strongest[branch.to] < 0) continue;
      tree_.push_back(branch);
      join(branch.to);
    }
  }
}

void SymmetricScaling::scale(const SparseMatrix& couplings) {
  constexpr double kRounding = 1e-11;  // It adds up along the tree's paths.
  d_.assign(couplings.rows(), 1.0);
  for (const Branch& branch : tree_) {
    const double ratio = std::abs(couplings.value[branch.at] / mirrored(couplings, branch.at));
    d_[branch.to] = d_[branch.from] * (std::isnormal(ratio) ? ratio : 1);
  }
  const auto [least, most] = std::minmax_element(d_.begin(), d_.end());
  spread_ = *most / *least;
  double squares = 0;
  double scaled_squares = 0;
  bool exact = true;
  couplings.forEach([&](Index i, Index j, Index at) {
    const double entry = couplings.value[at];
    const double scaled = entry * d_[i] / d_[j];
    const double mirror = mirrored(couplings, at);
    squares += entry * entry;
    scaled_squares += entry * scaled;
    exact &= std::abs(scaled - mirror) <= kRounding * std::abs(mirror);
  });
  exact_ = exact;
  improves_ = exact || scaled_squares < squares;
}

}  // namespace exprb
