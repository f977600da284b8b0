#include "linalg/matrix/small_product.hpp"

#include <algorithm>

#include "support/simd.hpp"

namespace exprb {
namespace {

// A tile of two registers by Columns. The last registers of a column overlap the ones before them.
template <std::size_t Width, std::size_t Columns>
void multiplyColumns(std::size_t size, const double* left, const double* right, double* out) {
  using Register = Lanes<Width>;
  for (std::size_t row = 0; row < size; row += 2 * Width) {
    const std::size_t upper = std::min(row, size - Width);
    const std::size_t lower = std::min(row + Width, size - Width);
    Register sums[2 * Columns] = {};  // NOLINT(*-avoid-c-arrays): std::array drops the attribute.
    for (std::size_t k = 0; k < size; ++k) {
      Register above;
      Register below;
      loadLanes(left + k * size + upper, above);
      loadLanes(left + k * size + lower, below);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Columns; ++j) {
        sums[2 * j] += above * right[k + j * size];
        sums[2 * j + 1] += below * right[k + j * size];
      }
    }
#pragma GCC unroll 4
    for (std::size_t j = 0; j < Columns; ++j) {
      storeLanes(sums[2 * j], out + j * size + upper);
      storeLanes(sums[2 * j + 1], out + j * size + lower);
    }
  }
}

}  // namespace

void multiplySmall(std::size_t size, std::size_t columns, const double* left, const double* right,
                   double* out) {
  const auto kernel = [&](auto width) {
    std::size_t j = 0;
    for (; j + 4 <= columns; j += 4) {
      multiplyColumns<width, 4>(size, left, right + j * size, out + j * size);
    }
    for (; j < columns; ++j)
      multiplyColumns<width, 1>(size, left, right + j * size, out + j * size);
  };
  std::size_t width = widestLanes();
  while (width > size) width /= 2;
  if (width < 2) return kernel(LaneCount<1>());
  withLanes(width, kernel);
}

}  // namespace exprb
