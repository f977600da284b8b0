#include "problem/jacobian/coloured_jacobian.hpp"

#include <algorithm>
#include <utility>

#include "linalg/matrix/matrix_exchange.hpp"

namespace exprb {
namespace {

using EntryList = std::vector<SparseMatrix::Entry>;

// So few colours cost less than the other evaluations of f in a step.
constexpr std::size_t kFewColours = 8;

}  // namespace

// The differences at one point.
class ColouredJacobian::Evaluation {
 public:
  Evaluation(VectorSpace& space, Differences& differences, const Differences::Function& f)
      : space_(space), differences_(differences), f_(f) {
    differences.increments(all_);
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
  // A row is dense if it is far longer than the mean, and than the rows of any stencil.
  constexpr std::size_t kLongStencil = 64;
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
  bound_ = colour(entries);
}

void ColouredJacobian::boundByBand(std::size_t lower, std::size_t upper) {
  lower_ = lower;
  upper_ = upper;
  bound_ = {};
  bound_.colours.resize(std::min(size_, lower + upper + 1));
  for (Index j = 0; j < size_; ++j) bound_.colours[j % bound_.colours.size()].push_back(j);
  search_next_ = true;
}

// Greedy: each column takes the first colour that no earlier column in one of its rows has.
ColouredJacobian::Pattern ColouredJacobian::colour(const EntryList& entries) const {
  const SparseMatrix by_row = SparseMatrix::fromEntries(size_, size_, entries);
  Pattern pattern{by_row.transposed(), {}};
  const SparseMatrix& by_column = *pattern.rows;
  std::vector<Index> colour_of(size_);
  std::vector<std::size_t> barred_for(size_, size_);
  for (Index j = 0; j < size_; ++j) {
    if (by_column.row_start[j] == by_column.row_start[j + 1]) continue;
    for (Index at = by_column.row_start[j]; at < by_column.row_start[j + 1]; ++at) {
      const Index i = by_column.column[at];
      for (Index other = by_row.row_start[i]; by_row.column[other] < j; ++other) {
        barred_for[colour_of[by_row.column[other]]] = j;
      }
    }
    while (barred_for[colour_of[j]] == j) ++colour_of[j];
    if (colour_of[j] == pattern.colours.size()) pattern.colours.emplace_back();
    pattern.colours[colour_of[j]].push_back(j);
  }
  return pattern;
}

// The learnt pattern only grows, since an entry may vanish at one state by chance.
void ColouredJacobian::learn(EntryList& found) {
  if (learnt_) learnt_->rows->forEach([&](Index j, Index i, Index) { found.push_back({i, j, 0}); });
  learnt_ = colour(found);
  worth_learning_ = 2 * learnt_->colours.size() <= bound_.colours.size();
  if (!worth_learning_) learnt_.reset();
}

bool ColouredJacobian::searchAgain() {
  search_next_ = !searched_last_;
  return search_next_;
}

bool ColouredJacobian::widenToBand() {
  constexpr std::size_t kMaxGrowth = 4;  // Of the entries, and so of the cost of a product.
  if (!bound_.rows || skips_dense_rows_) return false;
  std::size_t width = 0;
  bound_.rows->forEach([&](Index j, Index i, Index) {
    width = std::max<std::size_t>(width, std::max(i, j) - std::min(i, j));
  });
  const std::size_t in_band = size_ * (2 * width + 1) - width * (width + 1);
  const std::size_t known = bound_.rows->nonzeros();
  if (in_band == known || in_band > kMaxGrowth * known) return false;
  boundByBand(width, width);
  return true;
}

void ColouredJacobian::addTo(VectorSpace& space, Differences& differences,
                             const Differences::Function& f, SparseMatrix& target) {
  searched_last_ = search_next_ || !learnt_;
  Pattern& pattern = searched_last_ ? bound_ : *learnt_;
  bool learning = searched_last_ && worth_learning_ && bound_.colours.size() > kFewColours;
  EntryList found;
  Evaluation evaluation(space, differences, f);
  target.accumulate([&](const auto& add) {
    const auto take = [&](Index j, const double* change, double increment) {
      const auto take_row = [&](Index i) {
        // Elsewhere zeros keep the entries in the order that the target remembers.
        if (learning && change[i] == 0) return;
        add(i, j, change[i] / increment);
        if (learning) found.push_back({i, j, 0});
      };
      if (pattern.rows) {
        const SparseMatrix& rows = *pattern.rows;
        std::for_each(rows.column.begin() + rows.row_start[j],
                      rows.column.begin() + rows.row_start[j + 1], take_row);
        return;
      }
      const std::size_t end = std::min(size_, j + lower_ + 1);
      for (auto i = static_cast<Index>(j > upper_ ? j - upper_ : 0); i < end; ++i) take_row(i);
    };
    for (std::vector<Index>& columns : pattern.colours) {
      evaluation.move(columns.data(), columns.data() + columns.size(), take);
      // Rows that fill half of the bound need half of its colours.
      if (2 * found.size() > size_ * bound_.colours.size()) {
        learning = worth_learning_ = false;
        learnt_.reset();
        found = EntryList();
      }
    }
  });
  if (learning) learn(found);
  search_next_ = false;
}

}  // namespace exprb
