#include "problem/jacobian/coloured_jacobian.hpp"

#include <algorithm>
#include <utility>

#include "linalg/matrix/matrix_exchange.hpp"

namespace exprb {
namespace {

// So few colours cost less than the other evaluations of f in a step.
constexpr std::size_t kFewColours = 8;
// A row is dense if it is longer than the rows of any stencil.
constexpr std::size_t kLongStencil = 64;

}  // namespace

// The differences at one point.
class ColouredJacobian::Evaluation {
 public:
  Evaluation(Differences& differences, const Differences::Function& f)
      : space_(differences.space()), differences_(differences), f_(f) {
    differences.columnIncrements(all_);
  }

  // Calls take(column, change of f, increment) for each of the columns. If they cannot all move
  // together inside the domain, the low and the high unknowns move apart.
  template <typename Visitor>
  void move(Index* first, Index* last, const Visitor& take) {
    constexpr int kMaxSplits = 200;  // Keeps the cost linear in the size.
    space_.fill(0, increment_);
    double* moved = VectorSpace::data(increment_);
    const double* all = VectorSpace::data(all_);
    std::for_each(first, last, [&](Index j) { moved[j] = all[j]; });
    if (differences_.along(f_, increment_, change_)) {
      const double* changed = VectorSpace::data(change_);
      std::for_each(first, last, [&](Index j) { take(j, changed, moved[j]); });
      return;
    }
    if (++splits_ > kMaxSplits || space_.size() == 1) differences_.failOutsideDomain();
    // In a corner of the domain an unknown cannot move alone, so its column stays zero.
    if (last - first == 1) return;
    const double* y = VectorSpace::data(differences_.point());
    Index* middle = first + (last - first) / 2;
    std::nth_element(first, middle, last, [&](Index a, Index b) { return y[a] < y[b]; });
    move(first, middle, take);
    move(middle, last, take);
  }

 private:
  VectorSpace& space_;
  Differences& differences_;
  const Differences::Function& f_;
  Vector all_ = space_.borrow();
  Vector increment_ = space_.borrow();
  Vector change_ = space_.borrow();
  int splits_ = 0;
};

ColouredJacobian::ColouredJacobian(SUNMatrix matrix)
    : size_(static_cast<std::size_t>(shapeOf(matrix).first)) {
  if (kindOf(matrix) != SUNMATRIX_SPARSE) {
    const auto [lower, upper] = halfWidthsOf(matrix);
    boundByBand(lower, upper);
    return;
  }
  const SparseMatrix pattern = patternOf(matrix, "the Jacobian's pattern");
  // Here it must also be far longer than the mean.
  constexpr std::size_t kTimesTheMean = 10;
  const std::size_t longest = std::max(kLongStencil, kTimesTheMean * pattern.nonzeros() / size_);
  EntryList entries;
  pattern.forEach([&](Index i, Index j, Index) {
    if (pattern.row_start[i + 1] - pattern.row_start[i] > longest) {
      skips_dense_rows_ = true;
    } else {
      entries.push_back({i, j, 0});
    }
  });
  bound_ = Pattern::of(size_, size_, entries);
}

ColouredJacobian::ColouredJacobian(std::size_t size, std::size_t most_colours)
    : size_(size), most_colours_(most_colours) {
  boundByBand(size - 1, size - 1);
}

void ColouredJacobian::boundByBand(std::size_t lower, std::size_t upper) {
  lower_ = lower;
  upper_ = upper;
  bound_ = {};
  bound_.colours.resize(std::min(size_, lower + upper + 1));
  for (Index j = 0; j < size_; ++j) bound_.colours[j % bound_.colours.size()].push_back(j);
}

bool ColouredJacobian::searchAgain() {
  search_next_ = !searched_last_;
  return search_next_;
}

// A sparse pattern often lacks couplings: those of the explicit part, or those that were zero when
// the user's function was first called.
bool ColouredJacobian::searchEverywhere() {
  if (isBand() || skips_dense_rows_ || leaves_bound_) return false;
  leaves_bound_ = search_next_ = worth_learning_ = true;
  return true;
}

// The learnt pattern only grows.
void ColouredJacobian::learn(EntryList& found) {
  if (learnt_ && found.empty()) return;
  if (learnt_) learnt_->rows.forEach([&](Index j, Index i, Index) { found.push_back({i, j, 0}); });
  learnt_ = Pattern::of(size_, size_, found);
  worth_learning_ = leaves_bound_ || 2 * learnt_->colours.size() <= bound_.colours.size();
  if (!worth_learning_) learnt_.reset();
}

// Whether this has found the pattern without an evaluation on the bound.
bool ColouredJacobian::searchByBlocks(Differences& differences, const Differences::Function& f) {
  if (leaves_bound_ && size_ <= kLongStencil) boundByBand(size_ - 1, size_ - 1);
  if (!worth_learning_ || size_ <= kLongStencil || !(unbounded() || leaves_bound_)) return false;
  std::optional<EntryList> found =
      findEntries(differences, f, std::min(most_colours_, kLongStencil));
  if (found) learn(*found);
  return found && learnt_;
}

bool ColouredJacobian::addTo(Differences& differences, const Differences::Function& f,
                             SparseMatrix& target) {
  searched_last_ = std::exchange(search_next_, false) || !learnt_;
  const bool known = !searched_last_ || searchByBlocks(differences, f);
  was_complete_ = !known && unbounded();
  Pattern& pattern = known ? *learnt_ : bound_;
  if (pattern.colours.size() > most_colours_) return false;
  evaluate(differences, f, pattern, target);
  return true;
}

// On the bound, this is also the search.
void ColouredJacobian::evaluate(Differences& differences, const Differences::Function& f,
                                Pattern& pattern, SparseMatrix& target) {
  const bool on_bound = &pattern == &bound_;
  bool learning = on_bound && worth_learning_ && bound_.colours.size() > kFewColours;
  EntryList found;  // And not yet learnt.
  const std::size_t known = learnt_ ? learnt_->rows.nonzeros() : 0;
  Evaluation evaluation(differences, f);
  target.accumulate([&](const auto& add) {
    const auto take = [&](Index j, const double* change, double increment) {
      const auto take_row = [&](Index i) {
        // Elsewhere zeros keep the entries in the order that the target remembers.
        if (learning && change[i] == 0) return;
        add(i, j, change[i] / increment);
        if (learning && !(learnt_ && learnt_->rows.find(j, i) < known)) found.push_back({i, j, 0});
      };
      if (!on_bound || !isBand()) return pattern.forEachRow(j, take_row);
      const std::size_t end = std::min(size_, j + lower_ + 1);
      for (auto i = static_cast<Index>(j > upper_ ? j - upper_ : 0); i < end; ++i) take_row(i);
    };
    for (std::vector<Index>& columns : pattern.colours) {
      evaluation.move(columns.data(), columns.data() + columns.size(), take);
      // Rows that fill half of the bound need half of its colours.
      if (learning && 2 * (known + found.size()) > size_ * bound_.colours.size()) {
        learning = worth_learning_ = false;
        learnt_.reset();
        found = EntryList();
      }
    }
  });
  if (learning) learn(found);
}

}  // namespace exprb
