#pragma once

#include <sundials/sundials_nvector.h>

#include <cstddef>
#include <vector>

namespace exprb {

N_Vector_ID kindOf(N_Vector x);

// Whether the user has given one of SUNDIALS' own vectors other arithmetic or another norm.
bool hasReplacedOperations(N_Vector x);

// Where this process's entries of a vector lie in host memory: in one array, or in one for each
// part of a ManyVector. It has no arrays if some entries are elsewhere, or in an unknown place.
class HostLayout {
 public:
  HostLayout() = default;
  explicit HostLayout(N_Vector model);

  std::size_t arrays() const { return lengths_.size(); }
  std::size_t length(std::size_t array) const { return lengths_[array]; }
  std::size_t totalLength() const;
  // How many the vector's own operations use.
  int threads() const { return threads_; }

  double* data(N_Vector x, std::size_t array) const {
    N_Vector holder = partOf(x, array);
    return holder->ops->nvgetarraypointer(holder);
  }

  // Whether x, which is of the model's kind, has these arrays.
  bool describes(N_Vector x) const;

 private:
  N_Vector partOf(N_Vector x, std::size_t array) const {
    return part_ != nullptr ? part_(x, static_cast<sunindextype>(array)) : x;
  }
  std::size_t partsIn(N_Vector x) const {
    return count_ != nullptr ? static_cast<std::size_t>(count_(x)) : 1;
  }

  N_Vector (*part_)(N_Vector, sunindextype) = nullptr;
  sunindextype (*count_)(N_Vector) = nullptr;
  std::vector<std::size_t> lengths_;
  int threads_ = 1;
};

}  // namespace exprb
