#pragma once

#include <array>

#include "method/exponential/stage_solver.hpp"

namespace exprb {

// A few samples of an interpolation error can understate it many times at a kink, and one kink
// makes more likely. So such an estimate gets a weight, which rises whenever the estimate is far
// larger than the last two let expect, and falls back to 1 otherwise.
class KinkWeight {
 public:
  double value() const { return weight_; }

  // Takes an estimate that has the present weight, and the spacing in time of its nodes. Returns it
  // with the weight that it should have had.
  double reweigh(const ErrorEstimate& estimate, double spacing);

 private:
  struct Sample {
    double spacing = 0;
    double error = 0;  // Without a weight.
  };
  std::array<Sample, 2> last_{};
  double weight_ = 1;
};

}  // namespace exprb
