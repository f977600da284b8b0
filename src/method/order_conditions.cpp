#include "method/order_conditions.hpp"

#include <cmath>
#include <sstream>
#include <vector>

#include "support/factorial.hpp"

namespace exprb {
namespace {

// Relative; it also lets through coefficients that were typed with ten digits.
constexpr double kRoundingOfSeries = 1e-9;

// A rooted tree, which stands for the elementary differential J^power applied to a root: f, or a
// higher derivative of f applied to branches. A row whose sum is not exact for all z brings in a
// third root, G = f - J u, of which the true solution knows nothing.
struct Tree {
  enum Root { kSlope, kExcess, kBranching };

  Root root;
  std::vector<std::size_t> branches;
  int power;
  int order;
  double exact;                // Its coefficient in the true solution.
  std::vector<double> stages;  // And in each stage.
};

class Forest {
 public:
  explicit Forest(const Table& table) : table_(table) {}

  const std::vector<Tree>& trees() const { return trees_; }

  // Adds the trees of an order to those of all lower ones.
  void grow(int order) {
    const std::size_t known = trees_.size();
    if (order == 1) {
      plant({Tree::kSlope, {}, 0, 1, 1, {}});
      if (!table_.hasExactRowSums()) plant({Tree::kExcess, {}, 0, 1, 0, {}});
    }
    for (std::size_t i = 0; i < known; ++i) {
      const Tree& tree = trees_[i];
      if (tree.order + 1 != order) continue;
      plant({tree.root, tree.branches, tree.power + 1, order, tree.exact / order, {}});
    }
    Tree branching{Tree::kBranching, {}, 0, order, 1.0 / order, {}};
    addBranches(branching, order - 1, known);
  }

  // phi_l(a z) has the coefficient a^n / (n + l)! at z^n.
  double coefficient(const Tree& tree, const Row& row, double c) const {
    const auto power = static_cast<std::size_t>(tree.power);
    if (tree.root == Tree::kSlope) return std::pow(c, tree.order) / factorial(power + 1);
    double sum = 0;
    for (const Term& term : row) {
      if ((term.stage == 0) != (tree.root == Tree::kExcess)) continue;
      double product = term.coefficient * std::pow(term.argument, tree.power) /
                       factorial(power + static_cast<std::size_t>(term.index));
      for (const std::size_t branch : tree.branches) product *= trees_[branch].stages[term.stage];
      sum += product;
    }
    return sum;
  }

  std::string nameOf(const Tree& tree) const {
    std::string name;
    for (int i = 0; i < tree.power; ++i) name += "J ";
    if (tree.root != Tree::kBranching)
      return name + (tree.root == Tree::kSlope ? "f" : "(f - J u)");
    name.append("f").append(tree.branches.size(), '\'');
    const char* separator = "(";
    for (const std::size_t branch : tree.branches) {
      name.append(separator).append(nameOf(trees_[branch]));
      separator = ", ";
    }
    return name + ")";
  }

 private:
  void plant(Tree tree) {
    for (std::size_t i = 0; i < table_.c.size(); ++i) {
      tree.stages.push_back(coefficient(tree, table_.a[i], table_.c[i]));
    }
    trees_.push_back(std::move(tree));
  }

  // Branches never ascend in number, so that each set of them comes up once.
  void addBranches(const Tree& tree, int order_left, std::size_t end) {
    if (order_left == 0 && tree.branches.size() > 1) plant(tree);
    for (std::size_t i = 0; i < end && trees_[i].order <= order_left; ++i) {
      Tree larger = tree;
      larger.branches.push_back(i);
      larger.exact *= trees_[i].exact;
      addBranches(larger, order_left - trees_[i].order, i + 1);
    }
  }

  const Table& table_;
  std::vector<Tree> trees_;
};

}  // namespace

OrderVerdict classicalOrder(const Table& table, const Row& weights) {
  Forest forest(table);
  for (int order = 1; order <= kMaxTableOrder; ++order) {
    const std::size_t checked = forest.trees().size();
    forest.grow(order);
    for (std::size_t i = checked; i < forest.trees().size(); ++i) {
      const Tree& tree = forest.trees()[i];
      const double found = forest.coefficient(tree, weights, 1);
      if (std::abs(found - tree.exact) * factorial(static_cast<std::size_t>(order)) <
          kRoundingOfSeries)
        continue;
      std::ostringstream obstacle;
      obstacle.precision(12);
      obstacle << "the B-series coefficient of k^" << order << " " << forest.nameOf(tree) << " is "
               << found << " and should be " << tree.exact;
      return {order - 1, obstacle.str()};
    }
  }
  return {};
}

}  // namespace exprb
