#include "benchmark/wide/model.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace exprb::bench {

void Model::jacobianTimes(const double*, const double*, double*) const {
  throw std::logic_error("this model has no product with its Jacobian");
}

std::unique_ptr<Model> Model::linearPart() const {
  throw std::logic_error("this model has no splitting");
}

void Model::nonlinearPart(const double*, double*) const {
  throw std::logic_error("this model has no splitting");
}

RowMatrix::RowMatrix(Index size, std::vector<Entry> entries)
    : starts(static_cast<std::size_t>(size) + 1) {
  const auto position = [](const Entry& entry) { return Position(entry.row, entry.column); };
  std::stable_sort(entries.begin(), entries.end(),
                   [&](const Entry& a, const Entry& b) { return position(a) < position(b); });
  Position last(-1, -1);
  for (const Entry& entry : entries) {
    if (std::exchange(last, position(entry)) == position(entry)) {
      values.back() += entry.value;
      continue;
    }
    columns.push_back(entry.column);
    values.push_back(entry.value);
    ++starts[static_cast<std::size_t>(entry.row) + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

}  // namespace exprb::bench
