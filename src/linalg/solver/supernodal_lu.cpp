#include "linalg/solver/supernodal_lu.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/matrix/small_product.hpp"
#include "support/cost_model.hpp"
#include "support/simd.hpp"

// NOLINTBEGIN(*-avoid-c-arrays, *-member-init): std::array drops a register's vector attribute, and
// the buffers are written before they are read.

namespace exprb {
namespace {

constexpr std::size_t kMaxWidth = Supernodes::kMaxWidth;
// A solve jumps about in each panel, which the hardware's prefetching does not follow. So it asks
// for the panel, and for so many entries of those that come next.
constexpr std::size_t kFetchedAhead = 512;

// Gauss-Jordan elimination on a block whose columns are kMaxWidth apart, and zero below its rows.
template <std::size_t Width>
bool invertBlock(std::size_t size, double* block) {
  for (std::size_t k = 0; k < size; ++k) {
    alignas(kCacheLine) double factors[kMaxWidth];
    double* pivot_column = block + k * kMaxWidth;
    const double inverse = 1 / pivot_column[k];
    if (!std::isnormal(inverse)) return false;
    std::copy_n(pivot_column, kMaxWidth, factors);
    std::fill_n(pivot_column, kMaxWidth, 0.0);
    pivot_column[k] = 1;
    for (std::size_t j = 0; j < size; ++j) {
      double* column = block + j * kMaxWidth;
      const double head = column[k] * inverse;
      for (std::size_t i = 0; i < size; i += Width) {
        Lanes<Width> entries;
        Lanes<Width> factor;
        loadLanes(column + i, entries);
        loadLanes(factors + i, factor);
        entries -= head * factor;
        storeLanes(entries, column + i);
      }
      column[k] = head;
    }
  }
  return true;
}

// Calls visit(begin, end, target) for each run of a node's rows that are columns of one later node.
template <typename Visitor>
void forEachTarget(const Supernodes& shape, const Supernodes::Node& node, const Visitor& visit) {
  const Index* rows = shape.rows.data() + node.rows;
  for (std::size_t begin = 0, end = 0; begin < node.below; begin = end) {
    const Supernodes::Node& target = shape.nodes[shape.node_of[rows[begin]]];
    while (end < node.below && rows[end] < target.first + target.width) ++end;
    visit(begin, end, target);
  }
}

// The levels of a breadth-first search, summed over the parts of the graph.
double countLevels(const SparseMatrix& couplings) {
  std::vector<Index> level(couplings.rows(), 0);
  std::vector<Index> queue;
  Index levels = 0;
  for (Index root = 0, next = 0; root < couplings.rows(); ++root) {
    if (level[root] > 0) continue;
    level[root] = ++levels;
    for (queue.push_back(root); next < queue.size(); ++next) {
      const Index i = queue[next];
      for (Index at = couplings.row_start[i]; at < couplings.row_start[i + 1]; ++at) {
        const Index j = couplings.column[at];
        if (level[j] > 0) continue;
        levels = level[j] = level[i] + 1;
        queue.push_back(j);
      }
    }
  }
  return levels;
}

}  // namespace

// A level of a search separates a mesh. With s unknowns in one, the factors have about s^2 entries
// for the widest separators and log s in each row for the others, and take about s^3 operations.
// The factors in front are fitted to meshes in two and three dimensions.
FactorCosts predictFactorCosts(const AssembledMatrix& matrix) {
  const auto n = static_cast<double>(matrix.size());
  const double s = n / countLevels(matrix.couplings());
  const double entries = n * (14 + 2 * std::log2(s)) + std::min(30 * s * s, n * n / 2);
  const double flops = std::min(100 * s * s * s, n * n * n / 3);
  constexpr double kIndexedPerEntry = 6;
  constexpr double kIndexedPerRow = 8;
  return {flops * cost::kDenseFlop + kIndexedPerEntry * entries * cost::kIndexedEntry,
          2 * entries * cost::kStreamedEntry * cost::cacheFactor(entries) +
              kIndexedPerRow * n * cost::kIndexedEntry};
}

void SupernodalLu::analyse(const SparseMatrix& pattern) {
  shape_ = Supernodes(pattern);
  entry_places_.resize(pattern.nonzeros());
  pattern.forEach([&](Index i, Index j, Index at) {
    Index row = shape_.position[i];
    Index column = shape_.position[j];
    const bool is_upper = shape_.node_of[row] < shape_.node_of[column];
    if (is_upper) std::swap(row, column);
    const Node& node = shape_.nodes[shape_.node_of[column]];
    entry_places_[at] = (is_upper ? shape_.values : 0) + node.values +
                        std::size_t{column - node.first} * node.height() +
                        shape_.placeIn(node, row);
  });
  listPlaces();
  // Registers may be read and written beyond the last row.
  work_.assign(3 * kMaxWidth * (tallest_ + 2 * kMostLanes), 0.0);
  ordered_.assign(pattern.rows() + kMostLanes, 0.0);
}

void SupernodalLu::listPlaces() {
  update_places_.clear();
  tallest_ = 0;
  flops_ = updated_entries_ = 0;
  for (const Node& node : shape_.nodes) {
    tallest_ = std::max<std::size_t>(tallest_, node.height());
    flops_ += static_cast<double>(node.width) * node.height() * (node.height() + node.width);
    const Index* rows = shape_.rows.data() + node.rows;
    forEachTarget(shape_, node, [&](std::size_t begin, std::size_t end, const Node& target) {
      const Index* listed = shape_.rows.data() + target.rows;
      Index place = 0;
      for (std::size_t i = begin; i < node.below; ++i) {
        while (i >= end && listed[place] != rows[i]) ++place;
        update_places_.push_back(i < end ? rows[i] - target.first : target.width + place);
      }
      updated_entries_ += static_cast<double>((end - begin) * (node.below - begin));
    });
  }
}

FactorCosts SupernodalLu::costs() const {
  // Fitted to timings on meshes: the start of a panel's loops, and how much more that takes in the
  // elimination. An entry of the matrix is assembled and placed in about eight indexed operations.
  constexpr double kPerPanel = 25;
  constexpr double kLoopsOfElimination = 8;
  constexpr double kIndexedPerLoad = 8;
  const double triangles = symmetric_ ? 1 : 2;
  const auto values = static_cast<double>(shape_.values);
  const double panels = kPerPanel * static_cast<double>(shape_.nodes.size());
  const auto indexed = static_cast<double>(2 * (shape_.rows.size() + ordered_.size()));
  const auto loaded = static_cast<double>(entry_places_.size());
  return {
      triangles * (flops_ * cost::kDenseFlop + (updated_entries_ + values) * cost::kIndexedEntry +
                   kLoopsOfElimination * panels) +
          kIndexedPerLoad * loaded * cost::kIndexedEntry,
      2 * values * cost::kStreamedEntry * cost::cacheFactor(triangles * values) +
          indexed * cost::kIndexedEntry + panels};
}

void SupernodalLu::load(const SparseMatrix& a) {
  const std::size_t count = (symmetric_ ? 1 : 2) * shape_.values;
  values_.assign(count + kMostLanes, 0.0);
  a.forEach([&](Index i, Index, Index at) {
    if (entry_places_[at] < count) values_[entry_places_[at]] = row_scale_[i] * a.value[at];
  });
}

template <std::size_t Width>
bool SupernodalLu::eliminate(const Node& node, const Index*& places) {
  const std::size_t width = node.width;
  const std::size_t below = node.below;
  alignas(kCacheLine) double inverse[kMaxWidth * kMaxWidth];
  std::fill_n(inverse, width * kMaxWidth, 0.0);
  for (std::size_t j = 0; j < width; ++j) {
    for (std::size_t i = 0; i < width; ++i) {
      inverse[i + j * kMaxWidth] = lower(node)[i + j * node.height()];
    }
  }
  if (!invertBlock<Width>(width, inverse)) return false;

  const std::size_t stride = inWholeCacheLines(below);
  double* g = work_.data();
  double* h = g + width * stride;
  double* update = h + width * stride;
  const double* a21 = lower(node) + width;
  const double* a12 = upper(node) + width;  // Transposed.
  multiplyPadded<Width>(below, width, width, {a21, node.height()}, {inverse, kMaxWidth}, g, stride);
  if (!symmetric_) {
    multiplyPadded<Width>(below, width, width, {a12, node.height()}, {inverse, 1, kMaxWidth}, h,
                          stride);
  }

  forEachTarget(shape_, node, [&](std::size_t begin, std::size_t end, const Node& target) {
    // Subtracts left(first.., :) right(begin..end, :)' from a panel of the target.
    const auto subtract = [&](std::size_t first, Panel left, Panel right, double* panel) {
      multiplyPadded<Width>(below - first, end - begin, width,
                            {left.entries + first, left.column_stride},
                            {right.entries + begin, 1, right.column_stride}, update, stride);
      const Index* rows = places + (first - begin);
      for (std::size_t j = 0; j < end - begin; ++j) {
        double* column = panel + std::size_t{places[j]} * target.height();
        for (std::size_t i = 0; i < below - first; ++i) column[rows[i]] -= update[i + j * stride];
      }
    };
    subtract(begin, {g, stride}, {a12, node.height()}, lower(target));
    if (!symmetric_) subtract(end, {a12, node.height()}, {g, stride}, upper(target));
    places += below - begin;
  });

  for (std::size_t j = 0; j < width; ++j) {
    double* column = lower(node) + j * node.height();
    for (std::size_t i = 0; i < width; ++i) column[i] = inverse[i + j * kMaxWidth];
    for (std::size_t i = 0; i < below; ++i) column[width + i] = g[i + j * stride];
    if (!symmetric_) std::copy_n(h + j * stride, below, upper(node) + j * node.height() + width);
  }
  return true;
}

bool SupernodalLu::factorise(const SparseMatrix& a, bool symmetric, const double* row_scale) {
  symmetric_ = symmetric;
  row_scale_.assign(a.rows(), 1.0);
  if (row_scale != nullptr) std::copy_n(row_scale, a.rows(), row_scale_.begin());
  load(a);
  return withLanes(widestLanes(), [&](auto width) {
    const Index* places = update_places_.data();
    for (const Node& node : shape_.nodes) {
      if (!eliminate<width>(node, places)) return false;
    }
    return true;
  });
}

// x1 = A11^-1 b1 and b2 -= G b1, in one product with the panel.
template <std::size_t Width>
void SupernodalLu::substituteForwards() {
  double* x = ordered_.data();
  double* product = work_.data();
  std::size_t fetched = 0;
  for (const Node& node : shape_.nodes) {
    const std::size_t height = node.height();
    const std::size_t end =
        std::min(node.values + height * node.width + kFetchedAhead, shape_.values);
    for (; fetched < end; fetched += kMostLanes) __builtin_prefetch(&values_[fetched]);
    multiplyPadded<Width>(height, 1, node.width, {lower(node), height}, {x + node.first, 0},
                          product, 0);
    for (std::size_t j = 0; j < node.width; ++j) x[node.first + j] = product[j];
    const Index* rows = shape_.rows.data() + node.rows;
    for (std::size_t i = 0; i < node.below; ++i) x[rows[i]] -= product[node.width + i];
  }
}

// x1 -= H' x2. Rows beyond H meet zeros in the gathered vector.
template <std::size_t Width>
void SupernodalLu::substituteBackwards() {
  double* x = ordered_.data();
  double* gathered = work_.data();
  const double* panels = upper(shape_.nodes.front());
  std::size_t fetched = shape_.values;
  for (auto node = shape_.nodes.rbegin(); node != shape_.nodes.rend(); ++node) {
    const std::size_t begin = node->values - std::min(node->values, kFetchedAhead);
    for (; fetched > begin + kMostLanes; fetched -= kMostLanes)
      __builtin_prefetch(panels + fetched);
    const Index* rows = shape_.rows.data() + node->rows;
    storeLanes(Lanes<Width>{}, gathered + node->below);
    for (std::size_t i = 0; i < node->below; ++i) gathered[i] = x[rows[i]];
    for (std::size_t j = 0; j < node->width; ++j) {
      const double* column = upper(*node) + j * node->height() + node->width;
      Lanes<Width> sum{};
      for (std::size_t i = 0; i < node->below; i += Width) {
        Lanes<Width> entries;
        Lanes<Width> known;
        loadLanes(column + i, entries);
        loadLanes(gathered + i, known);
        sum += entries * known;
      }
      x[node->first + j] -= sumOfLanes<Width>(sum);
    }
  }
}

void SupernodalLu::solve(const double* b, double* x) {
  const std::vector<Index>& order = shape_.order;
  for (std::size_t k = 0; k < order.size(); ++k) ordered_[k] = row_scale_[order[k]] * b[order[k]];
  withLanes(widestLanes(), [&](auto width) {
    substituteForwards<width>();
    substituteBackwards<width>();
  });
  for (std::size_t k = 0; k < order.size(); ++k) x[k] = ordered_[shape_.position[k]];
}

}  // namespace exprb

// NOLINTEND(*-avoid-c-arrays, *-member-init)
