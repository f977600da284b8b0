#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace exprb {

struct WrongSlope {
  std::size_t entry;
  double claimed;
  double measured;
};

// The entry, if there is one, in which claimed is certainly not the derivative of a curve at 0.
// The curve is sampled in [0, reach], on ever finer scales, since its own scale is not known.
// It may be not a number where it is not defined.
std::optional<WrongSlope> findWrongSlope(const std::function<std::vector<double>(double)>& curve,
                                         double reach, const std::vector<double>& claimed);

}  // namespace exprb
