#pragma once

#include <cstddef>
#include <vector>

namespace exprb {

// LU with partial pivoting, on a matrix whose size changes. Eigen's would allocate each time, and
// SUNDIALS' may be built without optimisation.
class DenseLu {
 public:
  void reserve(std::size_t size);
  // Copies a, stored by columns. False if it is singular.
  bool factorise(std::size_t size, const double* a, std::size_t stride);
  void solve(double* b) const;

 private:
  std::vector<double> entries_;
  std::vector<std::size_t> pivots_;
};

}  // namespace exprb
